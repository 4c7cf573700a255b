"""One application against what was expected of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.events import noise_of, window_means
from labstore.kinds import TEMPERATURE, TIME
from labstore.roles import Role
from labstore.units import Floats, Quantity
from procedures.audit.applications import Application, Log
from procedures.expected import Expected

_NOISE_FACTOR = 3.0  # standard errors by which one window of many may stray through sensor noise alone


@dataclass(frozen=True)
class Miss:
    topic: str
    time: float
    measured: Quantity
    limit: Quantity
    relation: str = ""  # "at least " or "at most ", where the limit is no setpoint

    @property
    def size(self) -> float:
        return self.measured.value - self.limit.value


def misses_of(log: Log, application: Application, wanted: Expected, *, cut_off: bool) -> Iterator[Miss]:
    """`cut_off` says that the log ends in this application, so that its length means nothing."""
    tolerances = wanted.tolerances
    yield from _held(log, application, wanted.role, wanted.level, tolerances.load, tolerances.window)
    if wanted.speed and Role.SPEED in log.signals:
        yield from _held(log, application, Role.SPEED, wanted.speed, tolerances.speed, tolerances.window)
    if not cut_off:
        yield from _duration(log, application, wanted)
    if log.temperature is not None:
        rows = application.pulse.rows
        first = slice(rows.start, rows.start + 1)
        yield from _in_band(log, "starting temperature", first, wanted.start, tolerances.temperature)
        yield from _in_band(log, "temperature", rows, wanted.hold, tolerances.temperature)


def ran_its_course(log: Log, application: Application, wanted: Expected) -> bool:
    """Whether it lasted its time, or else reached the temperature that ends it."""
    if wanted.until_temperature is not None and (
        log.peak_temperature(application) >= wanted.until_temperature - wanted.tolerances.temperature
    ):
        return True
    pulse = application.pulse
    return pulse.duration >= (wanted.shortest or 0.0) - wanted.tolerances.time - pulse.interval


def rest_miss(log: Log, before: Application, after: Application, wanted: Expected) -> Iterator[Miss]:
    rest = after.pulse.start - before.pulse.end
    if wanted.rest is not None and abs(rest - wanted.rest) > wanted.tolerances.time + log.interval:
        yield Miss("rest", before.pulse.end, Quantity(rest, TIME), Quantity(wanted.rest, TIME))


def _held(
    log: Log, application: Application, role: Role, setpoint: float, tolerance: float, window: float
) -> Iterator[Miss]:
    rows = application.steady
    time, values, allowed = log.signals.time[rows], np.abs(log.signals[role][rows]), tolerance * setpoint
    start = _arrival(time, np.abs(values - setpoint) <= allowed, window)
    times, means = window_means(time[start:], values[start:], window)
    errors = np.abs(means - setpoint)
    noise = _NOISE_FACTOR * noise_of(values) / np.sqrt((len(time) - start) / len(means))
    is_off_throughout = abs(means.mean() - setpoint) > allowed
    if len(off := np.flatnonzero(errors > allowed + (0.0 if is_off_throughout else min(noise, allowed)))):
        worst = Quantity(float(means[np.nanargmax(errors)]), role.kind)
        yield Miss(role.label, float(times[off[0]]), worst, Quantity(setpoint, role.kind))


def _arrival(time: Floats, in_tolerance: NDArray[np.bool_], window: float) -> int:
    """The row at which a slow actuator or drive first got there, if that was soon. Otherwise the first."""
    row = int(np.argmax(in_tolerance))
    return row if time[row] - time[0] <= min(window, (time[-1] - time[0]) / 2) else 0


def _duration(log: Log, application: Application, wanted: Expected) -> Iterator[Miss]:
    pulse = application.pulse
    lasted, exact = Quantity(pulse.duration, TIME), wanted.shortest == wanted.longest
    if (
        wanted.longest is not None
        and pulse.duration > wanted.longest + wanted.tolerances.time + pulse.interval
    ):
        relation = "" if exact and wanted.until_temperature is None else "at most "
        yield Miss("duration", pulse.start, lasted, Quantity(wanted.longest, TIME), relation)
    elif not ran_its_course(log, application, wanted):
        if wanted.until_temperature is not None and log.temperature is not None:
            peak = Quantity(log.peak_temperature(application), TEMPERATURE)
            target = Quantity(wanted.until_temperature, TEMPERATURE)
            yield Miss("final temperature", pulse.end, peak, target, "at least ")
        else:
            shortest = Quantity(wanted.shortest or 0.0, TIME)
            yield Miss("duration", pulse.start, lasted, shortest, "" if exact else "at least ")


def _in_band(
    log: Log, topic: str, rows: slice, band: tuple[float | None, float | None] | None, slack: float
) -> Iterator[Miss]:
    if band is None or log.temperature is None:
        return
    time, temperature = log.signals.time[rows], log.temperature[rows]
    for edge, sign, relation in ((band[0], -1, "at least "), (band[1], 1, "at most ")):
        if edge is not None and len(out := np.flatnonzero(sign * (temperature - edge) > slack)):
            worst = Quantity(float(temperature[np.nanargmax(sign * temperature)]), TEMPERATURE, 1)
            yield Miss(topic, float(time[out[0]]), worst, Quantity(edge, TEMPERATURE, 1), relation)
