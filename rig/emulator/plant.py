"""The simulated machine as it shows at the terminals: signals come out, and output levels go in."""

import math
import threading
import time
from collections.abc import Iterable, Mapping

import numpy as np

from labstore.errors import InputError, suggestion
from labstore.kinds import TEMPERATURE
from labstore.roles import Role
from labstore.units import Floats
from rig.emulator.faults import Fault
from rig.ni.tables import NiOutput
from rig.scaling import ScaledInput
from rig.sim.machine import Machine
from rig.spec import RigSpec

MEMORY = 30.0  # s of the past that can still be sampled
ROOM_TEMPERATURE = 23.0  # °C, for a thermocouple that the machine does not know
SPARE_NOISE = 1e-4  # of the span of an input that the machine does not know
ZERO_ERROR = 0.25  # of the largest offset that an input accepts, so that zeroing has something to do
STANDSTILL = 0.01  # rad/s
COAST_STEP, LONGEST_COAST = 0.5, 7200.0  # s


class Plant:
    """Hold `lock` around every use. At infinite `speed`, time passes only when samples are asked for."""

    def __init__(self, spec: RigSpec, machine: Machine, rate: float, speed: float, seed: int) -> None:
        self.spec, self.machine, self.speed = spec, machine, speed
        self.lock = threading.RLock()
        self.levels = {
            name: 0.0 if isinstance(out, NiOutput) else out.safe for name, out in spec.outputs.items()
        }
        self.changed_at = time.monotonic()  # when a level last did
        self._rate = rate
        self._random = np.random.default_rng(seed)
        self._rows = {str(sensor.role): row for row, sensor in enumerate(machine.sensors)}
        for name, channel in spec.inputs.items():
            if channel.role and channel.role not in self._rows:
                raise InputError(
                    f"inputs.{name}: the simulated machine has no {channel.role}. "
                    f"{suggestion(channel.role, self._rows)}"
                )
        self._faults: dict[tuple[str, str], tuple[float, float]] = {}  # since when, and the amount
        self._spent: set[tuple[str, str]] = set()
        self._stuck: dict[str, float] = {}
        self._spare: dict[str, Floats] = {}
        self._spare_used = 0
        self._commands = dict.fromkeys(machine.actuators, 0.0)
        self._past = np.zeros((2 * round(MEMORY * rate), len(machine.sensors) + 1))  # the last is the angle
        self._past[0, :-1] = machine.advance(1 / rate, self._commands)
        self._first, self._last = 0, 0  # the steps that `_past` holds
        self._began, self._asked_for = time.monotonic(), 0.0
        self.set_levels({})

    @property
    def now(self) -> float:
        return self._asked_for if self.speed == math.inf else (time.monotonic() - self._began) * self.speed

    @property
    def safe(self) -> bool:
        return all(math.isclose(self.levels[name], out.safe) for name, out in self.spec.outputs.items())

    def advance_to(self, moment: float) -> None:
        self._asked_for = max(self._asked_for, moment)
        interval, speed_row = 1 / self._rate, self._rows.get(Role.SPEED)
        while self._last < moment * self._rate:
            if self._last - self._first == len(self._past) - 1:
                half = len(self._past) // 2
                self._past[:half] = self._past[half:]
                self._first += half
            self._last += 1
            row = self._past[self._last - self._first]
            before = self._past[self._last - self._first - 1]
            row[:-1] = self.machine.advance(interval, self._commands)
            if speed_row is not None:
                row[-1] = before[-1] + (before[speed_row] + row[speed_row]) / 2 * interval

    def skip_coasting(self) -> None:
        """A flywheel takes most of an hour to run down, which is no part of a rehearsal."""
        self.advance_to(self.now)
        row = self._rows.get(Role.SPEED)
        if row is None or not self.safe or self._past[self._last - self._first, row] < STANDSTILL:
            return
        for _ in range(round(LONGEST_COAST / COAST_STEP)):
            if self.machine.advance(COAST_STEP, self._commands)[row] < STANDSTILL:
                return

    def set_levels(self, levels: Mapping[str, float]) -> None:
        self.advance_to(self.now)
        if any(self.levels[name] != level for name, level in levels.items()):
            self.levels.update(levels)
            self.changed_at = time.monotonic()
        outputs = self.spec.outputs
        shares = {
            name: min(max((self.levels[name] - out.range[0]) / (out.range[1] - out.range[0]), 0.0), 1.0)
            for name, out in outputs.items()
        }
        disabled = {other for name, out in outputs.items() if shares[name] < 0.5 for other in out.enables}
        self._commands = {name: 0.0 if name in disabled else shares.get(name, 0.0) for name in self._commands}

    def signal(self, name: str, times: Floats) -> Floats:
        """What an input's sensor gives at these times."""
        channel = self.spec.inputs[name]
        assert isinstance(channel, ScaledInput)
        if channel.role:
            row = self._rows[channel.role]
            noise = self.machine.sensors[row].noise * self._random.standard_normal(len(times))
            value = self._recalled(row, times) + noise + ZERO_ERROR * (channel.largest_offset or 0.0)
            if not self._faults:
                return channel.signal_of(value)
        else:
            value, signal = self._resting(name, channel, len(times))
            if not self._faults:
                return signal
        since, amount = self._faults.get(("add", name), (math.inf, 0.0))
        signal = channel.signal_of(value + amount * (times >= since))
        broken = 0.0 if channel.signal_kind.unit == "A" else 10 * channel.signal_range[1]
        held = self._stuck.setdefault(name, signal[0]) if self.has("stuck", name) else 0.0
        for kind, wrong in (("stuck", held), ("open", broken), ("nan", math.nan)):
            signal = np.where(times >= self._faults.get((kind, name), (math.inf, 0.0))[0], wrong, signal)
        return signal

    def turns(self, name: str, times: Floats) -> Floats:
        """What an encoder has counted. A broken one stands still."""
        turns = self._recalled(-1, times) / (2 * math.pi)
        if self.has("stuck", name) or self.has("open", name):
            turns[:] = self._stuck.setdefault(name, turns[0])
        return turns

    def inject(self, faults: Iterable[Fault]) -> None:
        """These are all the faults from now on."""
        with self.lock:
            earlier, now = self._faults, self.now
            self._faults = {(f.kind, f.target): (earlier.get(f[:2], (now,))[0], f.amount) for f in faults}
            self._spent &= set(self._faults)
            faulty = {target for kind, target in self._faults if kind in ("stuck", "open")}
            self._stuck = {name: held for name, held in self._stuck.items() if name in faulty}

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    def has(self, kind: str, target: str) -> bool:
        return (kind, target) in self._faults

    def has_once(self, kind: str, target: str) -> bool:
        """True only the first time, for a fault that is a single event."""
        if not self.has(kind, target) or (kind, target) in self._spent:
            return False
        self._spent.add((kind, target))
        return True

    def _resting(self, name: str, channel: ScaledInput, count: int) -> tuple[Floats, Floats]:
        """Value and signal of an input that the machine does not know. Its noise is drawn once, for speed."""
        if name not in self._spare or self._spare[name].shape[1] < 2 * count:
            low, high = channel.span
            resting = ROOM_TEMPERATURE if channel.kind is TEMPERATURE else 0.0
            noise = SPARE_NOISE * (high - low) if math.isfinite(high - low) else SPARE_NOISE
            middle = resting if low < resting < high else (low + high) / 2
            value = self._random.normal(middle, noise, max(4 * count, 4096))
            self._spare[name] = np.array([value, channel.signal_of(value)])
        drawn = self._spare[name]
        first = self._spare_used = (self._spare_used + 7 * count) % (drawn.shape[1] - count)
        return drawn[0, first : first + count], drawn[1, first : first + count]

    def _recalled(self, column: int, times: Floats) -> Floats:
        self.advance_to(float(times[-1]))
        places = times * self._rate - self._first
        first = max(int(places[0]), 0)
        known = self._past[first : self._last - self._first + 1, column]
        return np.asarray(np.interp(places - first, np.arange(len(known)), known))
