"""Which scheduled stop each logged one is: by its speeds, level and temperature, and by any label."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labstore.units import Floats
from procedures.audit.alignment import cheapest_alignment
from procedures.audit.applications import section_named
from procedures.dyno.readings import Braking, Motion
from procedures.expected import Expected
from procedures.steps.stop_target import STOP, StopTarget

# Costs. No pair costs as much as a missing stop and an extra one together, unless its label says so.
_MISSING, _EXTRA, _WARM_UP, _MOST_UNLIKE, _OTHER_LABEL = 1.5, 1.5, 0.6, 2.0, 3.0
_PLAINLY_ALIKE = 0.3
_TEMPERATURE_SCALE = 40.0  # K that cost as much as a factor of e in the level
_WARMER = 5.0  # K by which the next stop starts hotter, if this one may have been a warm-up


@dataclass(frozen=True)
class Due:
    section: str
    number: int  # within its section
    target: StopTarget


@dataclass(frozen=True)
class Matching:
    schedule: Sequence[Due]
    pairs: Sequence[tuple[Braking, Due]]
    warm_ups: Sequence[Braking]  # drags or snubs that brought the brake up to a stop's temperature
    strays: Sequence[Braking]  # what the schedule has no place for
    is_labelled: bool


def due_stops(expected: Sequence[Expected]) -> list[Due]:
    counts: dict[str, int] = {}
    targets = {wanted: StopTarget.from_expected(wanted) for wanted in set(expected) if wanted.kind == STOP}
    due = []
    for wanted in filter(targets.__contains__, expected):
        counts[wanted.section] = counts.get(wanted.section, 0) + 1
        due.append(Due(wanted.section, counts[wanted.section], targets[wanted]))
    return due


def match(applications: Sequence[Braking], schedule: Sequence[Due], radius: float | None) -> Matching:
    stops = [application for application in applications if application.motion is Motion.STOP]
    sections = {due.section for due in schedule}
    named = {label: section_named(label, sections) for label in {stop.label for stop in stops} if label}
    labels = np.array([named.get(stop.label) or "" for stop in stops], dtype=str)
    places = _places(stops, labels, schedule, radius or math.nan) if stops else []
    due_at = {
        stop.start: schedule[place] for stop, place in zip(stops, places, strict=True) if place is not None
    }
    pairs, warm_ups, strays = [], [], []
    last = max((place for place in places if place is not None), default=-1)
    following = schedule[last + 1] if last + 1 < len(schedule) else None
    for application in reversed(applications):
        if due := due_at.get(application.start):
            pairs.append((replace(application, section=due.section), due))
            following = due
        elif following and _warms_for(application, following.target):
            warm_ups.append(replace(application, section=following.section))
        elif application.motion is not Motion.CRAWL:
            strays.append(application)
    return Matching(schedule, pairs[::-1], warm_ups[::-1], strays[::-1], any(named.values()))


def _warms_for(application: Braking, target: StopTarget) -> bool:
    """A snub counts only if it began too cold to be the scheduled stop itself."""
    if target.start_temperature_degC is None or application.motion is Motion.CRAWL:
        return False
    slack = target.tolerances.temperature * (1 if application.motion is Motion.DRAG else -1)
    return application.initial_temperature < target.start_temperature_degC + slack


def _places(
    stops: Sequence[Braking], labels: NDArray[np.str_], schedule: Sequence[Due], radius: float
) -> list[int | None]:
    logged = {
        name: np.array([getattr(stop, name) for stop in stops])
        for name in (
            "initial_speed",
            "final_speed",
            "pressure",
            "torque",
            "deceleration",
            "initial_temperature",
        )
    }
    columns = {
        (section, target): _unlikeness(logged, target, radius)
        + _OTHER_LABEL * ~np.isin(labels, ["", section])
        for section, target in {(due.section, due.target) for due in schedule}
    }
    unlike = [columns[due.section, due.target] for due in schedule]
    # A long test that simply followed its schedule needs no table of every stop against every other.
    if len(stops) <= len(schedule) and all(unlike[n][n] < _PLAINLY_ALIKE for n in range(len(stops))):
        return list(range(len(stops)))
    before_warmer = np.diff(logged["initial_temperature"], append=np.nan) > _WARMER
    too_cold = [any(_warms_for(stop, target) for _, target in columns) for stop in stops]
    extra = np.where(before_warmer & too_cold, _WARM_UP, _EXTRA)
    return cheapest_alignment(np.column_stack(unlike), np.full(len(schedule), _MISSING), extra)


def _unlikeness(logged: dict[str, Floats], target: StopTarget, radius: float) -> Floats:
    """0 where a stop agrees with the target. What is not known costs nothing."""
    initial = logged["initial_speed"] * (radius if target.is_vehicle_speed else 1.0)
    if target.pressure_Pa:
        lowest, highest = target.pressure_range
        level = logged["pressure"] / (1 - (target.modulation_depth or 0.0) / 2)
        level = level / np.clip(level, lowest, highest)
    else:
        level = (
            logged["torque"] if target.torque_Nm else logged["deceleration"] * radius
        ) / target.level.value
    wanted = math.nan if target.start_temperature_degC is None else target.start_temperature_degC
    parts = [
        2 * np.abs(np.log(initial / target.initial_speed)),
        2
        * np.abs(logged["final_speed"] / logged["initial_speed"] - target.final_speed / target.initial_speed),
        2 * np.abs(np.log(np.maximum(level, 0.01))),
        np.minimum(np.abs(logged["initial_temperature"] - wanted) / _TEMPERATURE_SCALE, 1.0),
    ]
    unlike: Floats = np.minimum(np.nansum(parts, axis=0), _MOST_UNLIKE)
    return unlike
