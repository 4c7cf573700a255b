"""Finding the times at which the clutch is applied, in a log that is read a part at a time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from labstore.roles import Role
from labstore.signals import Signals
from labstore.units import Floats
from procedures.no2.pack import Pack
from procedures.no2.windows import median

MARGIN = 0.1  # s either side of an application that are read with it
SHORTEST = 0.05  # s; anything briefer is a spike
BRIDGED = 0.02  # s; a briefer dip does not end an application
LONGEST_STEP = 0.4  # s between samples; a longer one does
LEAP = 20.0  # rad/s from one sample to the next
SPIKE_SHARE = 0.1  # of a signal's usual level under load
LEAST_SHARE, _LEAST_DEVIATIONS = 0.05, 9
_RUN_UP_STEP, _RUN_UP_GAIN = 0.5, 3.0  # s, and the rad/s gained in it
_RUN_UP_SPEED = 50.0  # rad/s; a sweep of continuous slip, which also gathers speed, is slower


@dataclass(frozen=True)
class Trigger:
    """The signal, and the level of it, that tell when the clutch is applied."""

    role: Role
    level: float

    def is_on(self, signals: Signals) -> NDArray[np.bool_]:
        return _magnitude(signals, self.role) > self.level


def _magnitude(signals: Signals, role: Role) -> Floats:
    return np.abs(signals[role]) if role is Role.TORQUE else signals[role]


def find_trigger(parts: Iterable[Signals], role: Role) -> Trigger | None:
    """A little above the signal's idle level and clear of its noise. None if it never leaves that level."""
    low, high, noise = math.inf, -math.inf, 0.0
    when_open: list[float] = []
    for signals in parts:
        values = _magnitude(signals, role)
        if role is not Role.TORQUE:
            when_open += values[_running_up(signals)].tolist()
        values = values[np.isfinite(values)]
        if len(values) > 4:
            before, middle, after = values[:-4], values[2:-2], values[4:]  # a spike is in only one of them
            low = min(low, float(np.maximum(np.maximum(before, middle), after).min()))
            high = max(high, float(np.minimum(np.minimum(before, middle), after).max()))
            stride = len(values) // 2000 + 1
            noise = max(noise, float(np.median(np.abs(values[1::stride] - values[:-1:stride]))))
    # A pressure that is dumped swings below its idle level, and is below it until its pump has started.
    low = max(low, 0.0, median(np.array([value for value in when_open if math.isfinite(value)] or [0.0])))
    clearance = max(LEAST_SHARE * (high - low), _LEAST_DEVIATIONS * noise)
    if not (high - low > 1.5 * clearance and high > 2 * low):
        return None
    return Trigger(role, low + clearance)


