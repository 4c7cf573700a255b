"""A twin as a material file for the simulator, as JSON, and as a table."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from labstore.exhibits import Cell, Scale, Table, text_of
from labstore.kinds import COUNT, PERCENT
from procedures.twin.fitting import Error, Twin

# The unit in which each key is written, and its size in SI.
_UNITS = {
    "fade_temperature": ("degC", 1.0),
    "fade_width": ("K", 1.0),
    "green_fade_shift": ("K", 1.0),
    "recovery_time": ("s", 1.0),
    "wear_per_energy": ("mm^3/MJ", 1e-15),
    "wear_doubling": ("K", 1.0),
    "density": ("kg/m^3", 1.0),
    "heat_capacity": ("J/K", 1.0),
    "cooling": ("W/K", 1.0),
    "still_air_cooling": ("W/K", 1.0),
    "heater_power": ("W", 1.0),
}


def _written(key: str, value: float) -> float | str:
    unit, size = _UNITS.get(key, ("", 1.0))
    number = float(f"{value / size:.5g}")
    return f"{number:g} {unit}" if unit else number


def _tables(twin: Twin) -> tuple[dict[str, float | str], dict[str, float | str]]:
    values = {**{key: estimate.value for key, estimate in twin.friction.items()}, **twin.wear}
    name = "".join(letter if letter.isprintable() else " " for letter in twin.name)
    material = {"name": name, **{key: _written(key, value) for key, value in values.items()}}
    if twin.thermal is None:
        return material, {}
    figures = {key: _written(key, value) for key, value in twin.thermal.figures.items()}
    return material, {"machine": twin.thermal.machine, **figures}


def material_file(twin: Twin) -> str:
    def lines(table: Mapping[str, float | str]) -> Iterator[str]:
        return (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items())

    evaluation, (material, thermal) = twin.evaluation, _tables(twin)
    origin = f"Fitted to {evaluation.origin} data, {evaluation.source.sha256[:16]}."
    comments = [f"# {text_of(remark)}" for remark in (origin, *twin.remarks())]
    return "\n".join(
        [*comments, *lines(material), *(["", "[thermal]", *lines(thermal)] if thermal else []), ""]
    )


def twin_document(twin: Twin, checks: Mapping[str, Error]) -> dict[str, Any]:
    def error(found: Error) -> dict[str, Any]:
        shares = {"bias": found.bias, "rms_error": found.rms, "largest_error": found.largest}
        percents = {f"{key}_percent": 100 * share for key, share in shares.items()}
        return {"points": found.points, **percents, "beyond_fit": found.beyond}

    material, thermal = _tables(twin)
    return {
        "origin": twin.evaluation.origin,
        "material": {**material, "thermal": thermal or None},
        "margins": {key: _written(key, estimate.margin) for key, estimate in twin.friction.items()},
        "lowest_degC": twin.span[0],
        "highest_degC": twin.span[1],
        "fit": {**error(twin.own_error), "temperature_rms_error_K": twin.thermal and twin.thermal.rms_error},
        "checks": [{"source": name, **error(found)} for name, found in checks.items()],
        "remarks": [text_of(remark) for remark in twin.remarks()],
    }


def twin_tables(twin: Twin, checks: Mapping[str, Error]) -> list[Table]:
    material, thermal = _tables(twin)
    margins = {key: f"± {estimate.margin:.2g}" for key, estimate in twin.friction.items()}
    figures = [
        [key, str(value), margins.get(key, "")]
        for key, value in (material | thermal).items()
        if key != "name"
    ]
    errors: list[list[Cell]] = [
        [name, found.points, found.bias, found.rms, found.largest, found.beyond]
        for name, found in {"The test that it was fitted to": twin.own_error, **checks}.items()
    ]
    shares = (Scale(label, PERCENT) for label in ("Bias", "RMS", "Largest"))
    columns = [Scale("Test"), Scale("Points", COUNT), *shares, Scale("Points beyond the fit", COUNT)]
    return [
        Table(twin.name, [Scale("Key"), Scale("Value"), Scale("95 % margin")], figures),
        Table("Error in µ", columns, errors, "Along each test's measured temperature, load and speed."),
    ]
