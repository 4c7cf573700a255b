"""What J286 asks of the machine, and what a schedule asks of each engagement, breakaway and slip."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from labstore.exhibits import Phrase
from labstore.kinds import (
    COUNT,
    ENERGY,
    FORCE,
    FREQUENCY,
    INERTIA,
    PRESSURE,
    ROTATION,
    TEMPERATURE,
    TIME,
    Kind,
)
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Floats, Quantity
from procedures.audit.applications import section_named
from procedures.expected import Expected
from procedures.findings import Deviation
from procedures.no2.engagement import Engagement
from procedures.no2.pack import Pack
from procedures.no2.survey import Survey
from procedures.steps.clutch import BREAKAWAY, ENGAGEMENT, SLIP, missed_inertia
from procedures.steps.groups import section_title

SAMPLED_ROLES = (Role.TORQUE, Role.PRESSURE, Role.SPEED, Role.TEMPERATURE)
RATE_SLACK = 0.01  # share, for time stamps that were rounded
SPEED_SLACK = 0.01  # rad/s; the least tolerance, since 2 % of a breakaway's speed cannot be measured
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Logged:
    """The applications of one kind, in order."""

    kind: str
    time: Floats
    duration: Floats
    speed: Floats
    pressure: Floats
    force: Floats
    temperature: Floats
    labels: Sequence[str]


def logged_in(survey: Survey, e: Engagement[Floats]) -> list[Logged]:
    breakaways = [
        (b.start, math.nan, b.speed, b.pressure, b.force, b.initial_temperature) for b in survey.breakaways
    ]
    by_application = defaultdict(list)
    for slip in survey.slips:
        by_application[slip.applied_at].append(slip)
    longest = (max(own, key=lambda slip: slip.end - slip.start) for own in by_application.values())
    slips = [
        (s.applied_at, s.applied_for, s.speed, s.pressure, s.force, s.initial_temperature) for s in longest
    ]
    unknown = np.full(len(e.start), np.nan)
    tables = {
        ENGAGEMENT: np.array([e.start, unknown, e.initial_speed, e.pressure, e.force, e.initial_temperature]),
        BREAKAWAY: np.reshape(breakaways, (-1, 6)).T,
        SLIP: np.reshape(slips, (-1, 6)).T,
    }
    return [
        Logged(kind, time, duration, speed, pressure, force, temperature, survey.labels_at(time))
        for kind, (time, duration, speed, pressure, force, temperature) in tables.items()
    ]


def flywheel_energy(e: Engagement[Floats], pack: Pack) -> Floats:
    return pack.inertia * e.initial_speed**2 / 2


def machine_deviations(source: Source, survey: Survey, e: Engagement[Floats]) -> Iterator[Deviation]:
    p, numbers = survey.parameters, np.arange(len(e.start))
    least = p.least_sample_rate.value
    check = _Check(ENGAGEMENT, "", numbers, e.start)
    slow = e.sample_rate < least * (1 - RATE_SLACK)
    yield from check.where(slow, "sampling rate", e.sample_rate, least, FREQUENCY, "J286 asks for at least ")
    for stream in source.manifest.streams if source.manifest and not slow.any() else ():
        roles = [channel.role for channel in stream.channels if channel.role in SAMPLED_ROLES]
        if roles and stream.rate_hz and stream.rate_hz < least * (1 - RATE_SLACK):
            rate = Quantity(stream.rate_hz, FREQUENCY)
            said = (
                f"The {' and '.join(map(str, roles))} was sampled at ",
                rate,
                ", where J286 asks for at least ",
            )
            yield Deviation(
                "sampling rate", (*said, p.least_sample_rate, "."), "", None, p.least_sample_rate, rate
            )
    stored = flywheel_energy(e, survey.pack)
    off = np.abs(e.energy - stored) > p.energy_tolerance.value * stored
    mend = " Check the inertia in the setup file, and the calibration of torque and speed."
    yield from check.where(off, "energy", e.energy, stored, ENERGY, "the flywheel held ", mend)
    if len(partial := np.flatnonzero(np.isnan(e.stop_time))):
        first = int(partial[0])
        message = (
            f"{_which(ENGAGEMENT, partial, len(numbers))}the log does not hold both the torque's rise and "
            "the lock-up, so some figures are not known."
        )
        cut_off = bool(partial[-1] == numbers[-1] and e.end[-1] >= survey.last_time)
        yield Deviation("end", message, time=float(e.start[first]), unfinished=cut_off)


def sections_of(logged: Sequence[Logged], schedule: Sequence[Expected]) -> tuple[list[list[str]], bool]:
    """Each application's section, and whether that came from counting rather than from labels."""
    names = {wanted.section for wanted in schedule}
    meant = {label: section_named(label, names) for one in logged for label in set(one.labels)}
    if not schedule or any(meant.values()) or names == {""}:
        return [[meant[label] or label for label in one.labels] for one in logged], False
    sections = []
    for one in logged:
        due = [wanted.section for wanted in schedule if _kind(wanted) == one.kind] or [""]
        sections.append([due[min(place, len(due) - 1)] for place in range(len(one.time))])
    return sections, True


