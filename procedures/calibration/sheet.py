"""The calibration file: one input's certificate and reference points, as a person types them."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from analysis.calibration import UNCORRECTED, Correction, fit_correction
from labstore import kinds
from labstore.catalogue.calibrations import store_calibration, withdraw_calibration
from labstore.catalogue.tables import Calibration
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.roles import Role
from labstore.tomlfile import TomlTable, validate
from labstore.units import Quantity, parse
from procedures.calibration.in_force import refresh_copy, today, wiring_of
from rig.bench import Rig

# The limits act on corrected values. A slope far from 1, or a large offset as of K for °C, is a wrong unit
# or scale, and would blind them.
PLAUSIBLE_SLOPES = (0.8, 1.25)
_LARGEST_SHIFT = 0.25  # of the range from zero to the limits
_LARGEST_SHARE = 0.2


def _day(value: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f'"{value}" is not a date. Write it as 2026-03-31.') from None


Day = Annotated[date, BeforeValidator(_day)]


class Point(TomlTable):
    reference: str
    indicated: str


class Sheet(TomlTable):
    input: str
    sensor: str | None = None  # by default, the one that the rig file names
    certificate: str = Field(min_length=1)
    calibrated_on: Day
    due_on: Day
    calibrated_by: str | None = None
    relative_uncertainty: str | None = None
    absolute_uncertainty: str | None = None
    coverage_factor: float = Field(default=2.0, ge=1, le=5)
    degree: int = Field(default=1, ge=1, le=3)
    points: list[Point] = Field(default_factory=list)


def role_of_input(rig: Rig, name: str) -> Role:
    roles = {input_name: spec.role for input_name, spec in rig.spec.inputs.items() if spec.role}
    if name not in roles:
        raise InputError(f'{rig.spec.name} has no input "{name}" with a role. {suggestion(name, roles)}')
    return roles[name]


def difference_kind(role: Role) -> Kind:
    """The kind of an error in that role. An error of 2 °F is not one of −17 °C."""
    return kinds.TEMPERATURE_DIFFERENCE if role.kind is kinds.TEMPERATURE else role.kind


def fit_sheet(tables: Mapping[str, Any], rig: Rig, place: object = "calibration") -> Calibration:
    """Check and fit the tables of a calibration file. Nothing is stored."""
    sheet = validate(Sheet, tables, place)
    try:
        role = role_of_input(rig, sheet.input)
        sensor = _sensor(sheet, rig)
        _check_dates(sheet)
        correction = _correction(sheet, role, rig)
        relative, absolute = _stated_uncertainty(sheet, role)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    return Calibration(
        **sheet.model_dump(include={"input", "certificate", "calibrated_on", "due_on", "calibrated_by"}),
        sensor=sensor,
        role=role.value,
        rig=rig.spec.name,
        wiring=wiring_of(rig, sheet.input),
        indicated=list(correction.indicated),
        reference=list(correction.reference),
        coefficients=list(correction.coefficients),
        relative_uncertainty=relative,
        absolute_uncertainty=math.hypot(absolute, sheet.coverage_factor * (correction.scatter or 0.0)),
        coverage_factor=sheet.coverage_factor,
    )


def enter(calibration: Calibration) -> Calibration:
    """Store what `fit_sheet` gave. It is in force from the next run on."""
    stored = store_calibration(calibration)
    refresh_copy(stored.rig)
    return stored


def withdraw(calibration_id: int, reason: str) -> None:
    refresh_copy(withdraw_calibration(calibration_id, reason).rig)


def _sensor(sheet: Sheet, rig: Rig) -> str:
    fitted = rig.spec.inputs[sheet.input].sensor
    if fitted and sheet.sensor and fitted != sheet.sensor:
        raise InputError(
            f'sensor: the rig file has "{fitted}" on this input, not "{sheet.sensor}". Mend one.'
        )
    if not (sensor := fitted or sheet.sensor):
        raise InputError('the key "sensor" is missing. Add it, with the sensor\'s serial number.')
    return sensor


def _check_dates(sheet: Sheet) -> None:
    if sheet.calibrated_on > today():
        raise InputError(f"calibrated_on: {sheet.calibrated_on} has not come yet. Check the date.")
    if sheet.due_on <= sheet.calibrated_on:
        raise InputError(f"due_on: {sheet.due_on} is not after calibrated_on. Check the dates.")


def _read(text: str, kind: Kind, key: str) -> float:
    try:
        return parse(text, kind)
    except InputError as error:
        raise InputError(f"{key}: {error}") from error


def _correction(sheet: Sheet, role: Role, rig: Rig) -> Correction:
    if not sheet.points:  # the certificate says that the sensor reads true
        return Correction(UNCORRECTED)
    numbered = list(enumerate(sheet.points, start=1))
    indicated = [_read(point.indicated, role.kind, f"point {n}, indicated") for n, point in numbered]
    reference = [_read(point.reference, role.kind, f"point {n}, reference") for n, point in numbered]
    correction = fit_correction(indicated, reference, sheet.degree)
    span = [*indicated, *filter(math.isfinite, rig.spec.bounds(sheet.input))]
    for slope in correction.slopes(min(span), max(span)):
        if not PLAUSIBLE_SLOPES[0] <= slope <= PLAUSIBLE_SLOPES[1]:
            raise InputError(
                f"the correction has a slope of {slope:.3g} within the input's limits, where "
                f"{PLAUSIBLE_SLOPES[0]} to {PLAUSIBLE_SLOPES[1]} is plausible. Check the points' units, "
                "the input's scale in the rig file, and that the points cover the range."
            )
    shift = max(abs(true - read) for true, read in zip(reference, indicated, strict=True))
    if rig.spec.has_max_for(role) and shift > _LARGEST_SHIFT * (max(span) - min(0.0, *span)):
        raise InputError(
            f"a point is {Quantity(shift, difference_kind(role))} off its reference, which would move the "
            "input's limits as far. Check the points' units, and the input's scale in the rig file."
        )
    return correction


def _stated_uncertainty(sheet: Sheet, role: Role) -> tuple[float, float]:
    relative = absolute = 0.0
    if sheet.relative_uncertainty is not None:
        if not sheet.relative_uncertainty.strip().endswith("%"):
            raise InputError('relative_uncertainty: write it in percent, as in "0.25 %".')
        relative = _read(sheet.relative_uncertainty, kinds.PERCENT, "relative_uncertainty")
    if sheet.absolute_uncertainty is not None:
        absolute = _read(sheet.absolute_uncertainty, difference_kind(role), "absolute_uncertainty")
    if not 0 <= relative <= _LARGEST_SHARE or absolute < 0:
        raise InputError(f"an uncertainty cannot be negative, nor above {_LARGEST_SHARE:.0%} of the reading.")
    if not (relative or absolute):
        raise InputError("give the certificate's relative_uncertainty, its absolute_uncertainty, or both.")
    return relative, absolute
