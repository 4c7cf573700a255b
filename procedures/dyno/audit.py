"""Stops held against their schedule: what is missing, what is extra, and what was off."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from analysis.events import runs_of
from labstore.exhibits import Phrase
from labstore.kinds import COUNT, FREQUENCY, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.units import Quantity
from procedures.dyno.matching import Matching
from procedures.dyno.misses import Check, Checked, deviations_of, near, numbered, unchecked
from procedures.dyno.readings import Braking, Motion
from procedures.dyno.traces import Traces
from procedures.findings import Deviation
from procedures.steps.stop_target import LINE_PRESSURE, StopTarget

RELEASE_TIME = 0.15  # s for which a brake may go on slowing the flywheel beyond the final speed
PLAUSIBLE_MU = (0.01, 1.5)


@dataclass(frozen=True)
class Audit:
    deviations: Sequence[Deviation] = ()
    warnings: Sequence[Phrase] = ()
    is_whole: bool = False  # whether every condition of the schedule could be checked


def audit_of(checked: Sequence[Checked], noun: str, others: Sequence[Deviation], traces: Traces) -> Audit:
    warnings = []
    assumed = [role.label for role in traces.setup.constants if role in (Role.PRESSURE, Role.SPEED)]
    if topics := [*unchecked(checked), *assumed]:
        needs = "" if traces.setup.rolling_radius else " A vehicle's speeds need rolling_radius in the setup."
        hint = needs if noun == "stop" and "initial speed" in topics else ""
        warnings.append(
            f"The log does not show, and so the audit could not check: {', '.join(topics)}.{hint}"
        )
    deviations = [*others, *deviations_of(checked, noun)]
    deviations.sort(key=lambda deviation: math.inf if deviation.time is None else deviation.time)
    return Audit(deviations, warnings, is_whole=not topics)


def audit_stops(traces: Traces, matching: Matching, *, allow_drags: bool) -> Audit:
    checked, last_start = [], None
    for stop, due in matching.pairs:
        checks = list(_checks(traces, stop, due.target, last_start))
        checked.append(Checked(due.section, due.number, stop.start, checks))
        last_start = stop.start
    strays = [stray for stray in matching.strays if not (allow_drags and stray.motion is Motion.DRAG)]
    stops = [stop for stop, _ in matching.pairs]
    others = [*_missing(matching), *outside_the_schedule(strays), *impossible_friction(stops)]
    return audit_of(checked, "stop", others, traces)


def outside_the_schedule(strays: Sequence[Braking]) -> Iterator[Deviation]:
    if strays:
        times = "once" if len(strays) == 1 else f"{len(strays)} times"
        total = Quantity(sum(stray.duration for stray in strays), TIME)
        message = (f"The brake was applied outside the schedule, {times}, for ", total, " in all.")
        yield Deviation("count", message, time=strays[0].start, measured=total)


def impossible_friction(applications: Sequence[Braking]) -> Iterator[Deviation]:
    if wrong := next((a for a in applications if a.mu < PLAUSIBLE_MU[0] or a.mu > PLAUSIBLE_MU[1]), None):
        message = f"A mu of {wrong.mu:.3g} cannot be right. Check the sensors, their units and the setup."
        yield Deviation("reading", message, wrong.section, wrong.start, unfinished=True)


def _missing(matching: Matching) -> Iterator[Deviation]:
    """A stop that was left out is a deviation. A section that is absent, or an early end, is incomplete."""
    found = {(due.section, due.number): stop for stop, due in matching.pairs}
    last = matching.pairs[-1][1].section if matching.pairs else None
    for section, group in groupby(matching.schedule, key=lambda due: due.section):
        numbers = [due.number for due in group]
        if not (absent := [number for number in numbers if (section, number) not in found]):
            continue
        present = [found[section, number] for number in numbers if (section, number) in found]
        count = f"There {'was 1 stop' if len(present) == 1 else f'were {len(present)} stops'}"
        lacking = f" Not found: {numbered('stop', absent)}." if present else ""
        yield Deviation(
            "count",
            f"{count}, where the schedule has {len(numbers)}.{lacking}",
            section,
            present[-1].end if present else None,
            Quantity(len(numbers), COUNT),
            Quantity(len(present), COUNT),
            unfinished=not present or (section == last and absent[-1] == numbers[-1]),
        )


def _checks(traces: Traces, stop: Braking, target: StopTarget, last_start: float | None) -> Iterator[Check]:
    tolerances, radius = target.tolerances, traces.setup.rolling_radius or math.nan
    scale, kind = radius if target.is_vehicle_speed else 1.0, target.speed_kind
    slack, final = tolerances.speed * target.initial_speed, target.final_speed
    yield near("initial speed", stop.initial_speed * scale, kind, target.initial_speed, slack)
    if stop.final_speed * scale < final:
        slack += RELEASE_TIME * stop.deceleration * scale
    yield near("final speed", stop.final_speed * scale, kind, final, slack)
    yield from _level_checks(traces, stop, target, radius)
    if (temperature := target.start_temperature_degC) is not None:
        measured = stop.initial_temperature
        yield near("starting temperature", measured, TEMPERATURE, temperature, tolerances.temperature)
    if target.cycle_time_s is not None and last_start is not None:
        yield near("cycle time", stop.start - last_start, TIME, target.cycle_time_s, tolerances.time)


def _level_checks(traces: Traces, stop: Braking, target: StopTarget, radius: float) -> Iterator[Check]:
    share, level = target.tolerances.level, target.level
    if target.modulation_Hz and target.modulation_depth:
        yield near("peak pressure", stop.peak_pressure, LINE_PRESSURE, level.value, share * level.value)
        dumps = runs_of(traces.pressure[stop.window] < level.value * (1 - target.modulation_depth / 2))
        time = traces.time[stop.window]
        span = max(float(time[-1] - time[0]), 1 / target.modulation_Hz)
        rate = math.nan if math.isnan(stop.pressure) else len(dumps) / span
        slack = share * target.modulation_Hz + 2 / span  # a period may be lost at either end
        yield near("rate of pressure dumps", rate, FREQUENCY, target.modulation_Hz, slack)
    elif target.pressure_Pa:
        lowest, highest = target.pressure_range
        slack = share * min(max(stop.pressure, lowest), highest)
        yield Check("pressure", stop.pressure, LINE_PRESSURE, lowest, highest, slack)
    else:
        measured = stop.torque if target.torque_Nm else stop.deceleration * radius
        limit = target.pressure_limit_Pa or math.inf
        held_back = stop.peak_pressure >= (1 - share) * limit  # the limit excuses a level that falls short
        lowest = -math.inf if held_back else level.value
        yield Check(level.kind.name, measured, level.kind, lowest, level.value, share * level.value)
        if target.pressure_limit_Pa:
            yield Check(
                "peak pressure", stop.peak_pressure, LINE_PRESSURE, highest=limit, slack=share * limit
            )
