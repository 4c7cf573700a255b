"""Reading what the motor drives the clutch through: a breakaway from rest, and continuous slip."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.events import runs_of
from labstore.units import Floats
from procedures.no2.applications import Application
from procedures.no2.parameters import ClutchParameters
from procedures.no2.windows import around, highest_mean, mean, median, moving_mean

LEAST_SPEED = 0.1  # rad/s; a slower shaft cannot be told from one at rest by a few samples
SLIP_WINDOW, SLIP_TAIL, LONGEST_READING = 0.5, 0.25, 60.0  # s
SAME_CONDITIONS = 0.05  # share of the speed and of the pressure


class BreakawayReading(NamedTuple):
    start: float
    slip_start: float
    end: float
    peak_mu: float
    delayed_mu: float
    peak_torque: float
    speed: float
    pressure: float
    force: float
    initial_temperature: float


class SlipReading(NamedTuple):
    """A stretch of continuous slip at one speed and pressure."""

    start: float
    end: float
    applied_at: float  # the start of its application, which may hold several such stretches
    applied_for: float
    mu: float
    torque: float
    speed: float
    pressure: float
    force: float
    temperature: float
    initial_temperature: float  # of its application


def _smoothed(values: Floats, count: int) -> Floats:
    count = min(count, len(values))
    return np.pad(moving_mean(values, count), (count // 2, (count - 1) // 2), mode="edge")


def driven_rows(application: Application, first: int, p: ClutchParameters) -> slice | None:
    """The longest stretch from the row `first` on in which the clutch carries torque, if there is one."""
    torque = application.torque[first : application.on.stop]
    if len(torque) < 5:
        return None
    smooth = _smoothed(torque, application.rows_in(p.peak_window.value))
    top, noise = float(smooth.max()), median(np.abs(np.diff(torque)))
    if not top > 10 * noise or smooth.min() < -top:
        return None
    run = max(runs_of(smooth > top / 4), key=lambda run: run.stop - run.start)
    rows = slice(first + run.start, first + run.stop)
    lasted = application.time[rows.stop - 1] - application.time[rows.start]
    return rows if lasted > max(p.breakaway_delay.value, SLIP_TAIL) and run.stop - run.start >= 5 else None


def _later_half(rows: slice) -> slice:
    return slice((rows.start + rows.stop) // 2, rows.stop - (rows.stop - rows.start) // 10)


def is_breakaway(application: Application, first: int, driven: slice, p: ClutchParameters) -> bool:
    """Whether the shaft was at rest at the row `first`, and was then driven slowly."""
    steady = mean(application.speed, _later_half(driven))
    before = mean(application.speed, around(first, application.rows_in(0.04)))
    return steady <= p.fastest_breakaway.value and before < max(steady / 2, LEAST_SPEED)


def read_breakaway(application: Application, driven: slice, p: ClutchParameters) -> BreakawayReading:
    time, steady = application.time, _later_half(driven)
    smoothing, window = (application.rows_in(w.value) for w in (p.peak_window, p.reading_window))
    torque, speed = _smoothed(application.torque, smoothing), _smoothed(application.speed, window)
    # A speed that is measured at the motor rises while the shaft only winds up, so the torque must agree.
    slipping = torque[driven] >= 0.9 * median(torque[steady])
    turning = mean(application.speed, steady)
    if turning > 6 * speed[steady].std():
        slipping &= speed[driven] >= turning / 2
    slips = driven.start + int(slipping.argmax())
    searched = slice(
        driven.start, min(application.row_at(time[slips] + p.breakaway_window.value), driven.stop)
    )
    delayed = around(application.row_at(time[slips] + p.breakaway_delay.value), window)
    return BreakawayReading(
        start=float(time[driven.start]),
        slip_start=float(time[slips]),
        end=float(time[driven.stop - 1]),
        peak_mu=highest_mean(application.mu[searched], smoothing),
        delayed_mu=mean(application.mu, delayed) if delayed.stop <= driven.stop else math.nan,
        peak_torque=float(torque[searched].max()),
        speed=turning,
        pressure=mean(application.pressure, steady),
        force=mean(application.force, steady),
        initial_temperature=mean(application.temperature, around(driven.start, window)),
    )


def read_slip(application: Application, driven: slice, p: ClutchParameters) -> Iterator[SlipReading]:
    time = application.time
    applied_at, released_at = float(time[driven.start]), float(time[driven.stop - 1])
    first, stop = map(application.row_at, (applied_at + p.slip_settling.value, released_at - SLIP_TAIL))
    for rows in _steady_stretches(application, first, stop):
        yield SlipReading(
            start=float(time[rows.start]),
            end=float(time[rows.stop - 1]),
            applied_at=applied_at,
            applied_for=released_at - applied_at,
            mu=mean(application.mu, rows),
            torque=mean(application.torque, rows),
            speed=mean(application.speed, rows),
            pressure=mean(application.pressure, rows),
            force=mean(application.force, rows),
            temperature=mean(application.temperature, rows),
            initial_temperature=mean(application.temperature, around(driven.start, 5)),
        )


def _steady_stretches(application: Application, first: int, stop: int) -> list[slice]:
    """Consecutive windows, joined while their speed and pressure stay near those of the first of them."""
    count = max((stop - first) // application.rows_in(SLIP_WINDOW), 1) if stop > first else 0
    stretches: list[slice] = []
    held = (math.nan, math.nan)
    for start, end in pairwise(np.linspace(first, stop, count + 1).astype(int).tolist()):
        now = mean(application.speed, slice(start, end)), mean(application.clamp, slice(start, end))
        moved = any(abs(new - old) > SAME_CONDITIONS * abs(old) for new, old in zip(now, held, strict=True))
        if (
            not stretches
            or moved
            or application.time[start] - application.time[stretches[-1].start] > LONGEST_READING
        ):
            stretches.append(slice(start, end))
            held = now
        else:
            stretches[-1] = slice(stretches[-1].start, end)
    return stretches
