"""How an NI chassis behaves: its tasks, clocks, buffers and watchdog."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from labstore.units import Floats
from rig.emulator.plant import Plant
from rig.ni.encoder import COUNTER_SIZE, EDGES
from rig.ni.tables import NiContact, NiInput, NiOutput, NiSpec
from rig.spec import wired_to

TIMING_ENGINES = ("te0", "te1", "ai")
BRIDGE_CLOCK, BRIDGE_DIVISORS = 50_000.0, 31  # a bridge module samples at its clock over 1 to 31


class DaqmxError(Exception):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass
class Task:
    name: str
    channels: list[str] = field(default_factory=list)  # by their names in the rig file
    rate: float = 0.0
    buffer: int = 0
    clock_source: str = ""
    reserved: bool = False
    engine: str | None = None  # the clock that it holds while it is reserved
    started_at: float | None = None  # in the plant's time
    taken: int = 0
    time_allowed: float | None = None  # only a watchdog has one
    expiration: dict[str, float] = field(default_factory=dict)
    fed_at: float = 0.0

    @property
    def clock_terminal(self) -> str | None:
        return self.engine and f"/{self.engine}/SampleClock"

    def unreserve(self) -> None:
        self.reserved, self.engine, self.started_at = False, None, None


class Chassis:
    def __init__(self, name: str, plant: Plant) -> None:
        spec = plant.spec.devices[name]
        assert isinstance(spec, NiSpec)
        self.name, self.spec, self.plant = name, spec, plant
        self.inputs = wired_to(name, plant.spec.inputs, NiInput)
        self.outputs = wired_to(name, plant.spec.outputs, NiOutput)
        self.contacts = wired_to(name, plant.spec.contacts, NiContact)
        self.tasks: dict[str, Task] = {}
        self.expired = False

    def wired_at(self, physical: str, signal: str) -> str:
        """The name of what the rig file connects to a channel, if that is this kind of signal."""
        for name, contact in self.contacts.items():
            if (contact.channel, "contact") == (physical, signal):
                return name
        for table in (self.inputs, self.outputs):
            for name, channel in table.items():
                direction = "in" if table is self.inputs else "out"
                if (channel.channel, f"{channel.signal} {direction}") == (physical, signal):
                    return name
        raise DaqmxError(-200170, f"{physical} does not exist, or cannot take this signal.")

    def set_clock(self, task: Task, rate: float, source: str, buffer: int) -> None:
        if any(self.inputs[name].signal == "bridge" for name in task.channels):
            rate = BRIDGE_CLOCK / min(max(math.floor(BRIDGE_CLOCK / rate), 1), BRIDGE_DIVISORS)
        task.rate, task.clock_source, task.buffer = rate, source, buffer

    def reserve(self, task: Task) -> None:
        self._require_unexpired()
        others = [other for other in self.tasks.values() if other.reserved and other is not task]
        if task.reserved:
            return
        if task.time_allowed and others:
            raise DaqmxError(-201477, "The watchdog cannot be reserved while another task is.")
        free = [engine for engine in TIMING_ENGINES if all(other.engine != engine for other in others)]
        needs_engine = task.rate and not task.clock_source
        if any(self._claims(task) & self._claims(other) for other in others) or (needs_engine and not free):
            raise DaqmxError(-50103, "The resource is reserved.")
        if not others:  # a program is about to begin
            self.plant.skip_coasting()
        task.reserved, task.engine = True, free[0] if needs_engine else None

    def start(self, task: Task) -> None:
        self.reserve(task)
        task.started_at, task.taken, task.fed_at = self.plant.now, 0, time.monotonic()

    def available(self, task: Task) -> int:
        if (began := self.time_of(task, 0)) == math.inf:
            return 0
        count = math.floor((self.plant.now - began) * task.rate + 1e-6) + 1 - task.taken
        if count > task.buffer or self.plant.has("overrun", self.name):
            raise DaqmxError(-200279, "The application did not keep up with the acquisition.")
        return count

    def time_of(self, task: Task, sample: int) -> float:
        """When a sample is taken; infinite if its clock does not run."""
        began = self._clock_start(task)
        silent = self.plant.has_faults and any(self.plant.has("silent", name) for name in task.channels)
        return math.inf if began is None or silent else began + sample / task.rate

    def take(self, task: Task, count: int) -> Floats:
        """The next samples, one channel after the other."""
        times = self.time_of(task, task.taken) + np.arange(count) / task.rate
        task.taken += count
        return np.concatenate([self._samples(name, times) for name in task.channels]) if count else times

    def line(self, name: str) -> bool:
        return (self.contacts[name].closed == "high") != self.plant.has("open", name)

    def write(self, name: str, level: float) -> None:
        self._require_unexpired()
        low, high = sorted(self.outputs[name].range)
        if self.plant.has("refuse", name) or not low <= level <= high:
            raise DaqmxError(-200561, "The value cannot be written.")
        if not self.plant.has("ignore", name):
            self.plant.set_levels({name: level})

    def guard(self, watchdog: Task, names: Iterable[str], levels: Iterable[float]) -> None:
        for name, level in zip(names, levels, strict=True):
            if not self.spec.guards(self.outputs[name]):
                raise DaqmxError(-200662, "The watchdog does not support this channel.")
            watchdog.expiration[name] = level

    def feed(self, watchdog: Task) -> None:
        self._require_unexpired()
        watchdog.fed_at = time.monotonic()

    def watch(self) -> None:
        """The watchdog counts wall time, however fast the plant's clock runs."""
        for task in self.tasks.values():
            running = task.time_allowed and task.started_at is not None and not self.expired
            if running and time.monotonic() - task.fed_at > (task.time_allowed or 0):
                self.expired = True
                self.plant.set_levels(task.expiration)

    def reset(self) -> None:
        for task in self.tasks.values():
            task.unreserve()
        self.expired = False
        self.plant.set_levels(dict.fromkeys(self.outputs, 0.0))

    def _claims(self, task: Task) -> set[str]:
        """Its channels, and the whole module of each analog input."""
        analog = [self.inputs[name] for name in task.channels if task.rate and not task.clock_source]
        return {*task.channels, *(f"/{channel.module}" for channel in analog)}

    def _require_unexpired(self) -> None:
        self.watch()
        if self.expired:
            raise DaqmxError(-201478, "The watchdog has expired. Reset the chassis.")

    def _clock_start(self, task: Task) -> float | None:
        if not task.clock_source or task.started_at is None:
            return task.started_at
        return next(
            (t.started_at for t in self.tasks.values() if t.clock_terminal == task.clock_source), None
        )

    def _samples(self, name: str, times: Floats) -> Floats:
        channel = self.inputs[name]
        if channel.signal != "encoder":
            return self.plant.signal(name, times)
        count = np.floor(self.plant.turns(name, times) * EDGES * channel.pulses) * (
            -1 if channel.reverse else 1
        )
        signed: Floats = (count + COUNTER_SIZE / 2) % COUNTER_SIZE - COUNTER_SIZE / 2
        return signed
