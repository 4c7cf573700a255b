"""The driver for a simulated machine."""

from collections.abc import Mapping, Sequence

from labstore.errors import InputError, suggestion
from labstore.recording.format import Block, Channel, Stream
from rig.sim.machine import Machine
from rig.sim.sampler import Sampler
from rig.spec import RigSpec


class SimulatedDevice:
    """Wires inputs to the machine's sensors by role, and outputs to its actuators by name."""

    simulated = True
    free_running = True

    def __init__(self, name: str, spec: RigSpec, machine: Machine, seed: int) -> None:
        self.machine = machine
        self.commands = dict.fromkeys(machine.actuators, 0.0)
        rate = spec.devices[name].sample_rate
        self._sampler = Sampler(machine, rate, seed)
        self._per_cycle = max(round(rate / spec.control_rate), 1)
        sensed = [sensor.role for sensor in machine.sensors]
        roles = {key: channel.role for key, channel in spec.inputs.items() if channel.device == name}
        driven = [key for key, output in spec.outputs.items() if output.device == name]
        for wanted, present in ((list(roles.values()), sensed), (driven, machine.actuators)):
            for key in wanted:
                if key not in present:
                    raise InputError(f'The simulated machine has no "{key}". {suggestion(key, present)}')
        self._rows = [sensed.index(role) for role in roles.values()]
        channels = (Channel(name=key, unit=role.kind.unit, role=role) for key, role in roles.items())
        self._stream = Stream(name=name, rate_hz=rate, channels=tuple(channels))

    def open(self) -> Sequence[Stream]:
        return [self._stream]

    def read(self) -> Sequence[Block]:
        time, values = self._sampler.take(self._per_cycle, self.commands)
        return [Block(self._stream.name, time, values[self._rows])]

    def write(self, outputs: Mapping[str, float]) -> None:
        self.commands.update(outputs)

    def gauge(self, measurement: str) -> Sequence[float]:
        return self.machine.gauge(measurement)

    def close(self) -> None:
        """There is nothing to let go of."""
