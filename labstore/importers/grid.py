"""Rows of cells, from text or from a worksheet, before it is known which of them are the table."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from labstore.importers.clocks import CLOCK, DATE
from labstore.importers.numbers import MISSING, NUMBER, SIMPLE_NUMBER, WITH_UNIT
from labstore.importers.table import Cells, Integers, Texts, matching, texts_of

_MOST_LINES_IN_A_CELL = 8
_BREAK = "\x1f"
SUMMARY = (
    r"(?:(?:\S+ ){0,2}(?:totals?|mean|average|avg)|subtotals?|sum|min|minimum|max|maximum|median|std|ø"
    r"|st(?:an)?d(?:ard)?\.? ?dev(?:iation)?|count|summe|mittelwert|gesamt)\.?(?: values?)?:?"
)


class Content(IntEnum):
    EMPTY = 0
    NUMBER = 1  # or a time
    MARKER = 2  # for "no value"
    TEXT = 3
    SUMMARY = 4  # such as "Total"


_PATTERNS = {
    Content.NUMBER: f"{NUMBER}|{CLOCK}|{DATE}|{WITH_UNIT}",
    Content.MARKER: MISSING,
    Content.SUMMARY: SUMMARY,
}


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells  # row after row
    contents: Integers  # of each cell
    starts: Integers  # where each row begins, and where the last ends
    lines: Integers  # each row's number in the file

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> Integers:
        return np.diff(self.starts)

    def matrix(self, rows: Integers, width: int) -> Integers:
        """The contents of the first `width` columns of some rows."""
        return np.stack([self._padded[self._places(rows, column)] for column in range(width)], axis=1)

    def count(self, *contents: Content, beyond: int = 0) -> Integers:
        """How many cells of each row hold one of these, not counting the first `beyond` columns."""
        is_wanted = np.array([content in contents for content in Content])
        total = np.zeros(len(self.contents) + 1, dtype=np.int32)
        np.cumsum(is_wanted.take(self.contents), out=total[1:])
        counts: Integers = (
            total[self.starts[1:]] - total[np.minimum(self.starts[:-1] + beyond, self.starts[1:])]
        )
        return counts

    def row(self, row: int) -> list[str]:
        return [self.cells.text(place) for place in range(self.starts[row], self.starts[row + 1])]

    def column(self, rows: Integers, column: int) -> Cells:
        return self.cells.take(self._places(rows, column))

    def rows(self, start: int, stop: int) -> "Grid":
        if (start, stop) == (0, len(self)):
            return self
        starts = self.starts[start : stop + 1]
        cells = self.cells.take(np.arange(starts[0], starts[-1]))
        return Grid(cells, self.contents[starts[0] : starts[-1]], starts - starts[0], self.lines[start:stop])

    def _places(self, rows: Integers, column: int) -> Integers:
        return np.where(column < self.widths[rows], self.starts[rows] + column, -1)

    @cached_property
    def _padded(self) -> Integers:
        return np.append(self.contents, Content.EMPTY).astype(np.int8)


def _grid(cells: Cells, starts: Integers, first_line: int) -> Grid:
    return Grid(cells, _contents(cells), starts, first_line + np.arange(len(starts) - 1))


def _contents(cells: Cells) -> Integers:
    by_word = np.full(len(cells.words), Content.NUMBER, dtype=np.int8)
    others = np.flatnonzero(~matching(cells.words, SIMPLE_NUMBER))
    if len(others):
        words = cells.words.take(others)
        found = [matching(words, pattern) for pattern in _PATTERNS.values()]
        by_word[others] = np.select(found, list(_PATTERNS), Content.TEXT)
    return np.where(np.isnan(cells.numbers), cells.by_word(by_word, Content.EMPTY), np.int8(Content.NUMBER))


def grid_of_values(rows: Sequence[Sequence[str | float]], first_line: int) -> Grid:
    flat = [cell for row in rows for cell in row]
    texts = Cells.of_texts(texts_of(cell if isinstance(cell, str) else "" for cell in flat))
    numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in flat], dtype=float)
    starts = np.cumsum([0, *map(len, rows)])
    return _grid(Cells(numbers, texts.codes, texts.words), starts, first_line)


def grid_of_text(text: bytes, separator: str, first_line: int = 1, *, quotes: bool = True) -> Grid:
    text = text.translate(None, b"\0\r").removesuffix(b"\n")
    lines = pc.split_pattern(pa.array([text], pa.binary()).cast(pa.string()), "\n").values
    if quotes and b'"' in text:
        rows = pc.split_pattern(_unquoted(lines.to_pylist(), separator), _BREAK)
    elif separator == " ":
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        rows = pc.split_pattern(lines, separator)
    return _grid(Cells.of_texts(rows.values), np.asarray(rows.offsets), first_line)


def _unquoted(lines: list[str], separator: str) -> Texts:
    """Lines with `_BREAK` between their cells. One that a quoted cell ran on into is left empty."""
    for number, line in enumerate(lines):
        if separator == " ":
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        elif '"' in line:
            cells, used = _record(lines[number : number + _MOST_LINES_IN_A_CELL], separator)
            lines[number + 1 : number + used] = [""] * (used - 1)
        else:
            cells = line.split(separator)
        lines[number] = _BREAK.join(cells)
    return texts_of(lines)


def _record(lines: Sequence[str], separator: str) -> tuple[list[str], int]:
    """The cells of the record that starts here, and its count of lines. A stray quote swallows no row."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return lines[0].split(separator), 1
    closed = "".join(lines[: reader.line_num]).count('"') % 2 == 0
    run_on = [cell for cell in cells if "\n" in cell]
    if run_on and (not closed or any(re.search(rf"\d[{separator}]-?\d", cell) for cell in run_on)):
        return lines[0].split(separator), 1
    return [cell.replace("\n", " ") for cell in cells], reader.line_num
