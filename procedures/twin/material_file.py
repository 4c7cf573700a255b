"""A twin as a material file for the simulator, as JSON, and as tables."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from labstore.exhibits import Cell, Scale, Table, text_of
from labstore.kinds import COUNT, PERCENT
from procedures.studies.common import interval
from procedures.twin.fitting import Check, Twin


class _Unit(NamedTuple):
    written: str = ""  # in a material file
    ending: str = ""  # of the JSON key, whose value is in SI
    size: float = 1.0  # of the written unit, in SI


_KELVIN, _CONDUCTANCE = _Unit("K", "_K"), _Unit("W/K", "_W_per_K")
_FRICTION = {
    "mu": _Unit(),
    "rise_per_100_K": _Unit(),
    "fade_depth": _Unit(),
    "fade_temperature": _Unit("degC", "_degC"),
    "fade_width": _KELVIN,
    "green_fade_shift": _KELVIN,
    "recovery_time": _Unit("s", "_s"),
    "unbedded_loss": _Unit(),
    "pressure_exponent": _Unit(),
    "speed_exponent": _Unit(),
}
_WEAR = {
    "wear_per_energy": _Unit("mm^3/MJ", "_m3_per_J", 1e-15),
    "wear_doubling": _KELVIN,
    "density": _Unit("kg/m^3", "_kg_per_m3"),
}
_THERMAL = {
    "heat_capacity": _Unit("J/K", "_J_per_K"),
    "cooling": _CONDUCTANCE,
    "still_air_cooling": _CONDUCTANCE,
    "heater_power": _Unit("W", "_W"),
}
_FITTED = {"temperature": _Unit("degC"), "pressure": _Unit("kPa", size=1e3), "sliding_speed": _Unit("m/s")}
_UNITS = _FRICTION | _WEAR | _THERMAL | _FITTED


def _written(key: str, value: float, digits: int = 5) -> float | str:
    unit = _UNITS[key]
    number = float(f"{value / unit.size:.{digits}g}")
    return f"{number:g} {unit.written}" if unit.written else number


def _material(twin: Twin) -> dict[str, float | str]:
    values = {**{key: estimate.value for key, estimate in twin.friction.items()}, **twin.wear}
    return {key: _written(key, value) for key, value in values.items()}


def _thermal(twin: Twin) -> dict[str, float | str]:
    if twin.thermal is None:
        return {}
    figures = {key: _written(key, value) for key, value in twin.thermal.figures.items()}
    return {"machine": twin.thermal.machine, **figures}


def material_file(twin: Twin) -> str:
    def lines(table: Mapping[str, object]) -> Iterator[str]:
        return (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items())

    origin = f"Fitted to {twin.evaluation.origin} data, {twin.evaluation.source.sha256[:16]}."
    name = "".join(letter if letter.isprintable() else " " for letter in twin.name)
    fitted = {key: [_written(key, end, 4) for end in ends] for key, ends in twin.fitted if ends}
    text = [f"# {text_of(remark)}" for remark in (origin, *twin.remarks())]
    text += [*lines({"name": name, **_material(twin)}), "", "[fitted]", *lines(fitted), ""]
    if twin.thermal:
        text += ["[thermal]", *lines(_thermal(twin)), ""]
    return "\n".join(text)


def twin_document(twin: Twin, checks: Mapping[str, Check]) -> dict[str, Any]:
    def keyed(units: Mapping[str, _Unit], values: Mapping[str, object]) -> dict[str, object]:
        return {key + unit.ending: values.get(key) for key, unit in units.items()}

    def checked(check: Check) -> dict[str, Any]:
        return {"points": check.points, **check.errors.results(), "beyond_fit": check.beyond}

    thermal = twin.thermal and {
        "machine": twin.thermal.machine,
        **keyed(_THERMAL, twin.thermal.figures),
        "rms_error_K": twin.thermal.rms_error,
    }
    return {
        "name": twin.name,
        "origin": twin.evaluation.origin,
        "friction": keyed(_FRICTION, {key: interval(estimate) for key, estimate in twin.friction.items()}),
        "wear": keyed(_WEAR, twin.wear) if twin.wear else None,
        "thermal": thermal,
        "fitted": twin.fitted.record(),
        "fit": checked(twin.own_check),
        "checks": [{"source": name, **checked(check)} for name, check in checks.items()],
        "remarks": [text_of(remark) for remark in twin.remarks()],
    }


def twin_tables(twin: Twin, checks: Mapping[str, Check]) -> list[Table]:
    margins = {key: f"± {estimate.margin:.2g}" for key, estimate in twin.friction.items()}
    figures = [
        [key, str(value), margins.get(key, "")] for key, value in (_material(twin) | _thermal(twin)).items()
    ]
    errors: list[list[Cell]] = [
        [name, check.points, *check.errors, check.beyond]
        for name, check in {"The test that it was fitted to": twin.own_check, **checks}.items()
    ]
    shares = (Scale(label, PERCENT) for label in ("Bias", "Largest", "RMS"))
    columns = [Scale("Test"), Scale("Points", COUNT), *shares, Scale("Points beyond the fit", COUNT)]
    return [
        Table(twin.name, [Scale("Key"), Scale("Value"), Scale("95 % margin")], figures),
        Table("Error in µ", columns, errors, "Along each test's measured temperature, load and speed."),
    ]
