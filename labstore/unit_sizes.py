"""How large a unit is. Pint knows them all, but takes half a second to load, so the everyday ones are here.

Each has Pint's name and Pint's meaning, and a test holds that.
"""

import math
import re
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pint

_TERM = r"[^\W\d]+(?:\^-?\d)?"
_PRODUCT = rf"{_TERM}(?:\*{_TERM})*"
_QUOTIENT = re.compile(rf"(?:1(?=/)|({_PRODUCT}))(?:/(?:({_TERM})|\(({_PRODUCT})\)))?")


class Unit(NamedTuple):
    size: float  # in SI
    dimension: tuple[int, ...]  # powers of length, mass, time, temperature and current


def _sized(dimension: tuple[int, ...], sizes: dict[str, float]) -> dict[str, Unit]:
    return {name: Unit(size, dimension) for names, size in sizes.items() for name in names.split()}


_GRAVITY, _INCH, _FOOT, _MILE, _POUND = 9.80665, 0.0254, 0.3048, 1609.344, 0.45359237
_LBF = _POUND * _GRAVITY
_PSI = _LBF / _INCH**2

UNITS = {
    **_sized((0, 0, 0, 0, 0), {"dimensionless rad": 1, "percent": 0.01}),
    **_sized((0, 0, 0, 0, 0), {"turn": math.tau, "degree": math.tau / 360}),
    **_sized((1, 0, 0, 0, 0), {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um μm": 1e-6}),
    **_sized((1, 0, 0, 0, 0), {"in inch": _INCH, "ft": _FOOT, "mile": _MILE}),
    **_sized((0, 1, 0, 0, 0), {"kg": 1, "g": 1e-3, "mg": 1e-6, "lb": _POUND, "slug": _LBF / _FOOT}),
    **_sized((0, 0, 1, 0, 0), {"s": 1, "ms": 1e-3, "min": 60, "h hour": 3600}),
    **_sized((0, 0, 0, 1, 0), {"K kelvin": 1, "rankine": 5 / 9}),
    **_sized((0, 0, 0, 0, 1), {"A": 1, "mA": 1e-3}),
    **_sized((0, 0, -1, 0, 0), {"Hz": 1, "kHz": 1e3, "rpm": math.tau / 60}),
    **_sized((1, 0, -1, 0, 0), {"mph": _MILE / 3600}),
    **_sized((1, 0, -2, 0, 0), {"standard_gravity": _GRAVITY}),
    **_sized((1, 1, -2, 0, 0), {"N": 1, "daN": 10, "kN": 1e3, "kgf": _GRAVITY, "lbf": _LBF}),
    **_sized((-1, 1, -2, 0, 0), {"Pa": 1, "kPa": 1e3, "bar": 1e5, "MPa": 1e6, "psi": _PSI}),
    **_sized((2, 1, -2, 0, 0), {"J": 1, "kJ": 1e3, "MJ": 1e6, "Btu": 1055.056}),
    **_sized((2, 1, -3, 0, 0), {"W": 1, "kW": 1e3, "hp": 550 * _FOOT * _LBF}),
    **_sized((2, 1, -3, 0, -1), {"V": 1, "mV": 1e-3}),
}
# Size and zero, in °C. With its zero elsewhere, a scale can be no part of a product.
TEMPERATURE_SCALES = {"degC": (1.0, 0.0), "degF": (5 / 9, -32 * (5 / 9)), "kelvin": (1.0, -273.15)}


def scale_and_offset(name: str, target: str) -> tuple[float, float] | None:
    """What takes a value from one unit to another, both by Pint's names. None if nothing does."""
    if target == "degC" and name in TEMPERATURE_SCALES:
        return TEMPERATURE_SCALES[name]
    given, wanted = everyday_unit(name), everyday_unit(target)
    if given and wanted:
        return (given.size / wanted.size, 0.0) if given.dimension == wanted.dimension else None
    if wanted and name in TEMPERATURE_SCALES and wanted.dimension != UNITS["K"].dimension:
        return None
    return by_pint(name, target)


def everyday_unit(name: str) -> Unit | None:
    """A product of the units above, or a quotient of two products. None for anything else.

    >>> everyday_unit("kN/(m*s)")
    Unit(size=1000.0, dimension=(0, 1, -3, 0, 0))
    """
    if not (match := _QUOTIENT.fullmatch(name)):
        return None
    size, dimension = 1.0, [0, 0, 0, 0, 0]
    for product, sign in ((match[1], 1), (match[2] or match[3], -1)):
        for term in product.split("*") if product else ():
            symbol, _, written = term.partition("^")
            if symbol not in UNITS:
                return None
            unit, power = UNITS[symbol], sign * int(written or 1)
            size *= unit.size**power
            for base, exponent in enumerate(unit.dimension):
                dimension[base] += power * exponent
    return Unit(size, tuple(dimension))


def by_pint(name: str, target: str) -> tuple[float, float] | None:
    registry = _registry()
    try:
        zero, thousand = (float(registry.Quantity(x, name).to(target).magnitude) for x in (0.0, 1000.0))
    except Exception:  # Pint's parser raises many unrelated types
        return None
    return (thousand - zero) / 1000, zero


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()
