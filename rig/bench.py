"""A rig at work: each cycle reads the devices, checks the limits, runs the loops and writes the outputs."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from labstore.recording.format import Block, Stream
from labstore.roles import Role
from rig.control import Controller, controller_for
from rig.device import Device, RigFaultError
from rig.interlocks import Interlock, setpoint_problem
from rig.spec import RigSpec


class Rig:
    """A context manager. However its block ends, the outputs are made safe and the devices closed."""

    def __init__(self, spec: RigSpec, devices: Mapping[str, Device], text: str = "") -> None:
        self.spec = spec
        self.devices = devices
        self.text = text  # the rig file as written, for the recording
        self.streams: list[Stream] = []
        self.time = 0.0
        self.readings: dict[Role, float] = {}
        self.setpoints: dict[Role, float] = {}
        self._controllers: dict[Role, Controller] = {}
        self._demands: dict[str, float] = {}  # shares of range; an output that is absent is safe
        self._controlled_at = 0.0

    @property
    def simulated(self) -> bool:
        return any(device.simulated for device in self.devices.values())

    @property
    def free_running(self) -> bool:
        return all(device.free_running for device in self.devices.values())

    def __enter__(self) -> "Rig":
        with ExitStack() as opened:
            for device in self.devices.values():
                self.streams += device.open()
                opened.callback(device.close)
            opened.callback(self.make_safe)
            self._interlock = Interlock(self.spec, self.streams)
            self._roles = {stream.name: [c.role for c in stream.channels] for stream in self.streams}
            if failures := self.make_safe():
                raise RigFaultError(" ".join(failures))
            self._opened = opened.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def hold(self, role: Role, setpoint: float) -> None:
        """Close a loop on a setpoint. It takes its outputs over from whatever drove them."""
        if problem := setpoint_problem(self.spec, role, setpoint):
            raise RigFaultError(f"A setpoint was refused: {problem}.")
        if role not in self._controllers:
            for output in self.spec.loops[role].outputs:
                self._free(output)
            self._controllers[role] = controller_for(self.spec.loops[role], role)
        self.setpoints[role] = setpoint

    def release(self, role: Role) -> None:
        """Open a loop. Its outputs go to their safe values."""
        if self._controllers.pop(role, None):
            del self.setpoints[role]
            for output in self.spec.loops[role].outputs:
                self._demands.pop(output, None)

    def release_all(self) -> None:
        self._controllers.clear()
        self.setpoints.clear()
        self._demands.clear()

    def switch(self, output: str, on: bool) -> None:
        """Drive an output fully on or off, and open any loop that drove it."""
        self._free(output)
        self._demands[output] = float(on)

    def gauge(self, measurement: str) -> Sequence[float]:
        return next((taken for device in self.devices.values() if (taken := device.gauge(measurement))), ())

    def read(self) -> list[Block]:
        """The samples of one cycle. Hand them to `check` next, and only then call `control`."""
        blocks = [block for device in self.devices.values() for block in device.read() if len(block.time)]
        for block in blocks:
            self.time = max(self.time, float(block.time[-1]))
            means = (block.values.sum(axis=1) / len(block.time)).tolist()
            for role, mean in zip(self._roles[block.stream], means, strict=True):
                if role:
                    self.readings[role] = mean
        return blocks

    def check(self, blocks: Sequence[Block]) -> None:
        self._interlock.check(blocks)

    def control(self) -> None:
        self._interlock.check(())
        interval, self._controlled_at = self.time - self._controlled_at, self.time
        for role, controller in self._controllers.items():
            self._demands |= controller.update(self.setpoints[role], self.readings[role], interval)
        values: dict[str, dict[str, float]] = {}
        for name, output in self.spec.outputs.items():
            low, high = output.range
            share = self._demands.get(name)
            value = output.safe if share is None else low + share * (high - low)
            values.setdefault(output.device, {})[name] = value
        for device, outputs in values.items():
            self.devices[device].write(outputs)

    def make_safe(self) -> list[str]:
        """Write each safe value, in the rig file's order. Returns the failures; none stops the rest."""
        self.release_all()
        failures = []
        for name, output in self.spec.outputs.items():
            try:
                self.devices[output.device].write({name: output.safe})
            except Exception as error:
                failures.append(f'The output "{name}" could not be made safe: {error}.')
        return failures

    def _free(self, output: str) -> None:
        for role in [role for role in self._controllers if output in self.spec.loops[role].outputs]:
            self.release(role)
