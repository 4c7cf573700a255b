"""A role's column in SI, with a warning for whatever was odd about it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from labstore import kinds
from labstore.errors import InputError
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.numbers import NUMBER
from labstore.importers.table import Flags, matching
from labstore.roles import Role
from labstore.units import Floats, Quantity, is_unit, same_unit, to_si

# Wide bounds in SI. Beyond them a wrong unit is likelier than a real test.
PLAUSIBLE = {
    Role.SPEED: (-3200.0, 3200.0),
    Role.SLIDING_SPEED: (-150.0, 150.0),
    Role.NORMAL_FORCE: (-2e6, 2e6),
    Role.FRICTION_FORCE: (-1e6, 1e6),
    Role.TORQUE: (-5e5, 5e5),
    Role.PRESSURE: (-1e6, 6e7),
    Role.TEMPERATURE: (-80.0, 1500.0),
    Role.AMBIENT_TEMPERATURE: (-80.0, 90.0),
    Role.MU: (-2.0, 2.0),
}
# What loggers write for an open or overloaded input.
_SENTINELS = {
    -999,
    -999.9,
    -999.99,
    -999.25,
    9999,
    -9999,
    9999.9,
    -9999.9,
    99999,
    -99999,
    32767,
    -32768,
    65535,
}
_OVERLOAD = 1e30
_DATE_NUMBER = r"[345]\d{4}[.,]\d+"  # days since 1900, as a spreadsheet keeps a date
_ROWS_LOOKED_AT = 20_000


@dataclass(frozen=True, eq=False)
class Converted:
    values: Floats
    unit: str  # the one that it was read in
    warnings: Sequence[str]


def in_si(columns: ColumnMap, role: Role, found: Found) -> Converted:
    numbers, column = columns.numbers(found), found.column
    values, remarks = numbers.values, list(numbers.remarks)
    unit = _unit(columns, role, found, numbers.unit)
    if (own := column.heading.unit) and is_unit(own, role.kind) and not same_unit(own, unit, role.kind):
        remarks.append(f"is headed {own}, and was read in {unit} as the setup file says")
    if role is not Role.TIME and (marked := _marked(values)).any():
        remarks.append(f"has {values[marked][0]:g} in {marked.sum()} rows, which was taken to mean no value")
        values = np.where(marked, np.nan, values)
    values = _converted(columns, role, found, values, unit)
    low, high = usual_range(values)
    if role in (Role.NORMAL_FORCE, Role.FRICTION_FORCE) and -low > 4 * max(high, 0):
        values, low, high = -values, -high, -low
        remarks.append("was logged as negative. Its sign was reversed")
    remarks += _implausible(role, low, high, unit)
    return Converted(values, unit, [f"Column {column.title} {remark}." for remark in remarks])


def usual_range(values: Floats) -> tuple[float, float]:
    """The least and the most, but for spikes."""
    some = values[:: len(values) // _ROWS_LOOKED_AT + 1]
    if not len(some := some[np.isfinite(some)]):
        return np.nan, np.nan
    low, high = np.quantile(some, [0.002, 0.998], method="nearest")
    return float(low), float(high)


def _unit(columns: ColumnMap, role: Role, found: Found, in_cells: str | None) -> str:
    path, column = columns.file.path, found.column
    stated = columns.stated_unit(role, found)
    if in_cells and stated not in (None, "-", in_cells) and not same_unit(stated or "", in_cells, role.kind):
        raise InputError(
            f"{path}: column {column.title} is in {stated}, but has cells in {in_cells}. Use one unit."
        )
    if in_cells and stated in (None, "-") and not _all_have_unit(found):
        raise InputError(
            f"{path}: column {column.title} has {in_cells} in only some cells. Put it in the heading."
        )
    if (unit := in_cells or stated) is None and role is not Role.MU:
        is_date = role is Role.TIME and re.fullmatch(_DATE_NUMBER, column.cells.text(0))
        mend = columns.mend(role, column, "d" if is_date else "?")
        raise InputError(
            f"{path}: column {column.title} has no unit. Add the one that it was logged in, {mend}"
        )
    return unit or "-"


def _all_have_unit(found: Found) -> bool:
    cells = found.column.cells
    return bool(np.isnan(cells.numbers).all() and not matching(cells.words, NUMBER).any())


def _converted(columns: ColumnMap, role: Role, found: Found, values: Floats, unit: str) -> Floats:
    place = f"{columns.file.path}: column {found.column.title}"
    if role is Role.SPEED and not is_unit(unit, role.kind) and is_unit(unit, kinds.VELOCITY):
        if not columns.setup.rolling_radius:
            raise InputError(
                f"{place} is a vehicle's speed, in {unit}. For the shaft's, give the tyre's radius "
                'at the top of the setup file, as in: rolling_radius = "310 mm"'
            )
        return to_si(values, unit, kinds.VELOCITY) / columns.setup.rolling_radius
    try:
        with np.errstate(over="ignore"):
            return to_si(values, unit, role.kind)
    except InputError as error:
        raise InputError(f"{place}: {error} Say which it is {columns.mend(role, found.column)}") from error


def _marked(values: Floats) -> Flags:
    """A sentinel counts only where it stands far from all the column's other values."""
    ends = np.fmin.reduce(values), np.fmax.reduce(values)
    if not any(end in _SENTINELS or abs(end) >= _OVERLOAD for end in ends):
        return np.zeros(0, dtype=bool)
    marked = np.abs(values) >= _OVERLOAD
    for extreme in (np.fmin, np.fmax):
        if (value := extreme.reduce(values, where=~marked, initial=np.nan)) in _SENTINELS:
            nearest = extreme.reduce(values, where=~marked & (values != value), initial=np.nan)
            if not abs(value - nearest) < abs(value) / 3:
                marked |= values == value
    return marked


def _implausible(role: Role, low: float, high: float, unit: str) -> Iterator[str]:
    least, most = PLAUSIBLE.get(role, (-np.inf, np.inf))
    if low < least or high > most:
        reached = Quantity(high if high > most else low, role.kind)
        yield f'reaches {reached}, which is hardly a real {role.label}. Check its unit, read as "{unit}"'
