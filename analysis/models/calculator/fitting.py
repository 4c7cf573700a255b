"""The curve of a device, fitted to a recording of its torque, slip speed and current."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np

from analysis.models.calculator.parts import Part
from analysis.models.devices.curves import CurveDevice
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model, entries
from labstore.errors import InputError
from labstore.exhibits import Chart, Phrase, Scale, Series, Style
from labstore.kinds import COUNT, ROTATION, TORQUE
from labstore.recording.format import Origin
from labstore.roles import Role
from labstore.source import Source
from labstore.tomlfile import validate
from labstore.units import Floats, Quantity

_LEAST_SAMPLES = 8
_MOST_POINTS_DRAWN = 400
_UNDETERMINED = 1e-6  # a ratio of singular values
_POOR_FIT = 0.05  # our own choice: the residual as a share of the highest torque

SourceOpener: TypeAlias = Callable[[str, str | None], Source]
"""From the names of a source and of its setup file, as a `[fit]` gives them."""


class Fit(Model):
    title = "Fit"
    equations = ("The keys that [device] leaves out are those of least squared error in the torque",)

    source: Annotated[str, Key(None, "A recording or data file, from the design's folder")]
    setup: Annotated[str | None, Key(None, "A setup file that names its columns")] = None


@dataclass(frozen=True)
class Fitted:
    keys: Mapping[str, Quantity]
    part: Part
    simulated: bool


def fit_curve(
    start: CurveDevice, free: Mapping[str, float], slip: Floats, excitation: Any, torque: Floats
) -> dict[str, float]:
    """The values of the `free` keys, from their first guesses, that best give the measured torque."""
    from scipy.optimize import least_squares  # slow to import, and seldom needed

    names, scale, keys = list(free), np.array(list(free.values())), entries(type(start))

    def residual(scaled: Floats) -> Any:
        trial = start.model_copy(update=dict(zip(names, scaled * scale, strict=True)))
        return (trial.torque_at(slip, excitation) - torque) / torque.max()

    bounds = (
        [keys[name].key.least or 0.0 for name in names] / scale,
        [keys[n].key.most for n in names] / scale,
    )
    best = least_squares(residual, np.ones(len(names)), jac="3-point", bounds=bounds, gtol=1e-12)
    _, strengths, directions = np.linalg.svd(np.asarray(best.jac), full_matrices=False)
    if strengths[-1] <= _UNDETERMINED * strengths[0]:
        name = names[np.abs(directions[-1]).argmax()]
        raise InputError(
            f"the data do not settle {name}. Give it under [device], or vary speed and current more."
        )
    return dict(zip(names, (best.x * scale).tolist(), strict=True))


def fit_device(kind: type[CurveDevice], table: Mapping[str, Any], source: Source, place: object) -> Fitted:
    slip, torque, current, left_out = _measurements(source)
    simulated = source.origin is Origin.SIMULATED
    free = {name: guess for name, guess in kind.first_guess(slip, torque).items() if name not in table}
    if not free:
        raise InputError(f"{place}: fit: [device] leaves no key that can be fitted. Remove some, or [fit].")
    recorded = current is not None and kind.excitation_key == "current"
    if not recorded and kind.excitation_key not in table:
        raise InputError(f"{place}: fit: the data do not give the {kind.excitation_key}. Add it to [device].")
    known = {kind.excitation_key: "0 A"} | {
        name: table[name] for name in table if name not in ("type", "torque")
    }
    start = validate(kind, known | _quantities(kind, free), place, "device")
    excitation = current if recorded else start.excitation
    try:
        values = fit_curve(start, free, slip, excitation, torque)
    except InputError as error:
        raise InputError(f"{place}: fit: {error}") from error
    model = start.model_copy(update=values).torque_at(slip, excitation)
    residual, keys = float(np.sqrt(np.mean((model - torque) ** 2))), _quantities(kind, values)
    figures = [Figure(f"fitted_{name}", found.value, found.kind) for name, found in keys.items()]
    figures.append(Figure("fit_residual", residual, TORQUE, "root mean square"))
    figures.append(Figure("fit_samples", len(slip), COUNT, f"{left_out} rows left out" if left_out else ""))
    warnings: list[Phrase] = ["The curve was fitted to simulated data."] if simulated else []
    if residual > _POOR_FIT * torque.max():
        warnings.append("The fitted curve misses the measurements widely. Check the type of the device.")
    if not slip.min() <= start.slip_speed <= slip.max():
        warnings.append("The slip_speed is outside those that were measured.")
    part = Part(
        Fit.title,
        figures,
        warnings=warnings,
        equations=Fit.equations,
        sources=[f"The curve is fitted to {source.path.name}, of SHA-256 {source.sha256}."],
        charts=partial(_charts, slip, torque, model),
    )
    return Fitted(keys, part, simulated)


def _quantities(kind: type[CurveDevice], values: Mapping[str, float]) -> dict[str, Quantity]:
    kinds = {name: entry.key.kind for name, entry in entries(kind).items() if entry.key.kind}
    return {name: Quantity(value, kinds[name]) for name, value in values.items()}


def _measurements(source: Source) -> tuple[Floats, Floats, Floats | None, int]:
    """Slip, torque and current where it slips and all are known, and how many rows were not."""
    data = source.load(Role.SPEED, Role.TORQUE, Role.CURRENT)
    source.require(data, Role.SPEED, Role.TORQUE, purpose="a fit")
    roles = [role for role in (Role.SPEED, Role.TORQUE, Role.CURRENT) if role in data.signals]
    rows = np.abs([data.signals[role] for role in roles])
    usable = np.isfinite(rows).all(axis=0) & (rows[0] > 0)
    slip, torque, *current = rows[:, usable]
    if len(slip) < _LEAST_SAMPLES or not torque.any():
        raise InputError(
            f"{source.path}: a fit needs {_LEAST_SAMPLES} or more rows with a speed and a torque."
        )
    left_out = int(np.sum(~usable)) + sum(data.rows_left_out.values())
    return slip, torque, current[0] if current else None, left_out


def _charts(slip: Floats, torque: Floats, model: Floats) -> list[Chart]:
    some = np.linspace(0, len(slip) - 1, min(len(slip), _MOST_POINTS_DRAWN)).astype(int)
    series = [
        Series("Data", slip[some], torque[some], Style.RINGS),
        Series("Fitted", slip[some], model[some], Style.POINTS),
    ]
    return [Chart("The fit", Scale("Slip speed", ROTATION), Scale("Torque", TORQUE), series)]