def schedule_deviations(
    logged: Sequence[Logged], sections: Sequence[Sequence[str]], schedule: Sequence[Expected], pack: Pack
) -> Iterator[Deviation]:
    due, found = defaultdict(list), defaultdict(list)
    for wanted in schedule:
        due[wanted.section, _kind(wanted)].append(wanted)
    for one, own in zip(logged, sections, strict=True):
        for row, section in enumerate(own):
            found[section, one.kind].append(row)
    by_kind = {one.kind: one for one in logged}
    names = list(dict.fromkeys(section for section, _ in due))
    began = {
        name: min((by_kind[k].time[r[0]] for (s, k), r in found.items() if s == name), default=None)
        for name in names
    }
    reached = [(name, float(time)) for name, time in began.items() if time is not None]
    unreached = names[names.index(reached[-1][0]) + 1 :] if reached else names
    for (before, early), (after, late) in pairwise(reached):
        if late < early:
            yield Deviation(
                "order", f"{section_title(after)} came before {section_title(before).lower()}.", after, late
            )
    for section, kind in dict.fromkeys([*due, *found]):
        if section in unreached:
            continue
        wanted_here, rows = (
            due.get((section, kind), []),
            np.array(found.get((section, kind), []), dtype=np.intp),
        )
        if len(rows) != len(wanted_here):
            message = f"The count of {kind}s was {len(rows)}, where the schedule has {len(wanted_here)}."
            counts = Quantity(len(wanted_here), COUNT), Quantity(len(rows), COUNT)
            is_short = len(rows) < len(wanted_here) and (not len(rows) or section == reached[-1][0])
            yield Deviation("count", message, section, None, *counts, unfinished=is_short)
        if paired := min(len(rows), len(wanted_here)):
            yield from _conditions(by_kind[kind], rows[:paired], wanted_here[:paired], pack)
    if unreached:
        since = f"Everything from {section_title(unreached[0]).lower()} on" if reached else "The whole test"
        yield Deviation("count", f"{since} is missing.", unreached[0], unfinished=True)
    yield from _inertia(schedule, pack)


def _kind(wanted: Expected) -> str:
    """A script's `Drag` or `Apply` is continuous slip."""
    return wanted.kind if wanted.kind in (ENGAGEMENT, BREAKAWAY) else SLIP


