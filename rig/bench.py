"""A rig at work: each cycle reads the devices, checks the limits, runs the loops and writes the outputs."""

import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

from numpy.polynomial.polynomial import polyval

from labstore.errors import InputError
from labstore.recording.format import Block, Stream
from labstore.roles import Role
from rig.device import Clock, Device, RigFaultError
from rig.interlocks import Interlock, setpoint_problem
from rig.locks import lock_devices
from rig.loops import Loops, Orders
from rig.shutdown import make_outputs_safe, within
from rig.spec import RigSpec

CLOSING_TIME = 10.0  # s for a device to let go, beyond waiting for its watchdog


class Rig:
    """A context manager. Entering it connects and moves nothing; however it is left, the outputs end safe."""

    def __init__(self, spec: RigSpec, devices: Mapping[str, Device], text: str = "") -> None:
        self.spec = spec
        self.devices = devices
        self.text = text  # the rig file as written, for the recording
        self.corrections: dict[str, Sequence[float]] = {}  # by input: indicated to true, lowest power first
        self.offsets: dict[str, float] = {}  # by input: taken off after the correction
        self.streams: list[Stream] = []
        self.sample_time = 0.0
        self.time = 0.0  # the clock of the steps, which stands still during a pause
        self.driving = False  # set before opening, if the outputs are to be taken over
        self.paused = False
        self.parked = False  # at rest for the operator, who may open a guard
        self.values: dict[str, float] = {}  # each input's mean over its latest block
        self.readings: dict[Role, float] = {}  # the same, by role
        self.outputs: dict[str, float] = {}  # as last written
        self.cycles = self.missed_cycles = 0
        self._loops = Loops(spec)
        self.setpoints = self._loops.setpoints
        self._reading_order = sorted(devices.values(), key=lambda device: device.clock is Clock.NONE)
        self._outputs_of = {d: [n for n, o in spec.outputs.items() if o.device == d] for d in devices}
        self._began: float | None = None
        self._armed = False
        self._controlled_at = self._time_paused = 0.0

    @property
    def simulated(self) -> bool:
        """Final only once the rig is open, because each device says so itself."""
        return bool(self.spec.emulated) or any(device.identity.simulated for device in self.devices.values())

    @property
    def free_running(self) -> bool:
        return all(device.clock is Clock.FREE for device in self.devices.values())

    @property
    def open_contacts(self) -> list[str]:
        return [name for d in self._reading_order for name, closed in d.contacts.items() if not closed]

    def __enter__(self) -> "Rig":
        with ExitStack() as opened:
            opened.enter_context(lock_devices(self.spec))
            self.streams, self._began = [], None
            self.sample_time = self.time = self._controlled_at = self._time_paused = 0.0
            for device in self._reading_order:
                opened.callback(self.close_device, device)
                self.streams += self.open_device(device)
            opened.callback(lambda: self._armed and self.make_safe())
            self._interlock = Interlock(self.spec, self.streams)
            self._channels = {stream.name: stream.channels for stream in self.streams}
            self._timekeeper = None if self._reading_order[0].clock is Clock.NONE else self.streams[0].name
            self._opened = opened.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def open_device(self, device: Device) -> Sequence[Stream]:
        streams = device.open(driving=self.driving)
        if self.spec.emulated and not device.identity.simulated:
            raise InputError(f"[emulated] names a port where {device.identity.description} answers.")
        return streams

    def close_device(self, device: Device) -> None:
        watchdog_time = max(spec.watchdog_time or 0.0 for spec in self.spec.devices.values())
        # The outputs have been dealt with, and how the run ended must still be told.
        with suppress(Exception):
            within(CLOSING_TIME + watchdog_time, device.close)

    def record(self) -> dict[str, Any]:
        """What a recording's manifest keeps of the open rig."""
        record: dict[str, Any] = {"name": self.spec.name, "file": self.text}
        if not self.free_running:
            record["devices"] = {name: device.identity._asdict() for name, device in self.devices.items()}
        return record

    def arm(self) -> None:
        """Take the outputs over, at their safe values. From here on the watchdogs need `control`."""
        self._armed = True
        for device in self._reading_order:
            device.arm()
        if failures := make_outputs_safe(self.spec.outputs, self.devices):
            raise RigFaultError(" ".join(failures))

    def hold(self, role: Role, setpoint: float) -> None:
        """Close a loop on a setpoint. It takes its outputs over from whatever drove them."""
        if problem := setpoint_problem(self.spec, role, setpoint):
            raise RigFaultError(f"A setpoint was refused: {problem}.")
        self._loops.hold(role, setpoint)

    def release(self, role: Role) -> None:
        """Open a loop. Its outputs go to their safe values."""
        self._loops.release(role)

    def release_all(self) -> None:
        self._loops.release_all()

    def switch(self, output: str, on: bool) -> None:
        """Drive an output fully on or off, and open any loop that drove it."""
        if output not in self.spec.outputs:
            raise RigFaultError(f'The rig has no output named "{output}".')
        self._loops.switch(output, on)

    @property
    def orders(self) -> Orders:
        return self._loops.orders

    def gauge(self, measurement: str) -> Future[Sequence[float]] | None:
        return next((taken for device in self.devices.values() if (taken := device.gauge(measurement))), None)

    def read(self) -> list[Block]:
        """The samples of one cycle. Hand them to `check` next, and only then call `control`."""
        if self._began is None:  # on Windows, time.monotonic may tick only every 16 ms
            self._began = time.perf_counter()
            for place, device in enumerate(self._reading_order):
                device.start(time.perf_counter() - self._began if place and not self.free_running else 0.0)
        before = self.sample_time
        if self._timekeeper is None:
            period = 1 / self.spec.control_rate
            time.sleep(period - (time.perf_counter() - self._began) % period)
            self.sample_time = time.perf_counter() - self._began
        blocks = []
        try:
            for device in self._reading_order:
                for block in device.read(self.sample_time):
                    self._take_in(block)
                    blocks.append(block)
        except RigFaultError as error:
            if not blocks:
                raise
            self._interlock.trip(str(error))  # the other devices' samples are still recorded
        passed = self.sample_time - before
        self.cycles += 1
        self.missed_cycles += max(int(passed * self.spec.control_rate + 0.05) - 1, 0)
        self._time_paused += passed if self.paused else 0.0
        self.time = self.sample_time - self._time_paused
        return blocks

    def check(self, blocks: Sequence[Block]) -> None:
        for device in self._reading_order:
            if device.trouble:
                self._interlock.trip(device.trouble)
        if self.spec.contacts:
            for name in self.open_contacts:
                if not (self.parked and self.spec.contacts[name].opens_at_rest):
                    self._interlock.trip(f'The contact "{name}" is open.')
        self._interlock.check(blocks)

    def forget_trip(self) -> None:
        """So that a rig which is only watched can show its next fault. One that drives stays tripped."""
        if not self.driving and not self._armed:
            self._interlock.tripped = None
            for device in self._reading_order:
                device.trouble = None

    def control(self) -> None:
        self._interlock.check(())
        if not self._armed:
            self.arm()
        if self.parked:
            self.release_all()
        interval, self._controlled_at = self.sample_time - self._controlled_at, self.sample_time
        self.outputs = values = self._loops.values(self.readings, interval)
        for name, outputs in self._outputs_of.items():
            self._interlock.check(())  # another thread may have ended the run meanwhile
            self.devices[name].write({output: values[output] for output in outputs})

    def make_safe(self) -> list[str]:
        """End the rig's work for good, from any thread. Returns the outputs' failures to go safe."""
        self._interlock.trip("The rig has been shut down.")
        self._armed = False
        failures = make_outputs_safe(self.spec.outputs, self.devices)
        self.release_all()
        self.outputs = {} if failures else {name: output.safe for name, output in self.spec.outputs.items()}
        return failures

    def _take_in(self, block: Block) -> None:
        channels = self._channels[block.stream]
        if self.offsets or self.corrections:
            for row, channel in zip(block.values, channels, strict=True):
                if channel.name in self.corrections:
                    row[:] = polyval(row, self.corrections[channel.name])
                if channel.name in self.offsets:
                    row[:] -= self.offsets[channel.name]
        if block.stream == self._timekeeper:
            self.sample_time = float(block.time[-1])
        means = (block.values.sum(axis=1) / len(block.time)).tolist()
        for channel, mean in zip(channels, means, strict=True):
            self.values[channel.name] = mean
            if channel.role:
                self.readings[channel.role] = mean
