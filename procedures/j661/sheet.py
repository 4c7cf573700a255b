"""The readings of a typed log sheet: a table of section, temperature and mu, with no time."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labstore.errors import InputError, suggestion
from labstore.kinds import FORCE
from labstore.roles import Role
from labstore.source import Data, Source
from labstore.units import Floats, Quantity
from procedures.audit.applications import section_named
from procedures.findings import Deviation
from procedures.j661.readings import Reading, Readings, is_possible
from procedures.j661.schedule import CYCLING, POINTS, PREPARATION, SECTIONS, J661Parameters, celsius
from procedures.sliding import only_rows

_SUMMARY_WORDS = ("normal", "hot", "code", "friction code", "class", "average", "mean")


def with_typed_mu(source: Source, data: Data) -> Data:
    """Where a sheet has both, its mu counts and not its force, unless the setup names the force."""
    if Role.MU in data.signals or Role.FRICTION_FORCE in source.setup.channels:
        return data
    typed = source.load(Role.NORMAL_FORCE, Role.MU, Role.TEMPERATURE)
    return typed if Role.MU in typed.signals and np.isfinite(typed.signals[Role.MU]).any() else data


def without_summary(data: Data) -> Data:
    """A lab's own means and code, typed under the table, are no readings."""
    keep = np.ones(len(data.signals), dtype=bool)
    for mark in data.marks:
        if mark.label.strip().casefold().startswith(_SUMMARY_WORDS):
            keep[mark.start : mark.stop] = np.isfinite(data.signals[Role.TEMPERATURE][mark.start : mark.stop])
    if not (count := int((~keep).sum())):
        return data
    warning = "The sheet's own summary was left out. The means and the code come from its readings."
    return only_rows(data, keep, {"the sheet's own summary": count}, warning)


def load_deviations(source: Source, data: Data, p: J661Parameters) -> Iterator[Deviation]:
    """Of a sheet that gives its load: the worst in each section."""
    if (load := data.signals.get(Role.NORMAL_FORCE)) is None:
        return
    wanted, worst = p.test_load, dict[str, float]()
    for section, row in _rows(source, data):
        if abs(load[row] - wanted.value) > abs(worst.get(section, wanted.value) - wanted.value):
            worst[section] = float(load[row])
    for section, value in worst.items():
        if section not in PREPARATION and abs(value / wanted.value - 1) > p.load_tolerance.value:
            measured = Quantity(value, FORCE)
            message = ("The load was ", measured, ", where the schedule has ", wanted, ".")
            yield Deviation("load", message, section, None, wanted, measured)


def read_sheet(source: Source, data: Data, p: J661Parameters) -> tuple[Readings, Data]:
    """The readings, and the data with an account of how they were taken."""
    if not data.marks:
        raise InputError(
            f"{source.path}: a J661 log needs a column for time, and a log sheet one for section. It has: "
            f"{', '.join(source.offered[:40])}. Name the one or the other in a setup file (--setup), under "
            '[channels]: time = "its heading", or section = "its heading".'
        )
    if unlabelled := len(data.signals) - sum(mark.stop - mark.start for mark in data.marks):
        raise InputError(
            f"{source.path}: {unlabelled} rows name no section. Fill in the section on every row."
        )
    mu, warnings = _mu_of(data, p)
    readings, seen, empty = Readings(), Counter[str](), []
    for section, row in _rows(source, data):
        seen[section] += 1
        if section in PREPARATION:
            continue
        in_table = f"row {row + 1} of the table ({section})"
        if math.isnan(mu[row]):
            empty.append(in_table)
            continue
        place, temperature = f"{source.path}, {in_table}", float(data.signals[Role.TEMPERATURE][row])
        if not is_possible(mu[row]):
            raise InputError(f"{place}: a mu of {mu[row]:g} cannot be right. Check the cell and its unit.")
        if section in CYCLING:
            known = None if math.isnan(temperature) else temperature
            readings.all.append(Reading(section, float(mu[row]), None, seen[section], known))
            continue
        point = _point(section, temperature, p.start_tolerance.value, place)
        if readings.at(section, point):
            raise InputError(f"{place}: a second reading at {point} °F. Keep one of them.")
        readings.all.append(Reading(section, float(mu[row]), point, None, temperature))
    if empty:
        more = f" and {len(empty) - 1} more" if empty[1:] else ""
        warnings.append(f"Left out for want of a mu: {empty[0]}{more}.")
    unread = {"no value for mu": len(empty), "burnish or reseat": sum(seen[name] for name in PREPARATION)}
    left_out = {**data.rows_left_out, **{reason: count for reason, count in unread.items() if count}}
    return readings, replace(data, rows_left_out=left_out, warnings=[*data.warnings, *warnings])


def _mu_of(data: Data, p: J661Parameters) -> tuple[Floats, list[str]]:
    """Of each row, and any warning."""
    signals = data.signals
    if Role.MU in signals:
        return signals[Role.MU], []
    if Role.NORMAL_FORCE in signals:
        with np.errstate(divide="ignore", invalid="ignore"):
            return signals[Role.FRICTION_FORCE] / signals[Role.NORMAL_FORCE], []
    warning = f"The sheet gives no load. Mu was worked out with the test load, {p.texts['test_load']}."
    return signals[Role.FRICTION_FORCE] / p.test_load.value, [warning]


def _rows(source: Source, data: Data) -> Iterator[tuple[str, int]]:
    for mark in (mark for mark in data.marks if mark.stop > mark.start):
        section = section_named(mark.label, SECTIONS)
        if section is None:
            raise InputError(
                f'{source.path}, row {mark.start + 1} of the table: "{mark.label}" is no J661 section. '
                f"{suggestion(mark.label, SECTIONS)}"
            )
        yield from ((section, row) for row in range(mark.start, mark.stop))


def _point(section: str, temperature: float, tolerance: float, place: str) -> int:
    for point in POINTS[section]:
        if abs(temperature - celsius(point)) <= tolerance:
            return point
    if math.isnan(temperature):
        raise InputError(f"{place}: the temperature is empty. Type the point that the reading belongs to.")
    points = ", ".join(map(str, POINTS[section]))
    raise InputError(
        f"{place}: {temperature * 1.8 + 32:.0f} °F ({temperature:.0f} °C) is none of this section's points "
        f"({points} °F). Check the temperature and its unit. "
        "Type a 10-minute value against the point that it stands for."
    )