def _conditions(one: Logged, rows: Rows, due: Sequence[Expected], pack: Pack) -> Iterator[Deviation]:
    check, tolerances = _Check(one.kind, due[0].section, rows, one.time[rows]), due[0].tolerances

    def column(values: Iterator[float | None]) -> Floats:
        return np.array(list(values), dtype=float)

    level, speed = column(w.level for w in due), column(w.speed for w in due)
    held = np.array([_held(w) for w in due])
    for topic, measured, kind in (
        ("pressure", one.pressure[rows], PRESSURE),
        ("lining pressure", one.force[rows] * pack.faces / pack.area, PRESSURE),
        ("load", one.force[rows], FORCE),
    ):
        wanted = np.where(held == topic, level, np.nan)
        yield from check.near(topic, measured, wanted, tolerances.load * level, kind)
    slack = np.maximum(tolerances.speed * speed, SPEED_SLACK)
    yield from check.near("speed", one.speed[rows], speed, slack, ROTATION)
    fluid, slack_in_kelvin = column(w.figure("fluid_degC") for w in due), tolerances.start_temperature
    yield from check.near("fluid temperature", one.temperature[rows], fluid, slack_in_kelvin, TEMPERATURE)
    for topic, taken, allowed in (
        ("duration", one.duration[rows], column(w.longest for w in due)),
        ("cycle time", np.r_[np.diff(one.time[rows]), np.nan], column(w.figure("cycle_s") for w in due)),
    ):
        yield from check.near(topic, taken, allowed, tolerances.time, TIME)


def _held(wanted: Expected) -> str:
    return "lining pressure" if wanted.figure("on_lining") else wanted.role.label


def beyond_checking(schedule: Sequence[Expected], measured: Collection[Role], pack: Pack) -> list[str]:
    """The schedule's conditions that a log of the `measured` roles cannot show."""
    has_force = Role.NORMAL_FORCE in measured or (Role.PRESSURE in measured and pack.actuator is not None)
    is_shown = {
        "pressure": Role.PRESSURE in measured,
        "lining pressure": has_force and math.isfinite(pack.area),
        "load": has_force,
        "fluid temperature": Role.TEMPERATURE in measured,
        "inertia": math.isfinite(pack.inertia),
    }
    lacking = [topic for topic, shown in is_shown.items() if not shown]
    return [topic for topic in lacking if any(_asks_for(wanted, topic) for wanted in schedule)]


def _asks_for(wanted: Expected, topic: str) -> bool:
    figure = {"fluid temperature": "fluid_degC", "inertia": "inertia_kgm2"}.get(topic)
    return wanted.figure(figure) is not None if figure else _held(wanted) == topic


def _inertia(schedule: Sequence[Expected], pack: Pack) -> Iterator[Deviation]:
    for wanted in schedule:
        if missed := missed_inertia(wanted, pack.inertia):
            fitted, due = Quantity(pack.inertia, INERTIA), Quantity(missed, INERTIA)
            message = ("The flywheel's inertia was ", fitted, ", where the schedule has ", due, ".")
            yield Deviation("inertia", message, expected=due, measured=fitted)
            return


@dataclass(frozen=True, eq=False)
class _Check:
    """Gives one deviation for all the applications that missed in one way, however many they are."""

    kind: str
    section: str
    rows: Rows
    time: Floats

    def near(
        self, topic: str, measured: Floats, wanted: Floats, slack: Floats | float, kind: Kind
    ) -> Iterator[Deviation]:
        return self.where(np.abs(measured - wanted) > slack, topic, measured, wanted, kind)

    def where(
        self,
        off: NDArray[np.bool_],
        topic: str,
        measured: Floats,
        limit: Floats | float,
        kind: Kind,
        standard: str = "the schedule has ",
        mend: str = "",
    ) -> Iterator[Deviation]:
        if not off.any():
            return
        limits = np.broadcast_to(limit, measured.shape)
        worst = int(np.where(off, np.abs(measured - limits), -1.0).argmax())
        decimals = 2 if kind is ROTATION and limits[worst] < 5 else 1 if kind is TEMPERATURE else None
        was, due = (Quantity(float(values[worst]), kind, decimals) for values in (measured, limits))
        which = _which(self.kind, self.rows[off], len(self.rows), ", at worst")
        message: Phrase = (which, f"the {topic} was ", was, f", where {standard}", due, ".", mend)
        yield Deviation(topic, message, self.section, float(self.time[off.argmax()]), due, was)


def _which(kind: str, rows: Rows, out_of: int, if_many: str = "") -> str:
    if len(rows) == 1:
        return f"{kind.capitalize()} {rows[0] + 1}: "
    return f"{len(rows)} of {out_of} {kind}s, from number {rows[0] + 1} to {rows[-1] + 1}{if_many}: "
