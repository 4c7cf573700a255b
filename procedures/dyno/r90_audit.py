"""Sorting a log's applications into the cycles of UN R90 Annex 9, and holding them against its schedule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.events import between
from labstore.kinds import COUNT, ROTATION, TEMPERATURE, TIME
from labstore.units import Quantity
from procedures.audit.applications import section_named
from procedures.dyno.audit import Audit, audit_of, impossible_friction, outside_the_schedule
from procedures.dyno.misses import Check, Checked, near
from procedures.dyno.r90_schedule import R90Parameters, cycle_name
from procedures.dyno.readings import Braking, Motion
from procedures.dyno.rows import in_sections
from procedures.dyno.traces import Traces
from procedures.findings import Deviation
from procedures.steps.stop_control import COOL_ENOUGH
from procedures.steps.stop_target import LINE_PRESSURE

NEW_CYCLE_RESTS = 1.5  # a pause of so many usual rests may start a new cycle
UNLOADED_TIME = 1.0  # s before an application, over which the speed without load is read


def in_cycles(applications: Sequence[Braking], p: R90Parameters) -> tuple[list[Braking], bool]:
    """The applications with their cycle as their section, and whether the log's labels told it."""
    names = [cycle_name(number) for number in range(1, p.cycles + 1)]
    applications = [a for a in applications if a.motion is not Motion.CRAWL]
    named = {
        label: section_named(label, names) or section_named(f"cycle {label}", names)
        for label in {a.label for a in applications if a.label}
    }
    if any(named.values()):
        return [replace(a, section=named.get(a.label) or "") for a in applications], True
    sorted_out: list[Braking] = []
    cycle = made = 0
    for application in applications:
        if sorted_out and _starts_a_cycle(sorted_out[-1], application, made, p):
            cycle, made = cycle + 1, 0
        sorted_out.append(replace(application, section=names[cycle] if cycle < len(names) else ""))
        made += 1
    return sorted_out, False


def _starts_a_cycle(before: Braking, application: Braking, made: int, p: R90Parameters) -> bool:
    """After a pause that cooled the brake for it, but not one that left it hot, or followed a warm-up."""
    paused = application.start - before.end > NEW_CYCLE_RESTS * p.off_time.value
    halfway = (before.peak_temperature + p.temperature.value) / 2
    was_warm_up = made == 1 and before.initial_temperature < p.temperature.value - COOL_ENOUGH
    if made >= p.applications:
        return (
            paused or application.initial_temperature <= p.temperature.value + p.temperature_tolerance.value
        )
    return paused and not was_warm_up and not application.initial_temperature > halfway


def without_warm_ups(applications: Sequence[Braking], p: R90Parameters) -> list[Braking]:
    """A drag that opens a later cycle below its starting temperature, and is one too many, only warmed it."""
    coldest = p.temperature.value - COOL_ENOUGH / 2
    warm_ups = {
        cycle[0].start
        for number in range(2, p.cycles + 1)
        if len(cycle := in_sections(applications, cycle_name(number))) > p.applications
        and cycle[0].initial_temperature < coldest
    }
    return [application for application in applications if application.start not in warm_ups]


def audit_cycles(traces: Traces, applications: Sequence[Braking], p: R90Parameters, pressure: float) -> Audit:
    checked, others = [], [*outside_the_schedule(in_sections(applications, ""))]
    for number in range(1, p.cycles + 1):
        name = cycle_name(number)
        cycle = in_sections(applications, name)
        if len(cycle) != p.applications:
            message = f"There were {len(cycle)} applications, where the schedule has {p.applications}."
            counts = Quantity(p.applications, COUNT), Quantity(len(cycle), COUNT)
            cut_short = not cycle or (len(cycle) < p.applications and cycle[-1] is applications[-1])
            others.append(
                Deviation("count", message, name, cycle[-1].end if cycle else None, *counts, cut_short)
            )
        for place, application in enumerate(cycle):
            checks = list(_checks(traces, application, p, pressure))
            if place:
                rest = application.start - cycle[place - 1].end
                checks.append(near("rest before it", rest, TIME, p.off_time.value, p.time_tolerance.value))
            else:
                checks.append(_start_check(application, p, is_first=number == 1))
            checked.append(Checked(name, place + 1, application.start, checks))
    return audit_of(checked, "application", [*others, *impossible_friction(applications)], traces)


def _checks(traces: Traces, application: Braking, p: R90Parameters, pressure: float) -> Iterator[Check]:
    yield near("pressure", application.pressure, LINE_PRESSURE, pressure, p.level_tolerance.value * pressure)
    yield near("duration", application.duration, TIME, p.on_time.value, p.time_tolerance.value)
    before = traces.speed[between(traces.time, application.start - UNLOADED_TIME, application.start)]
    unloaded = float(np.median(before)) if len(before) else math.nan
    yield near("speed without load", unloaded, ROTATION, p.speed.value, p.speed_tolerance.value)
    loaded = float(traces.speed[application.rows].min())
    yield Check("speed under load", loaded, ROTATION, lowest=p.lowest_speed.value)


def _start_check(application: Braking, p: R90Parameters, *, is_first: bool) -> Check:
    topic, measured = "starting temperature", application.initial_temperature
    if is_first:
        return Check(topic, measured, TEMPERATURE, highest=p.first_temperature.value, slack=1.0)
    return near(topic, measured, TEMPERATURE, p.temperature.value, p.temperature_tolerance.value)
