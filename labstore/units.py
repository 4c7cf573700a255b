"""Units at the edges: parse what people type and format what they read. Inside, all is SI (with °C)."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from labstore.errors import InputError
from labstore.kinds import Kind, UnitSystem
from labstore.unit_sizes import scale_and_offset

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats: TypeAlias = NDArray[np.float64]
else:
    Floats = Any  # `status` and `stop` must not wait for numpy
Values = TypeVar("Values", float, Floats)

NOT_KNOWN = "–"

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Pint evaluates arithmetic, so it is shown only names and small powers.
_FACTOR = r"[(]*[^\W\d]+(?:\^-?\d(?:\.\d+)?)?[)]*"
_PLAIN_UNIT = re.compile(rf"(?:1|{_FACTOR})(?:(?:\s*[*/]\s*|\s+){_FACTOR}){{0,7}}")


def _tidied(unit: str) -> str:
    # The degree sign as look-alikes, DOS's code page and twice-encoded UTF-8 give it.
    unit = re.sub(r"^Â(?=[°µ])", "", re.sub(r"^[º˚ø](?=[CF]?$)", "°", unit.strip()))
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-")
    # Here the case of the first letter tells milli from mega, so `Kind.spellings` cannot list them.
    return re.sub("^([mμ])Nm$", r"\1N·m", re.sub("^M[Pp][Aa]$", "MPa", unit))


def spelling_of(unit: str) -> str:
    """A unit as `Kind.spellings` lists it."""
    return re.sub(r"[\s.·*⋅∙•]", "", _tidied(unit).lower()) or "1"


def _pint_name(unit: str, kind: Kind) -> str | None:
    if known := kind.spellings.get(spelling_of(unit)):
        return known
    written = _tidied(unit)
    written = re.sub(r"[·⋅]|\.(?!\d)", "*", written.replace("**", "^"))
    written = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", written)
    return None if kind.closed or not _PLAIN_UNIT.fullmatch(written) else written


@cache
def _conversion(unit: str, kind: Kind) -> tuple[float, float]:
    """Scale and offset that take a value in `unit` to the kind's own unit."""
    name = _pint_name(unit, kind)
    found = (
        None if name is None else scale_and_offset(name, "dimensionless" if kind.unit == "1" else kind.unit)
    )
    if found is None:
        raise InputError(f'"{unit}" is not a unit of {kind.name}. {_examples(kind)}')
    return found


def _examples(kind: Kind) -> str:
    units = dict.fromkeys(f'"{shown.unit or "-"}"' for shown in (kind.si, kind.us))
    return f"Use one such as {' or '.join(units)}."


def is_unit(unit: str, kind: Kind) -> bool:
    try:
        _conversion(unit, kind)
    except InputError:
        return False
    return True


def same_unit(one: str, other: str, kind: Kind) -> bool:
    return is_unit(one, kind) and is_unit(other, kind) and _conversion(one, kind) == _conversion(other, kind)


def to_si(values: Values, unit: str, kind: Kind) -> Values:
    """
    >>> from labstore.kinds import TEMPERATURE
    >>> round(to_si(212.0, "F", TEMPERATURE), 9)
    100.0
    """
    if unit == kind.unit:
        return values
    scale, offset = _conversion(unit, kind)
    return values * scale + offset


def from_si(values: Values, unit: str, kind: Kind) -> Values:
    if unit == kind.unit:
        return values
    scale, offset = _conversion(unit, kind)
    return (values - offset) / scale


def split_quantity(text: str, example: str = "150 lbf") -> tuple[float, str]:
    """The number and the unit of a text such as "150 lbf"."""
    match = _QUANTITY.fullmatch(text)
    if not match or not math.isfinite(float(match[1])):
        raise InputError(f'"{text}" is not a number with a unit, such as "{example}".')
    if match[2].startswith(","):
        raise InputError(f'"{text}" has a comma in its number. Use a decimal point and no separators.')
    return float(match[1]), match[2]


def parse(text: object, kind: Kind) -> float:
    """A typed quantity in SI. A bare number is refused unless the kind has no unit.

    >>> from labstore.kinds import FORCE
    >>> round(parse("150 lbf", FORCE), 2)
    667.23
    """
    if isinstance(text, Quantity):
        if text.kind.unit != kind.unit:
            raise InputError(f"{text} is a {text.kind.name}, where a {kind.name} is needed.")
        return text.value
    number, unit = split_quantity(str(text), f"1.5 {kind.si.unit}".strip())
    if not unit and kind.unit != "1":
        raise InputError(f'{text} has no unit. Write it as, for example, "{number:g} {kind.si.unit}".')
    return to_si(number, unit, kind)


def format_number(value: float | None, kind: Kind, system: UnitSystem, decimals: int | None = None) -> str:
    """An SI value in the system's display unit, without the unit's symbol."""
    if value is None or not math.isfinite(value):
        return NOT_KNOWN
    shown = kind.shown(system)
    number = from_si(float(value), shown.unit, kind)
    decimals = shown.decimals if decimals is None else decimals
    if decimals is not None:
        return f"{number:z.{decimals}f}"
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e7 else f"{number:z.4g}"


def format_duration(seconds: float) -> str:
    """
    >>> format_duration(3725)
    '1:02:05'
    """
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds <= -0.5 else ''}{minutes // 60}:{minutes % 60:02}:{second:02}"


@dataclass(frozen=True)
class Quantity:
    """An SI value that knows its kind, so that it can be shown in either system of units."""

    value: float
    kind: Kind
    decimals: int | None = None

    def text(self, system: UnitSystem = UnitSystem.SI) -> str:
        number = format_number(self.value, self.kind, system, self.decimals)
        if self.decimals is None and self.kind.unit != "1" and "e" not in number:
            number = number.removesuffix(".0")
        unit = self.kind.shown(system).unit
        return f"{number} {unit}" if unit and number != NOT_KNOWN else number

    def __str__(self) -> str:
        return self.text()

    def __mul__(self, factor: float) -> "Quantity":
        return Quantity(self.value * factor, self.kind, self.decimals)

    __rmul__ = __mul__
