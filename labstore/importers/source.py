"""A data file as a source for evaluation: choose each role's column and convert it to SI."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from labstore.errors import InputError, suggestion
from labstore.files import sha256_of
from labstore.importers.delimited import read_delimited
from labstore.importers.headings import plain, role_of
from labstore.importers.table import RawColumn, RawTable
from labstore.recording.format import Origin
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.source import ColumnUse, Data, Mark, Source
from labstore.units import Floats, to_si


def file_source(path: Path, setup: Setup) -> Source:
    table = read_delimited(path)
    offered = [column.title for column in table.columns if column.heading or any(np.isfinite(column.numbers))]
    return Source(path, Origin.IMPORTED, sha256_of(path), setup, partial(_load, table, setup), offered)


def _load(table: RawTable, setup: Setup, roles: Sequence[Role]) -> Data:
    channels: dict[Role, Floats] = {}
    uses, marks = [], []
    for role in dict.fromkeys((Role.TIME, Role.SECTION, *roles)):
        if role in setup.constants:
            channels[role] = np.full(len(table.columns[0].numbers), setup.constants[role])
            uses.append(ColumnUse(role, f"constant {setup.constants[role]:g}", role.kind.unit))
        elif column := _choose(table, setup, role):
            unit = ""
            if role is Role.SECTION:
                marks = _marks(column)
            else:
                unit = _unit(table, setup, role, column)
                channels[role] = _in_si(table, role, column, unit)
            uses.append(ColumnUse(role, column.name or f"column {column.position}", unit))
    if Role.TIME in channels:
        _check_time(table, channels[Role.TIME])
    return Data(Signals(channels), marks, uses, table.rows_left_out)


def _choose(table: RawTable, setup: Setup, role: Role) -> RawColumn | None:
    if choice := setup.channels.get(role):
        found = _named(table, role, choice.column)
    else:
        taken = [_named(table, other, chosen.column)[0] for other, chosen in setup.channels.items()]
        found = [column for column in table.columns if role_of(column.name) is role and column not in taken]
    # Some machines write a column twice, which leaves nothing to choose.
    if any(not _same(found[0], other) for other in found[1:]):
        listed = " and ".join(f"{column.title} (column {column.position})" for column in found)
        raise InputError(
            f"{table.path}: {listed} could each be {role}. "
            f"Choose one in the setup file, under [channels]: {role} = {{ column = {found[0].position} }}"
        )
    return found[0] if found else None


def _same(a: RawColumn, b: RawColumn) -> bool:
    return (a.unit, a.texts) == (b.unit, b.texts) and np.array_equal(a.numbers, b.numbers, equal_nan=True)


def _named(table: RawTable, role: Role, wanted: str | int) -> list[RawColumn]:
    if isinstance(wanted, int):
        found = [column for column in table.columns if column.position == wanted]
        mend = f"The columns are counted from 1 to {len(table.columns)}."
    else:
        found = [c for c in table.columns if c.heading and plain(wanted) in (plain(c.heading), plain(c.name))]
        mend = suggestion(wanted, [column.heading for column in table.columns if column.heading])
    if not found:
        raise InputError(f'{table.path}: no column "{wanted}", which the setup file names as {role}. {mend}')
    return found


def _unit(table: RawTable, setup: Setup, role: Role, column: RawColumn) -> str:
    choice = setup.channels.get(role)
    unit = (choice.unit if choice else None) or column.unit
    if unit is None and role is not Role.MU:
        raise InputError(f"{table.path}: column {column.title} has no unit. Add one {_mend(role, column)}")
    return unit or "-"


def _mend(role: Role, column: RawColumn) -> str:
    return f'in the setup file: {role} = {{ column = {column.title}, unit = "{role.kind.si.unit or "-"}" }}'


def _in_si(table: RawTable, role: Role, column: RawColumn, unit: str) -> Floats:
    for row, text in column.texts.items():
        if text.lower() != "nan":
            raise InputError(
                f'{table.path}, {table.place_of(row)}: column {column.title} holds "{text}", '
                "which is not a number. Correct the cell or empty it."
            )
    try:
        return to_si(column.numbers, unit, role.kind)
    except InputError as error:
        mend = f"Say which it is {_mend(role, column)}"
        raise InputError(f"{table.path}: column {column.title}: {error} {mend}") from error


def _check_time(table: RawTable, time: Floats) -> None:
    if len(empty := np.flatnonzero(np.isnan(time))):
        raise InputError(
            f"{table.path}, {table.place_of(empty[0])}: the time is empty. Mend or delete the row."
        )
    if len(back := np.flatnonzero(np.diff(time) < 0)):
        row = int(back[0]) + 1
        raise InputError(
            f"{table.path}, {table.place_of(row)}: time runs backwards, from {time[row - 1]:g} s to "
            f"{time[row]:g} s. Put the rows in order, or split the file if it holds two tests."
        )


def _marks(column: RawColumn) -> list[Mark]:
    numbered = ("" if np.isnan(number) else f"{number:g}" for number in column.numbers)
    labels = [column.texts.get(row, number) for row, number in enumerate(numbered)]
    marks, start = [], 0
    for label, rows in groupby(labels):
        stop = start + sum(1 for _ in rows)
        if label:
            marks.append(Mark(label, start, stop))
        start = stop
    return marks