def _running_up(signals: Signals) -> NDArray[np.intp]:
    """Some rows at which the clutch is surely open: the flywheel gathers speed, against hardly any torque."""
    rows = np.flatnonzero(np.diff(signals.time // _RUN_UP_STEP))
    speed, torque = np.abs(signals[Role.SPEED][rows]), np.abs(signals[Role.TORQUE][rows])
    rises = np.diff(speed) > _RUN_UP_GAIN
    is_free = (speed > _RUN_UP_SPEED) & (torque < LEAST_SHARE * np.fmax.reduce(torque, initial=0.0))
    return rows[1:-1].compress(rises[:-1] & rises[1:] & is_free[1:-1])


@dataclass(frozen=True, eq=False)
class Application:
    """The rows of one application and its margins, with speed and torque made positive."""

    time: Floats
    speed: Floats
    torque: Floats
    clamp: Floats | None  # the pressure or the load, whichever tells of the application
    pressure: Floats | None
    temperature: Floats | None
    force: Floats
    mu: Floats
    on: slice  # without the margins

    def rows_in(self, seconds: float) -> int:
        """How many samples that is, at the rate at which it was logged."""
        first, last = self.on.start, self.on.stop - 1
        return max(round(seconds * (last - first) / float(self.time[last] - self.time[first])), 1)

    def row_at(self, time: float) -> int:
        return int(self.time.searchsorted(time))


def applications_in(signals: Signals, trigger: Trigger, pack: Pack) -> Iterator[Application]:
    time, is_on = signals.time, trigger.is_on(signals)
    signals = _without_spikes(signals, np.flatnonzero(is_on))
    spans = _spans(time, is_on, _joins(time, signals[Role.SPEED]))
    bounds = [0, *(edge for span in spans for edge in span), len(time)]
    for number, (start, stop) in enumerate(spans):
        first = max(int(time.searchsorted(time[start] - MARGIN)), bounds[2 * number])
        end = min(int(time.searchsorted(time[stop - 1] + MARGIN, "right")), bounds[2 * number + 3])
        own = signals.rows(slice(first, end))
        speed, torque = (
            _positive(own[role], start - first, stop - first) for role in (Role.SPEED, Role.TORQUE)
        )
        force = pack.force(own)
        yield Application(
            time=own.time,
            speed=speed,
            torque=torque,
            clamp=None if trigger.role is Role.TORQUE else own[trigger.role],
            pressure=own.get(Role.PRESSURE),
            temperature=own.get(Role.TEMPERATURE),
            force=force,
            mu=pack.mu(torque, force),
            on=slice(start - first, stop - first),
        )


def _without_spikes(signals: Signals, applied: NDArray[np.intp]) -> Signals:
    """Only a sample far from the median of five gives way to it, so that peaks and judder keep their size."""
    channels, some = dict(signals.channels), applied[:: len(applied) // 500 + 1]
    for role in channels.keys() & {Role.SPEED, Role.TORQUE, Role.PRESSURE, Role.NORMAL_FORCE}:
        values = channels[role]
        noise = median(np.abs(values[some] - values[some - 1]))
        far = max(SPIKE_SHARE * median(np.abs(values[some])), _LEAST_DEVIATIONS * noise)
        jumps = np.flatnonzero(np.abs(np.diff(values)) > far)
        # A spike is entered and left by a jump. The torque's last peak before lock-up is only left by one.
        entered = np.concatenate([jumps + 1, jumps + 2])
        rows = entered[np.isin(entered, np.concatenate([jumps, jumps - 1]), kind="table")]
        medians = np.sort(values.take(rows[:, None] + np.arange(-2, 3), mode="clip"))[:, 2]
        if (is_spike := np.abs(values[rows] - medians) > far).any():
            channels[role] = values.copy()
            channels[role][rows[is_spike]] = medians[is_spike]
    return Signals(channels)


def _positive(values: Floats, start: int, stop: int) -> Floats:
    return -values if values[start:stop].sum() < 0 else values


def _joins(time: Floats, speed: Floats) -> list[int]:
    """The rows at which the speed leaps up for good, as where two engagements are butted together."""
    leaps = np.flatnonzero(np.abs(np.diff(speed)) > LEAP) + 1
    leaps = leaps[time[leaps] - time[leaps - 1] <= LONGEST_STEP]  # a longer step parts them anyway
    return [
        row
        for row in leaps.tolist()
        if 4 * abs(median(speed[max(row - 9, 0) : row])) < abs(median(speed[row : row + 9])) - LEAP
    ]


def _spans(time: Floats, is_on: NDArray[np.bool_], joins: list[int]) -> list[tuple[int, int]]:
    rows = np.flatnonzero(is_on)
    if not len(rows):
        return []
    steps = np.diff(time[rows])
    wide = np.flatnonzero(steps > BRIDGED)
    breaks = wide[(steps[wide] > LONGEST_STEP) | (rows[wide + 1] - rows[wide] > 1)] + 1
    edges = sorted({0, *breaks.tolist(), *rows.searchsorted(joins).tolist(), len(rows)})
    spans = ((int(rows[a]), int(rows[b - 1]) + 1) for a, b in pairwise(edges))
    return [(a, b) for a, b in spans if b - a >= 5 and time[b - 1] - time[a] >= SHORTEST]
