"""The readings of a J661 test, and how they are taken from a log."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from analysis.events import between, first_reaching
from labstore.roles import Role
from labstore.units import Floats
from procedures.audit.applications import Application, Log
from procedures.audit.schedule import joined
from procedures.j661.schedule import CYCLING, FADE_BEFORE, POINTS, SECTIONS, J661Parameters, celsius

# Half the step between points, in K: a reading further off than this belongs to another point.
_FADE_REACH, _RECOVERY_REACH = 25 / 1.8, 50 / 1.8


class Basis(StrEnum):
    READ = "read"
    TEN_MINUTES = "ten_minute_value"  # the drum never got this hot


@dataclass(frozen=True)
class Reading:
    section: str
    mu: float
    point: int | None = None  # °F, in a fade or a recovery
    application: int | None = None  # counted from 1, in a baseline or the wear section
    temperature: float | None = None  # °C, as measured
    time: float | None = None
    basis: Basis = Basis.READ


@dataclass
class Readings:
    all: list[Reading] = field(default_factory=list)
    fade_times: dict[str, float] = field(default_factory=dict)
    curves: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # mu against °C, through each fade

    def of(self, section: str) -> list[Reading]:
        return [reading for reading in self.all if reading.section == section]

    def at(self, section: str, point: int) -> Reading | None:
        return next((reading for reading in self.of(section) if reading.point == point), None)


def is_possible(mu: float) -> bool:
    return 0.01 <= mu <= 1.5


def is_listed(reading: Reading, last: int) -> bool:
    """Whether the log sheet has a line for it: applications 1, 5, 10 ..., or 1, 10, 20 ... of the wear."""
    number = reading.application
    return number is None or number in (1, last) or number % (10 if reading.section == "wear" else 5) == 0


def read_log(log: Log, p: J661Parameters) -> Readings:
    readings = Readings()
    window = p.reading_window.value
    for section in CYCLING:
        for number, application in enumerate(log.of(section), start=1):
            mu, temperature, time = _at_end(log, application, window)
            readings.all.append(Reading(section, mu, None, number, temperature, time))
    for recovery, section in FADE_BEFORE.items():
        fade = _Fade(log, section, p) if log.of(section) else None
        if fade:
            readings.all += fade.readings()
            readings.fade_times[section] = fade.whole.pulse.duration
            readings.curves[section] = fade.curve()
        readings.all += _recovery(log, recovery, fade, window)
    readings.all.sort(key=lambda reading: SECTIONS.index(reading.section))
    return readings


def _mean_over(log: Log, rows: slice | Sequence[int]) -> tuple[float, float, float]:
    """Mu, temperature and time."""
    assert log.temperature is not None
    friction, load = (log.signals[role][rows].sum() for role in (Role.FRICTION_FORCE, Role.NORMAL_FORCE))
    return (
        float(abs(friction) / load),
        float(log.temperature[rows].mean()),
        float(log.signals.time[rows].mean()),
    )


def _at_end(log: Log, application: Application, window: float) -> tuple[float, float, float]:
    time, steady = log.signals.time, application.steady
    end = time[steady.stop - 1]
    return _mean_over(log, slice(max(between(time, end - window, end).start, steady.start), steady.stop))


class _Fade:
    def __init__(self, log: Log, section: str, p: J661Parameters) -> None:
        assert log.temperature is not None
        self._log, self._section, self._window = log, section, p.reading_window.value
        self._slack = p.temperature_tolerance.value
        parts = log.of(section)
        self.whole = joined(parts)
        deadline = self.whole.pulse.start + p.fade_time.value
        rows = np.concatenate([np.arange(part.steady.start, part.steady.stop) for part in parts])
        in_time = log.signals.time[rows] <= deadline
        self._rows = rows[in_time] if in_time.any() else rows[:1]
        self._time, self._temperature = log.signals.time[self._rows], log.temperature[self._rows]
        self.timed_out = self._time[-1] >= deadline - p.time_tolerance.value - 2 * self.whole.pulse.interval
        # The last moments, as the load is let off, may show the final point although they give no mu.
        ended_in_time = self.whole.pulse.end <= deadline
        self._peak = log.peak_temperature(self.whole)
        self._peak_in_time = self._peak if ended_in_time else float(self._temperature.max())

    def readings(self) -> Iterator[Reading]:
        for point in POINTS[self._section]:
            target = celsius(point)
            row = first_reaching(self._temperature, target)
            if row is None and not self.timed_out and self._peak_in_time >= target - self._slack:
                row = len(self._rows) - 1
            if row is None and self.timed_out:
                yield self.ten_minute_value(self._section, point)
            elif row is not None:
                mu, temperature, time = self._at_crossing(row, target)
                if abs(temperature - target) <= _FADE_REACH:  # not so if it began hotter, or paused there
                    yield Reading(self._section, mu, point, None, temperature, time)

    def ten_minute_value(self, section: str, point: int) -> Reading:
        mu, temperature, time = self._around(len(self._rows) - 1)
        return Reading(section, mu, point, None, temperature, time, Basis.TEN_MINUTES)

    def never_reached(self, target: float, nearest: float) -> bool:
        """Whether a recovery point was out of reach. The nearest application began `nearest` K from it.

        A point that the fade only just missed or only just reached is read if the machine applied there.
        """
        if not self.timed_out or self._peak >= target + self._slack:
            return False
        return self._peak < target - self._slack or nearest > _FADE_REACH

    def curve(self) -> tuple[Floats, Floats]:
        span = float(self._time[-1] - self._time[0])
        shares = np.array_split(self._rows, min(max(int(span / max(self._window, 1.0)), 1), len(self._rows)))
        mu, temperature, _ = np.array([_mean_over(self._log, rows.tolist()) for rows in shares]).T
        return temperature, mu

    def _at_crossing(self, row: int, target: float) -> tuple[float, float, float]:
        """Between the samples either side of the point, so that a slow log does not read it late."""
        below, above = self._temperature[max(row - 1, 0)], self._temperature[row]
        is_hole = self._time[row] - self._time[max(row - 1, 0)] > self._window + 5 * self.whole.pulse.interval
        if is_hole or not below < target <= above:
            return self._around(row)
        before, after = np.array(self._around(row - 1)), np.array(self._around(row))
        mu, temperature, time = (before + (target - below) / (above - below) * (after - before)).tolist()
        return mu, temperature, time

    def _around(self, row: int) -> tuple[float, float, float]:
        middle = self._time[row]
        near = between(self._time, middle - self._window / 2, middle + self._window / 2)
        return _mean_over(self._log, self._rows[near].tolist())


def _recovery(log: Log, section: str, fade: _Fade | None, window: float) -> Iterator[Reading]:
    for point in POINTS[section]:
        target = celsius(point)
        offsets = {abs(log.start_temperature(a) - target): a for a in reversed(log.of(section))}
        nearest = min(offsets, default=np.inf)
        if fade and fade.never_reached(target, nearest):
            yield fade.ten_minute_value(section, point)
        elif nearest < _RECOVERY_REACH:
            mu, temperature, time = _at_end(log, offsets[nearest], window)
            yield Reading(section, mu, point, None, temperature, time)
