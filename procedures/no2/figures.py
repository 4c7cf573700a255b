"""What is worked out from many readings together: levels, trends, and mu against slip speed."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from labstore.units import Floats
from procedures.no2.driven import SAME_CONDITIONS, BreakawayReading, SlipReading
from procedures.no2.engagement import Engagement
from procedures.no2.pack import Pack
from procedures.no2.windows import line, mean

SAME_TEMPERATURE = 15.0  # K
TREND_ENDS = 10  # engagements that are averaged at either end


def known_mean(values: Floats) -> float:
    return mean(values[np.isfinite(values)])


@dataclass(frozen=True)
class Level:
    """Consecutive engagements under one set of conditions."""

    section: str
    rows: slice
    breakaway: BreakawayReading | None  # the last one before the next level

    @property
    def count(self) -> int:
        return int(self.rows.stop - self.rows.start)


def levels_of(
    e: Engagement[Floats], sections: Sequence[str], breakaways: Sequence[BreakawayReading]
) -> list[Level]:
    """A level ends with its section, or where speed, pressure or temperature leave those of its start."""
    starts: list[int] = []
    held = (math.nan, math.nan, math.nan)
    clamp = np.where(np.isnan(e.pressure), e.force, e.pressure)
    for row, now in enumerate(zip(e.initial_speed, clamp, e.initial_temperature, strict=True)):
        moved = any(abs(now[n] - held[n]) > SAME_CONDITIONS * held[n] for n in (0, 1))
        if not row or sections[row] != sections[row - 1] or moved or abs(now[2] - held[2]) > SAME_TEMPERATURE:
            starts.append(row)
            held = now
        elif math.isnan(held[0]):  # the log began in the level's first engagement
            held = now
    times = np.r_[e.start, np.inf]
    before = [bisect_left(breakaways, time, key=lambda breakaway: breakaway.start) for time in times]
    return [
        Level(
            sections[start],
            slice(start, stop),
            breakaways[before[stop] - 1] if before[stop] > before[start] else None,
        )
        for start, stop in pairwise([*starts, len(sections)])
    ]


@dataclass(frozen=True)
class Trend:
    """How the longest level changed from its first engagements to its last."""

    level: Level
    averaged: int
    first_mu: float
    last_mu: float
    first_ratio: float
    last_ratio: float
    falling_from: int | None  # the engagement from which mu falls with speed for good

    @property
    def change(self) -> float:
        return self.last_mu / self.first_mu - 1


def trend_of(e: Engagement[Floats], levels: Sequence[Level]) -> Trend | None:
    level = max(reversed(levels), key=lambda level: level.count, default=None)
    if level is None or level.count < 4 or np.isnan(e.midpoint_mu[level.rows]).all():
        return None
    count = min(max(level.count // 4, 1), TREND_ENDS)
    mu, ratio = e.midpoint_mu[level.rows], (e.endpoint_mu / e.midpoint_mu)[level.rows]
    ends = [
        known_mean(values[rows]) for values in (mu, ratio) for rows in (slice(count), slice(-count, None))
    ]
    slope = e.mu_slope[level.rows]
    falling = np.flatnonzero(slope < 0)
    falling = falling[falling > np.flatnonzero(slope >= 0).max(initial=-1)]
    falling_from = level.rows.start + int(falling[0]) + 1 if len(falling) else None
    return Trend(level, count, ends[0], ends[1], ends[2], ends[3], falling_from)


@dataclass(frozen=True)
class SlipCurve:
    """Consecutive readings of continuous slip at one pressure and temperature."""

    readings: Sequence[SlipReading]
    slope: float  # of mu against sliding speed; NaN unless the speeds differ by more than a fifth

    @property
    def pressure(self) -> float:
        return mean(np.array([reading.pressure for reading in self.readings]))

    @property
    def temperature(self) -> float:
        return mean(np.array([reading.temperature for reading in self.readings]))


def slip_curves(slips: Sequence[SlipReading], pack: Pack) -> list[SlipCurve]:
    groups: list[list[SlipReading]] = []
    for slip in slips:
        first = groups[-1][0] if groups else slip
        pairs = (slip.force, first.force), (slip.pressure, first.pressure)
        moved = any(abs(now - then) > SAME_CONDITIONS * then for now, then in pairs)
        if not groups or moved or abs(slip.temperature - first.temperature) > SAME_TEMPERATURE:
            groups.append([])
        groups[-1].append(slip)
    curves = []
    for group in groups:
        speed, mu = np.array([(slip.speed * pack.radius, slip.mu) for slip in group]).T
        curves.append(SlipCurve(group, line(speed, mu)[0] if speed.max() > 1.2 * speed.min() else math.nan))
    return curves
