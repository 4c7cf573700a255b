"""Gathering a table piece by piece, with an account of every row that is left out."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from labstore.importers import limits
from labstore.importers.grid import Content, Grid
from labstore.importers.growing import GrowingColumn
from labstore.importers.headings import is_familiar, plain
from labstore.importers.layout import Start, Use, akin, headings_in, shape_of, units_in
from labstore.importers.table import Cells, Heading, Integers, RawColumn, RawTable

_Key = tuple[str, str | None, int]  # name, unit, and which of that name

CUT_SHORT, OTHER_TABLE = "cut short", "part of another table"
_REASONS = {
    Use.TEXT: "text or a repeated heading",
    Use.STRAY: "text with a number",
    Use.SUMMARY: "a total or a mean",
    Use.SHORT: "too few cells",
    Use.LONG: "too many cells",
}
_MOST_SETTINGS = 2  # more rows of numbers than this above the headings are worth a warning


class TableBuilder:
    """Headings may come again, and change as they do. Columns are followed by heading, not by position."""

    def __init__(
        self,
        path: Path,
        start: Start,
        noun: str,
        decimal: str | None,
        *,
        spaced: bool = False,
        expected_rows: int = 0,
    ) -> None:
        """`noun` is what the file calls a row, such as "line"."""
        self.shape, self.headings, self.decimal = start.shape, start.headings, decimal
        self.left_out: Counter[str] = Counter()
        self._path, self._noun, self._spaced = path, noun, spaced
        self._start = start
        self._first_left_out: dict[str, int] = {}
        self._columns: dict[_Key, tuple[Heading, GrowingColumn]] = {}
        self._lines: list[Integers | range] = []
        self._rows, self._expected_rows = 0, expected_rows
        self._has_full_summary = False
        self._restarts: list[int] = []
        self._titles: dict[int, str] = {}

    @property
    def width(self) -> int:
        return max(self.shape.width, len(self.headings))

    @property
    def is_astray(self) -> bool:
        """Whether the rows now belong to some other table, such as a summary."""
        return bool(self._start.headings) and not akin(self.headings, self._start.headings)

    @property
    def is_as_begun(self) -> bool:
        return (self.shape, self.headings) == (self._start.shape, self._start.headings)

    def begin(self, grid: Grid) -> None:
        """With the rows in which the table's start was found."""
        start = self._start
        if start.rows_above:
            self.left_out["above the table"] = start.rows_above
        if start.rows_above > _MOST_SETTINGS:
            self._first_left_out["above the table"] = int(grid.lines[self.shape.uses(grid) == Use.DATA][0])
        self.leave_out(_REASONS[Use.STRAY], start.passed_over)
        self._note_title(grid, range(max(start.row - 3, 0), start.row), 0)
        self.add_grid(grid.rows(start.row, len(grid)))

    def add_columns(self, columns: Sequence[Cells], lines: Integers | range) -> None:
        seen: Counter[tuple[str, str | None]] = Counter()
        for place, cells in enumerate(columns):
            heading = self.headings[place] if place < len(self.headings) else Heading()
            name = plain(heading.name), heading.unit
            seen[name] += 1
            if (key := (*name, seen[name])) not in self._columns:
                self._columns[key] = heading, GrowingColumn(self._expected_rows, self.decimal)
            limits.check_table(self._path, len(self._columns), len(self._columns) * (self._rows + len(lines)))
            self._columns[key][1].put(self._rows, cells)
        self._lines.append(lines)
        self._rows += len(lines)

    def add_grid(self, grid: Grid) -> None:
        done = 0
        for gap, headings in self._changes_of_heading(grid):
            self._add_rows(grid.rows(done, gap.start))
            self.leave_out(_REASONS[Use.TEXT], grid.lines[gap.start : gap.stop][: _filled(grid, gap)])
            self._restarts.append(self._rows)
            self._note_title(grid, gap, self._rows)
            self.headings, done = headings, gap.stop
            self.shape = shape_of(grid.rows(done, min(done + 5, len(grid)))) or self.shape
        self._add_rows(grid.rows(done, len(grid)) if done else grid)

    def leave_out(self, reason: str, lines: Sequence[int] | Integers) -> None:
        if len(lines):
            self.left_out[reason] += len(lines)
            self._first_left_out.setdefault(reason, int(lines[0]))

    def warnings(self) -> list[str]:
        """A total with a number in every column may be a sample with a remark, and so is warned of."""
        no_loss = [_REASONS[Use.TEXT], *([] if self._has_full_summary else [_REASONS[Use.SUMMARY]])]
        return [
            f"Left out as {reason}: {self._noun} {line}"
            + (f" and {self.left_out[reason] - 1} more." if self.left_out[reason] > 1 else ".")
            for reason, line in self._first_left_out.items()
            if reason not in no_loss
        ]

    def table(self) -> RawTable | None:
        if not self._rows:
            return None
        columns = [
            RawColumn(position, heading, column.finished(self._rows))
            for position, (heading, column) in enumerate(self._columns.values(), 1)
        ]
        lines, noun = self._lines, self._noun
        ends = np.cumsum([len(own) for own in lines])

        def place_of(row: int) -> str:
            number = int(np.searchsorted(ends, row, side="right"))
            return f"{noun} {lines[number][row - int(ends[number])]}"

        return RawTable(columns, place_of, restarts=self._restarts, titles=self._titles, decimal=self.decimal)

    def _changes_of_heading(self, grid: Grid) -> list[tuple[range, list[Heading]]]:
        """Each run of lines between data that holds headings."""
        numbers, words = grid.count(Content.NUMBER), grid.count(Content.TEXT, Content.SUMMARY)
        data = np.r_[-1, np.flatnonzero((numbers > words) | ((numbers > 0) & self._leads(grid))), len(grid)]
        changes = []
        for place in np.flatnonzero(np.diff(data) > 1):
            gap = range(data[place] + 1, data[place + 1])
            if gap.stop == len(grid) or words[gap.start : gap.stop].max() < min(2, len(self.shape.numeric)):
                continue
            shape = shape_of(grid.rows(gap.stop, min(gap.stop + 5, len(grid))))
            headings = headings_in(grid, gap, shape or self.shape, spaced=self._spaced)
            if not (headings and self._start.headings):
                continue
            if [h.text for h in headings] == [h.text for h in self.headings] and not any(
                h.unit for h in headings
            ):
                changes.append((gap, list(self.headings)))  # the row of units is not repeated
            elif akin(headings, self._start.headings) or sum(map(is_familiar, headings)) > 1:
                changes.append((gap, headings))
            elif units := units_in(grid, gap, shape or self.shape):  # they come again without the names
                names = changes[-1][1] if changes else self.headings
                pairs = zip(names, chain(units, repeat("")), strict=False)
                changes.append((gap, [h._replace(unit=unit.strip("[]()") or h.unit) for h, unit in pairs]))
        return changes

    def _leads(self, grid: Grid) -> Integers:
        first = self.shape.numeric[0]
        leads: Integers = grid.matrix(np.arange(len(grid)), first + 1)[:, first] == Content.NUMBER
        return leads

    def _add_rows(self, grid: Grid) -> None:
        if not len(grid):
            return
        uses = self.shape.uses(grid, len(self.headings))
        for use, reason in _REASONS.items():
            self.leave_out(reason, grid.lines[uses == use])
        if len(summaries := np.flatnonzero(uses == Use.SUMMARY)):
            cells = grid.matrix(summaries, self.shape.numeric[-1] + 1)[:, self.shape.numeric]
            self._has_full_summary |= bool((cells == Content.NUMBER).all(axis=1).any())
        rows = np.flatnonzero(uses == Use.DATA)
        if self.is_astray:
            self.leave_out(OTHER_TABLE, grid.lines[rows])
            return
        for row in np.flatnonzero(uses == Use.TEXT).tolist():
            self._note_title(grid, range(row, row + 1), self._rows + int(np.searchsorted(rows, row)))
        if len(rows):
            self.add_columns([grid.column(rows, column) for column in range(self.width)], grid.lines[rows])

    def _note_title(self, grid: Grid, above: range, row: int) -> None:
        for line in above:
            if len(cells := [cell for cell in grid.row(line) if cell]) == 1:
                self._titles[row] = cells[0]


def _filled(grid: Grid, rows: range) -> int:
    return sum(any(grid.row(row)) for row in rows)
