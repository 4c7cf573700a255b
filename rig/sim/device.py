"""The driver for a simulated machine."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple

from pydantic import Field

from labstore.errors import InputError, suggestion
from labstore.recording.format import Block, Stream
from labstore.tomlfile import Frequency
from rig.device import Clock, Device, Identity, by_rate, stream_name, stream_of
from rig.sim.lining import LiningState
from rig.sim.machine import Machine
from rig.sim.sampler import Sampler
from rig.spec import RigSpec, wired_to
from rig.tables import DeviceSpec, InputSpec, OutputSpec


class SimulatorSpec(DeviceSpec):
    machine: str
    sample_rate: Frequency = Field(gt=0)

    @property
    def usual_rate(self) -> float:
        return self.sample_rate

    def guards(self, output: OutputSpec) -> bool:
        return True  # the machine ends with the process


class _Tap(NamedTuple):
    stream: Stream
    rows: list[int]  # of the machine's sensors
    every: int  # it takes one in this many of the machine's samples


class SimulatedDevice(Device):
    """Wires inputs to the machine's sensors by role, and outputs to its actuators by name."""

    clock = Clock.FREE

    def __init__(self, name: str, spec: RigSpec, machine: Machine, seed: int) -> None:
        device = spec.devices[name]
        assert isinstance(device, SimulatorSpec)
        self.machine, self._seed = machine, seed
        self.commands = dict.fromkeys(machine.actuators, 0.0)
        self.identity = Identity(f"simulated {device.machine} machine", simulated=True)
        rate = device.sample_rate
        self._sampler = Sampler(machine, rate, seed)
        self._per_cycle = max(round(rate / spec.control_rate), 1)
        self._outputs = wired_to(name, spec.outputs, OutputSpec)
        inputs = wired_to(name, spec.inputs, InputSpec)
        sensed = [str(sensor.role) for sensor in machine.sensors]
        roles = {key: str(channel.role or key) for key, channel in inputs.items()}
        for wanted, present in ((roles.values(), sensed), (self._outputs, machine.actuators)):
            for key in wanted:
                if key not in present:
                    raise InputError(f'The simulated machine has no "{key}". {suggestion(key, present)}')
        self._taps: list[_Tap] = []
        for wanted_rate, names in by_rate(inputs, rate).items():
            every = max(round(rate / wanted_rate), 1)
            channels = {key: inputs[key] for key in names}
            stream = stream_of(stream_name(name, wanted_rate, rate), rate / every, channels)
            self._taps.append(_Tap(stream, [sensed.index(roles[key]) for key in names], every))
        if not self._taps or self._taps[0].every > self._per_cycle:
            raise InputError(f"devices.{name}: needs an input that is sampled in every control cycle.")

    def record(self) -> dict[str, Any]:
        """For the manifest: the seed and, where the specimen is a twin, what its own test went through."""
        specimen = getattr(self.machine, "specimen", None)
        fitted = specimen.lining.fitted if isinstance(specimen, LiningState) else None
        return {"seed": self._seed} | ({"fitted": fitted.record()} if fitted else {})

    def open(self, *, driving: bool) -> Sequence[Stream]:
        return [tap.stream for tap in self._taps]

    def arm(self) -> None:
        """It has no watchdog."""

    def start(self, now: float) -> None:
        """Its time passes only in `read`."""

    def read(self, now: float) -> Sequence[Block]:
        before = self._sampler.taken
        time, values = self._sampler.take(self._per_cycle, self.commands)
        return [
            Block(stream.name, time[first::every], values[rows, first::every])
            for stream, rows, every in self._taps
            if (first := -before % every) < self._per_cycle
        ]

    def write(self, outputs: Mapping[str, float]) -> None:
        self.commands.update(outputs)

    def make_safe(self, output: str) -> None:
        self.commands[output] = self._outputs[output].safe

    def gauge(self, measurement: str) -> Future[Sequence[float]] | None:
        taken: Future[Sequence[float]] = Future()
        taken.set_result(self.machine.gauge(measurement))
        return taken if taken.result() else None

    def close(self) -> None:
        """There is nothing to let go of."""
