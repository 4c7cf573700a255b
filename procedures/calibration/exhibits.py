"""A calibration for the terminal and the app."""

from typing import Any

from analysis.calibration import Correction
from labstore.catalogue.tables import Calibration
from labstore.exhibits import Chart, Exhibit, Fact, Facts, Guide, Scale, Series, Style, Table
from labstore.kinds import PERCENT, Kind, Shown
from labstore.roles import Role
from labstore.units import Quantity
from procedures.calibration.sheet import difference_kind


def _correction(calibration: Calibration) -> Correction:
    return Correction(calibration.coefficients, calibration.indicated, calibration.reference)


def _finely(kind: Kind) -> Kind:
    """With significant digits in place of fixed decimals, which would round a residual to nothing."""
    return Kind(kind.name, kind.unit, Shown(kind.si.unit), Shown(kind.us.unit), kind.spellings, kind.closed)


def calibration_exhibits(calibration: Calibration) -> list[Exhibit]:
    role, correction = Role(calibration.role), _correction(calibration)
    error = _finely(difference_kind(role))
    terms = zip(calibration.coefficients, ("", " x", " x²", " x³"), strict=False)
    polynomial = " + ".join(f"{value:.6g}{power}" for value, power in terms).replace("+ -", "− ")
    uncertainty = (
        *(Quantity(calibration.relative_uncertainty, PERCENT, 3), " of the reading + "),
        Quantity(calibration.absolute_uncertainty, error),
    )
    facts = [
        Fact("Sensor", calibration.sensor),
        Fact("Input", f"{calibration.input} of {calibration.rig}"),
        Fact("Certificate", calibration.certificate, calibration.calibrated_by or ""),
        Fact("Valid", f"{calibration.calibrated_on} to {calibration.due_on}"),
        Fact("True value", polynomial, f"x is the indicated value, in {role.kind.unit}"),
        Fact("Uncertainty", uncertainty, f"k = {calibration.coverage_factor:g}"),
    ]
    if not calibration.indicated:
        return [Facts("", facts)]
    scatter = correction.scatter
    unknown = "not known: the fit passes through every point. Add more"
    facts.append(Fact("Scatter of the fit", unknown if scatter is None else Quantity(scatter, error)))
    digits = 2 + (role.kind.si.decimals or 0)
    reference, residual = Scale("Reference", role.kind, digits), Scale("Residual", error)
    residuals = correction.residuals.tolist()
    rows = list(zip(calibration.reference, calibration.indicated, residuals, strict=True))
    columns = [reference, Scale("Indicated", role.kind, digits), Scale("Residual", error, digits)]
    points = Series("", calibration.reference, residuals, Style.POINTS)
    return [
        Facts("", facts),
        Table("Points", columns, rows, "A residual is the reference less the corrected value."),
        Chart("Residuals", reference, residual, [points], guides=[Guide("", y=0.0)]),
    ]


def calibration_document(calibration: Calibration) -> dict[str, Any]:
    """For JSON. Every value is in `unit`."""
    correction = _correction(calibration)
    return {
        "id": calibration.id,
        **calibration.model_dump(mode="json", exclude={"id", "wiring"}),
        "unit": Role(calibration.role).kind.unit,
        "residuals": correction.residuals.tolist(),
        "scatter": correction.scatter,
    }
