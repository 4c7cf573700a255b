"""Results by their JSON keys: a key's unit, its label, and the numbers that it stands for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.exhibits import Scale
from labstore.kinds import Kind, Shown
from labstore.units import Floats, Values, from_si, parse, split_quantity, to_si

# The endings of keys, each with the unit that it names.
_UNITS: Mapping[str, tuple[Kind, str]] = {
    "s": (kinds.TIME, "s"),
    "m": (kinds.LENGTH, "m"),
    "m2": (kinds.AREA, "m^2"),
    "m3": (kinds.VOLUME, "m^3"),
    "kg": (kinds.MASS, "kg"),
    "N": (kinds.FORCE, "N"),
    "Nm": (kinds.TORQUE, "N*m"),
    "Pa": (kinds.PRESSURE, "Pa"),
    "J": (kinds.ENERGY, "J"),
    "W": (kinds.POWER, "W"),
    "Hz": (kinds.FREQUENCY, "Hz"),
    "K": (kinds.TEMPERATURE_DIFFERENCE, "K"),
    "degC": (kinds.TEMPERATURE, "degC"),
    "degF": (kinds.TEMPERATURE, "degF"),
    "rpm": (kinds.ROTATION, "rpm"),
    "percent": (kinds.PERCENT, "%"),
    "rad_per_s": (kinds.ROTATION, "rad/s"),
    "m_per_s": (kinds.VELOCITY, "m/s"),
    "m_per_s2": (kinds.ACCELERATION, "m/s^2"),
    "kgm2": (kinds.INERTIA, "kg*m^2"),
}
_ESTIMATE = ("value", "low", "high")  # they take the unit of the key that holds them
_LONG_LENGTHS = ("distance", "run_in")
AS_KEYED = Kind("number", "1", Shown(""), Shown(""), kinds.RATIO.spellings, closed=True)


@cache
def _parts_of(path: str) -> tuple[str, Kind, str]:
    """The key without its unit, its kind, and its unit. One with a unit not known here is a bare number."""
    holder, _, name = path.rpartition(".")
    if name in _ESTIMATE and _parts_of(holder)[1] is not AS_KEYED:
        stem, kind, unit = _parts_of(holder)
        return f"{stem}.{name}", kind, unit
    for ending in sorted(_UNITS, key=len, reverse=True):
        stem = path.removesuffix(f"_{ending}")
        last = stem.rpartition("_")[2]
        if stem != path and "_per_" not in f"{stem}_" and last not in _UNITS:
            kind, unit = _UNITS[ending]
            far = kind is kinds.LENGTH and any(word in stem for word in _LONG_LENGTHS)
            return stem, kinds.DISTANCE if far else kind, unit
    return path, kinds.RATIO if path.endswith("mu") else AS_KEYED, "1"


@dataclass(frozen=True)
class ResultKey:
    """Such as `hot_mu`, `cooling.time_constant_s`, or `stops.mean_mu` for that value of every stop."""

    path: str

    @property
    def _parts(self) -> tuple[str, Kind, str]:
        return _parts_of(self.path)

    @property
    def kind(self) -> Kind:
        return self._parts[1]

    @property
    def label(self) -> str:
        """
        >>> ResultKey("stops.mean_mu").label, ResultKey("thickness_loss_m").label
        ('Stops, mean µ', 'Thickness loss')
        """
        parts = [
            ["µ" if word == "mu" else word for word in part.split("_")] for part in self._parts[0].split(".")
        ]
        text = ", ".join(" ".join(words) for words in parts)
        return text if text.startswith("µ") else text[:1].upper() + text[1:]

    def scale(self, label: str | None = None, more_decimals: int = 0) -> Scale:
        decimals = self.kind.si.decimals
        finer = decimals + more_decimals if more_decimals and decimals is not None else None
        return Scale(self.label if label is None else label, self.kind, finer)

    def difference_scale(self, label: str, more_decimals: int = 0) -> Scale:
        """For a spread or a change, which takes no offset from one unit of temperature to another."""
        if self.kind is kinds.TEMPERATURE:
            return Scale(label, kinds.TEMPERATURE_DIFFERENCE)
        return self.scale(label, more_decimals)

    def to_si(self, values: Values) -> Values:
        return to_si(values, self._parts[2], self.kind)

    def from_si(self, values: Values) -> Values:
        return from_si(values, self._parts[2], self.kind)

    def difference_from_si(self, value: float) -> float:
        return self.from_si(value) - self.from_si(0.0)

    def parse(self, typed: object, *, difference: bool = False) -> float:
        """A typed limit in SI. A bare number is taken only where no unit could be mistaken."""
        if isinstance(typed, bool):
            raise InputError("this should be a number or a quantity.")
        unit = split_quantity(str(typed))[1]
        if self.kind is kinds.PERCENT and not unit:
            raise InputError(f'{typed} has no unit. Write it as "{typed} %".')
        if unit and self.kind is AS_KEYED:
            raise InputError(f'"{typed}": give a bare number, in the unit that {self.path} has in JSON.')
        warming = difference and self.kind is kinds.TEMPERATURE
        return parse(typed, kinds.TEMPERATURE_DIFFERENCE if warming else self.kind)

    def rows_in(self, results: Mapping[str, Any]) -> Sequence[Mapping[str, Any]] | None:
        """The rows that each hold this value, or None for a single value."""
        holder = self._holder(results)
        return holder if isinstance(holder, list | tuple) else None

    def values_in(self, results: Mapping[str, Any]) -> Floats:
        """In SI, with NaN for what is not known."""
        holder, name = self._holder(results), self.path.rpartition(".")[2]
        rows = holder if isinstance(holder, list | tuple) else [holder or {}]
        return self.to_si(np.array([_number(row.get(name)) for row in rows], dtype=float))

    def is_known_in(self, results: Mapping[str, Any]) -> bool:
        return bool(np.isfinite(self.values_in(results)).any())

    def _holder(self, results: Mapping[str, Any]) -> Any:
        node: Any = results
        for name in self.path.split(".")[:-1]:
            node = node.get(name) if isinstance(node, Mapping) else None
        return node if isinstance(node, Mapping | list | tuple) else None


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float | np.number) else math.nan


def numeric_keys(results: Mapping[str, Any], within: str = "") -> Iterator[ResultKey]:
    """Every key that holds a number, or null in the place of one."""
    for name, value in results.items():
        if isinstance(value, Mapping):
            yield from numeric_keys(value, f"{within}{name}.")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            yield from (ResultKey(f"{within}{name}.{key}") for key in value[0] if _is_numeric(value[0][key]))
        elif _is_numeric(value) and name != "friction_code":
            yield ResultKey(within + name)


def _is_numeric(value: object) -> bool:
    return value is None or (isinstance(value, int | float | np.number) and not isinstance(value, bool))


def key_among(path: str, known: Sequence[str], place: str) -> ResultKey:
    if path not in known:
        main = [key for key in known if "." not in key and path in key]
        offer = suggestion(path, main or known)
        raise InputError(f'{place}: there is no numeric result "{path}". {offer} analyze --json shows all.')
    return ResultKey(path)
