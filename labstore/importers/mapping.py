"""Which column fills each role, and in what unit. Where the file leaves a choice, the user makes it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labstore.errors import InputError, suggestion
from labstore.importers.clocks import CLOCK, DATE, holds
from labstore.importers.headings import is_second_choice, plain, role_of
from labstore.importers.numbers import NUMBER, Numbers, read_numbers
from labstore.importers.sheets import with_sections
from labstore.importers.table import Cells, Heading, RawColumn, RawFile, RawTable, matching
from labstore.roles import Role
from labstore.setupfile import Setup


@dataclass(frozen=True)
class Found:
    table: RawTable
    column: RawColumn


class ColumnMap:
    def __init__(self, file: RawFile, setup: Setup) -> None:
        self.file, self.setup = file, setup
        if rate := setup.file.sample_rate:
            self.file = replace(file, tables=[self._clocked(table, rate) for table in file.tables])
        elif len(file.tables) == 1 and not (file.tables[0].clock or self._has_time() or self._by_position()):
            table, warnings = with_sections(file.tables[0])
            self.file = replace(file, tables=[table], warnings=[*file.warnings, *warnings])

    def candidates(self, role: Role) -> list[Found]:
        if role in self.setup.channels:
            return self._named[role]
        taken = [found.column for listed in self._named.values() for found in listed]
        fitting = [
            Found(table, column)
            for table in self.file.tables
            for column in table.columns
            if self.guess(column) is role and column not in taken and not column.is_empty
        ]
        return [found for found in fitting if not is_second_choice(found.column.heading)] or fitting

    def guess(self, column: RawColumn) -> Role | None:
        role = _role(column)
        is_vehicles = self.setup.rolling_radius and plain(column.heading.name) in ("speed", "velocity")
        return Role.SPEED if role is Role.SLIDING_SPEED and is_vehicles else role

    def choose(self, role: Role, among: Sequence[Found] | None = None) -> Found | None:
        listed = list(self.candidates(role) if among is None else among)
        if len(listed) > 1:
            listed.sort(key=_emptiness)
        # Some machines write a column twice, which leaves nothing to choose.
        if all(_repeats(listed[0], other) for other in listed[1:]):
            return listed[0] if listed else None
        columns = sorted((found.column for found in listed), key=lambda column: column.position)
        named = " and ".join(f"{column.title} (column {column.position})" for column in columns[:8])
        raise InputError(
            f"{self.file.path}: {named} could each be {role}. "
            f"Choose one in the setup file, under [channels]: {role} = {{ column = {columns[0].position} }}"
        )

    def numbers(self, found: Found) -> Numbers:
        """The column's numbers in its own unit, with NaN for all that the setup file lists as missing."""
        cells, markers = found.column.cells, self.setup.file.missing
        if markers and cells.codes is not None:
            listed = np.isin(cells.words.to_pylist(), [str(marker) for marker in markers])
            cells = Cells(cells.numbers, np.where(cells.by_word(listed, False), -1, cells.codes), cells.words)
        numbers = read_numbers(cells, found.table.decimal, lambda row, cause: self.refusal(found, row, cause))
        if listed_numbers := [float(m) for m in markers if _is_number(str(m))]:
            return replace(
                numbers, values=np.where(np.isin(numbers.values, listed_numbers), np.nan, numbers.values)
            )
        return numbers

    def stated_unit(self, role: Role, found: Found) -> str | None:
        choice = self.setup.channels.get(role)
        return (choice.unit if choice and found in self._named[role] else None) or found.column.heading.unit

    def refusal(self, found: Found, row: int, cause: str) -> InputError:
        return InputError(
            f"{self.file.path}, {found.table.place_of(row)}: column {found.column.title} {cause}"
        )

    def mend(self, role: Role, column: RawColumn, unit: str = "?") -> str:
        """It offers no likely unit, as people paste the line without reading it."""
        which = (
            json.dumps(column.heading.text, ensure_ascii=False) if column.heading.text else column.position
        )
        return f'in the setup file: {role} = {{ column = {which}, unit = "{unit}" }}'

    def may_be_untimed(self, table: RawTable) -> bool:
        """LabVIEW gives samples that came with no timing an interval of 1 s."""
        if self.file.format not in ("tdms", "lvm") or len(self.file.tables) > 1 or not table.clock:
            return False
        return bool((np.diff(table.clock.cells.numbers[:100]) == 1).all())

    def _clocked(self, table: RawTable, rate: float) -> RawTable:
        if table.clock and not self.may_be_untimed(table):
            return table
        heading = Heading("", f"sample rate {rate:g} Hz", "s")
        return replace(table, clock=RawColumn(0, heading, Cells(np.arange(len(table)) / rate)))

    @cached_property
    def _named(self) -> dict[Role, list[Found]]:
        return {role: self._look_up(role, choice.column) for role, choice in self.setup.channels.items()}

    def _look_up(self, role: Role, wanted: str | int) -> list[Found]:
        every = [Found(t, c) for t in self.file.tables for c in (*t.columns, *([t.clock] if t.clock else []))]
        if isinstance(wanted, int):
            listed = [found for found in every if found.column.position == wanted and wanted]
            mend = f"The columns are counted from 1 to {len(self.file.columns)}."
        else:
            listed = [found for found in every if found.column.heading.text == wanted.strip()] or [
                found for found in every if plain(wanted) and plain(wanted) in _spellings(found.column)
            ]
            mend = suggestion(
                wanted, dict.fromkeys(f.column.heading.text for f in every if f.column.heading.text)
            )
        if not listed:
            cause = f'no column "{wanted}", which the setup file names as {role}.'
            raise InputError(" ".join([f"{self.file.path}: {cause} {mend}", *self.file.warnings]))
        return listed

    def _has_time(self) -> bool:
        return Role.TIME in self.setup.channels or any(
            _role(column) is Role.TIME and not column.is_empty for column in self.file.columns
        )

    def _by_position(self) -> bool:
        return any(isinstance(choice.column, int) for choice in self.setup.channels.values())


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", text))


def _role(column: RawColumn) -> Role | None:
    role = role_of(column.heading)
    if role is None and plain(column.heading.name) in ("date", "datum", "") and holds(column.cells, CLOCK):
        return Role.TIME
    if role is Role.TIME and holds(column.cells, DATE):
        return None
    if role is Role.SECTION and is_second_choice(column.heading) and not _is_text(column.cells):
        return None  # a machine's step counter, or a phase angle
    return role


def _is_text(cells: Cells) -> bool:
    return bool((~matching(cells.words, NUMBER)).any())


def _spellings(column: RawColumn) -> set[str]:
    text, name, unit, group = column.heading
    return {plain(way) for way in (text, name, f"{name} {unit or ''}", f"{group} {name}", f"{group} {text}")}


def _emptiness(found: Found) -> int:
    return -int(found.column.cells.filled.sum())


def _repeats(first: Found, other: Found) -> bool:
    """Whether `other` says nothing that `first` does not."""
    one, two = first.column.cells, other.column.cells
    if first.table is not other.table or first.column.heading.unit != other.column.heading.unit:
        return False
    same = one.numbers == two.numbers
    words = [cells.by_word(np.array(cells.words.to_pylist(), dtype=object), "") for cells in (one, two)]
    return bool((same | (np.isnan(two.numbers) & (words[0] == words[1])) | ~two.filled).all())
