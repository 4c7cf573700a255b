"""Which scheduled application each logged one is, found as the cheapest alignment of the two sequences."""

import math
from collections.abc import Sequence

import numpy as np

from labstore.roles import Role
from labstore.units import Floats
from procedures.audit.applications import Application, Log
from procedures.expected import Expected

_EXTRA = 2.5  # the cost of a logged application that the schedule does not have
_MISSING_REPEAT = 0.5
_MISSING = 1.5
_MISSING_IF_COOL = 0.3  # it is left out by rule when the drag before it stayed cool
_TEMPERATURE_SCALE = 40.0  # K that cost as much as a factor of e in load or time


def align(log: Log, applications: Sequence[Application], schedule: Sequence[Expected]) -> list[int | None]:
    """For each application, its place in the schedule, or None if it is an extra one."""
    missing = np.array([_missing_cost(schedule, place) for place in range(len(schedule))])
    extra = np.full(len(applications), _EXTRA)
    return cheapest_alignment(_unlikeness(log, applications, schedule), missing, extra)


def cheapest_alignment(unlike: Floats, missing: Floats, extra: Floats) -> list[int | None]:
    """From the costs of each pair, of leaving out each scheduled application, and of each logged extra one.

    A schedule that is left unfinished costs nothing, so a log that was cut short aligns with its start.
    """
    skipped = np.r_[0.0, np.cumsum(missing)]
    cost = np.empty((len(extra) + 1, len(missing) + 1))
    cost[0] = skipped
    for row in range(len(extra)):
        step = np.minimum(cost[row] + extra[row], np.r_[np.inf, cost[row, :-1] + unlike[row]])
        cost[row + 1] = np.minimum.accumulate(step - skipped) + skipped
    places: list[int | None] = []
    row, place = len(extra), int(np.argmin(cost[-1]))
    while row:
        if math.isclose(cost[row, place], cost[row - 1, place] + extra[row - 1], abs_tol=1e-9):
            places.append(None)
            row -= 1
        elif place and math.isclose(
            cost[row, place], cost[row - 1, place - 1] + unlike[row - 1, place - 1], abs_tol=1e-9
        ):
            places.append(place - 1)
            row, place = row - 1, place - 1
        else:
            place -= 1
    return places[::-1]


def sections_from_signals(log: Log, schedule: Sequence[Expected]) -> list[str]:
    """Each application's section. An extra one joins the neighbour's section that it is most like."""
    places = align(log, log.applications, schedule)
    unlike = _unlikeness(log, log.applications, schedule)
    sections = []
    for row, place in enumerate(places):
        before = next((p for p in reversed(places[:row]) if p is not None), None)
        after = next((p for p in places[row:] if p is not None), None)
        near = [p for p in (before, after) if p is not None] if place is None else [place]
        best = min(near, key=unlike[row].__getitem__, default=None)
        is_stray = best is None or (place is None and unlike[row, best] > _EXTRA)
        sections.append("" if best is None or is_stray else schedule[best].section)
    return sections


def _missing_cost(schedule: Sequence[Expected], place: int) -> float:
    if schedule[place].at_temperature is not None:
        follows_drag = place > 0 and schedule[place - 1].is_drag
        return _MISSING_IF_COOL if follows_drag else _MISSING_REPEAT * 1.2
    return _MISSING if schedule[place].is_drag else _MISSING_REPEAT


def _unlikeness(log: Log, applications: Sequence[Application], schedule: Sequence[Expected]) -> Floats:
    """One row per application and one column per scheduled one; 0 where they agree."""
    speeds = log.signals.get(Role.SPEED)
    level = np.array([a.pulse.level for a in applications])
    duration = np.array([a.pulse.duration for a in applications])
    speed = np.array([np.nan if speeds is None else np.median(speeds[a.steady]) for a in applications])
    start = np.array([log.start_temperature(a) for a in applications])
    peak = np.array([log.peak_temperature(a) for a in applications])

    def column(wanted: Expected) -> Floats:
        shortest = (wanted.shortest or 1.0) / (4 if wanted.until_temperature is not None else 1)
        low, high = wanted.start or wanted.hold or (None, None)
        parts = [
            np.abs(np.log(level / wanted.level)),
            np.abs(np.log(np.maximum(np.abs(speed), 0.1) / (wanted.speed or np.nan))),
            _outside(np.log(duration), math.log(shortest), math.log(wanted.longest or math.inf)),
            np.minimum(_outside(start, low, high) / _TEMPERATURE_SCALE, 2.0),
        ]
        if wanted.until_temperature is not None:  # a drag to a temperature warms the machine markedly
            parts.append(_outside(peak - start, _TEMPERATURE_SCALE, None) / _TEMPERATURE_SCALE)
        total: Floats = np.nansum(parts, axis=0)
        return total

    columns = {wanted: column(wanted) for wanted in set(schedule)}
    return np.column_stack([columns[wanted] for wanted in schedule])


def _outside(values: Floats, low: float | None, high: float | None) -> Floats:
    return np.abs(values - np.clip(values, -np.inf if low is None else low, np.inf if high is None else high))
