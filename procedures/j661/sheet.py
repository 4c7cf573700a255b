"""The readings of a typed log sheet: a table of section, temperature and mu, with no time."""

import math
from collections.abc import Iterator

from labstore.errors import InputError, suggestion
from labstore.kinds import TEMPERATURE
from labstore.roles import Role
from labstore.source import Data, Source
from labstore.units import Quantity
from procedures.audit.applications import section_named
from procedures.j661.readings import Reading, Readings
from procedures.j661.schedule import CYCLING, POINTS, PREPARATION, SECTIONS, J661Parameters, celsius


def read_sheet(source: Source, data: Data, p: J661Parameters) -> tuple[Readings, list[str]]:
    """The readings, and any warnings."""
    if not data.marks:
        raise source.missing(Role.TIME, "a J661 log (or section, which a log sheet)")
    signals, warnings = data.signals, []
    if Role.MU in signals:
        mu = signals[Role.MU]
    elif Role.NORMAL_FORCE in signals:
        mu = signals[Role.FRICTION_FORCE] / signals[Role.NORMAL_FORCE]
    else:
        mu = signals[Role.FRICTION_FORCE] / p.test_load.value
        warnings.append(
            f"The sheet gives no load. Mu was worked out with the test load, {p.texts['test_load']}."
        )
    if unlabelled := len(signals) - sum(mark.stop - mark.start for mark in data.marks):
        raise InputError(
            f"{source.path}: {unlabelled} rows name no section. Fill in the section on every row."
        )
    readings = Readings()
    for section, row in _rows(source, data):
        if section in PREPARATION or math.isnan(mu[row]):
            continue
        temperature = float(signals[Role.TEMPERATURE][row])
        place = f"{source.path}, row {row + 1} of the table ({section})"
        if not 0 <= mu[row] <= 1.5:
            raise InputError(f"{place}: a mu of {mu[row]:g} cannot be right. Check the cell and its unit.")
        if section in CYCLING:
            number = len(readings.of(section)) + 1
            known = None if math.isnan(temperature) else temperature
            readings.all.append(Reading(section, float(mu[row]), None, number, known))
            continue
        point = _point(section, temperature, p.start_tolerance.value, place)
        if readings.at(section, point):
            raise InputError(f"{place}: a second reading at {point} °F. Keep one of them.")
        readings.all.append(Reading(section, float(mu[row]), point, None, temperature))
    return readings, warnings


def _rows(source: Source, data: Data) -> Iterator[tuple[str, int]]:
    for mark in data.marks:
        section = section_named(mark.label, SECTIONS)
        if section is None:
            raise InputError(
                f'{source.path}: "{mark.label}" is no J661 section. {suggestion(mark.label, SECTIONS)}'
            )
        yield from ((section, row) for row in range(mark.start, mark.stop))


def _point(section: str, temperature: float, tolerance: float, place: str) -> int:
    for point in POINTS[section]:
        if abs(temperature - celsius(point)) <= tolerance:
            return point
    points = ", ".join(map(str, POINTS[section]))
    raise InputError(
        f"{place}: {Quantity(temperature, TEMPERATURE)} is none of this section's points ({points} °F). "
        "Check the temperature and its unit. Type a 10-minute value against the point that it stands for."
    )
