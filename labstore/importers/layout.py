"""Finding a table among title blocks and footers: which rows are data, and which name its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise, zip_longest

import numpy as np

from labstore.importers.grid import Content, Grid
from labstore.importers.headings import (
    is_familiar,
    is_known_unit,
    one_unit,
    plain,
    read_heading,
    read_headings,
)
from labstore.importers.table import Flags, Heading, Integers

SAMPLE_ROWS = 3000
HEADING_REACH = 50  # how many lines above the data its headings may be
_MOST_LIKE_SUMMARIES = 10

Row = Sequence[str]


class Use(IntEnum):
    DATA = 0
    BLANK = 1
    TEXT = 2
    STRAY = 3  # text with some numbers, as in "Radius, 21.2"
    SUMMARY = 4
    SHORT = 5
    LONG = 6


@dataclass(frozen=True)
class Shape:
    """What a table's usual row is like."""

    width: int
    numeric: Sequence[int]  # the columns that it fills with numbers

    def uses(self, grid: Grid, width: int = 0) -> Integers:
        """What each row is. `width` is that of the headings, which may name seldom filled columns."""
        needed, width = self.numeric[-1] + 1, max(width, self.width)
        numbers = grid.count(Content.NUMBER)
        cells = grid.matrix(np.arange(len(grid)), needed)
        own = cells[:, self.numeric]
        wordy = (own >= Content.TEXT).sum(axis=1) >= (own == Content.NUMBER).sum(axis=1)
        leads = own[:, 0] == Content.NUMBER
        rules = {
            Use.BLANK: grid.count(Content.EMPTY) == grid.widths,
            Use.TEXT: numbers == 0,
            Use.SUMMARY: _summaries(grid, cells),
            Use.STRAY: ~leads & ((wordy & (own >= Content.TEXT).any(axis=1)) | (grid.widths < needed)),
            Use.SHORT: grid.widths < needed,
            Use.LONG: (grid.widths > width) & (grid.count(Content.NUMBER, beyond=needed) > 0),
        }
        return np.select(list(rules.values()), list(rules), Use.DATA)


def _summaries(grid: Grid, cells: Integers) -> Flags:
    """The rows with a word such as "Mean" before their numbers. One that many rows repeat is a label."""
    if not (is_word := cells == Content.SUMMARY).any():
        return np.zeros(len(grid), dtype=bool)
    columns = is_word.argmax(axis=1)
    found: Flags = is_word.any(axis=1) & (columns < (cells == Content.NUMBER).argmax(axis=1))
    rows = np.flatnonzero(found)
    words = np.array([grid.row(row)[columns[row]] for row in rows.tolist()])
    for run in np.split(rows, np.flatnonzero((np.diff(rows) > 1) | (words[1:] != words[:-1])) + 1):
        found[run] = len(run) <= _MOST_LIKE_SUMMARIES
    return found


def shape_of(grid: Grid) -> Shape | None:
    numbers = grid.count(Content.NUMBER)
    rows = np.flatnonzero(numbers)
    if not len(rows):
        return None
    # Weighted by their numbers, so that a long title block does not outvote a short table.
    width = int(np.bincount(grid.widths[rows], numbers[rows] ** 2.0).argmax())
    rows = rows[grid.widths[rows] == width]
    filled = np.average(grid.matrix(rows, width) == Content.NUMBER, axis=0, weights=numbers[rows] ** 2.0)
    return Shape(width, np.flatnonzero(filled > filled.max() / 2).tolist())


@dataclass(frozen=True)
class Start:
    shape: Shape
    headings: Sequence[Heading]
    row: int  # the first below the headings
    rows_above: int = 0  # that look like the table's
    passed_over: Sequence[int] = ()  # the lines of such rows below the headings


def find_start(grid: Grid, *, spaced: bool = False) -> Start | None:
    """The first sizeable block, or an earlier one with like headings. `spaced` text was cut at spaces."""
    if (shape := shape_of(grid)) is None:
        return None
    uses = shape.uses(grid)
    if not len(data := np.flatnonzero(uses == Use.DATA)):
        return None
    blocks: list[Start] = []
    for before, row in pairwise([-1, *data.tolist()]):
        headings = headings_in(grid, range(before + 1, row), shape, spaced=spaced) if row > before + 1 else []
        if headings or not blocks:
            blocks.append(Start(shape, headings, row, int(np.searchsorted(data, row))))
    sizes = np.diff([*(block.rows_above for block in blocks), len(data)])
    main = next(b for b, size in zip(blocks, sizes, strict=True) if size >= min(sizes.max(), 8))
    start = next((block for block in blocks if akin(block.headings, main.headings)), main)
    # Lines such as "Range, 0, 500" between the headings and the data; or a title that has a number.
    cells = grid.matrix(data[start.rows_above :], shape.numeric[-1] + 1)[:, shape.numeric]
    sound = cells[:, 0] < Content.TEXT
    if not start.headings:
        sound &= 2 * (cells == Content.NUMBER).sum(axis=1) > len(shape.numeric)
    elif _numbers_the_columns(grid, data[start.rows_above :]):
        sound[0] = False
    skipped = int(sound.argmax())
    row = int(data[start.rows_above + skipped])
    while row and not skipped and uses[row - 1] in (Use.SHORT, Use.LONG) and start.headings:
        row -= 1  # so that they are counted
    passed_over = grid.lines[data[start.rows_above : start.rows_above + skipped]].tolist()
    return Start(shape, start.headings, row, start.rows_above, passed_over)


def _numbers_the_columns(grid: Grid, rows: Integers) -> bool:
    """Whether the first of the rows only counts the columns, as in "1, 2, 3, 4"."""
    first = [cell for cell in grid.row(rows[0]) if cell]
    counts = [[str(number + start) for number in range(len(first))] for start in (0, 1)]
    return len(rows) > 1 and len(first) > 3 and first in counts


def akin(one: Sequence[Heading], other: Sequence[Heading]) -> bool:
    names, others = ({plain(heading.name) for heading in row} - {""} for row in (one, other))
    return 2 * len(names & others) >= max(min(len(names), len(others)), 1)


def headings_in(grid: Grid, gap: range, shape: Shape, *, spaced: bool = False) -> list[Heading]:
    """The headings among the lines above some data, or none."""
    rows = [grid.row(row) for row in gap[-HEADING_REACH:]]
    rows = [_respaced(row, shape.width) if spaced else row for row in rows if any(row)]
    for row in rows:
        if row and row[0] in ("#", "%", "//") and _starts_with_fractions(grid, gap.stop):
            del row[0]  # it marks a comment, and heads no column of row numbers
        elif row and not spaced:
            row[0] = re.sub(r"^(?:#+|%|//)\s*(?=\w)", "", row[0])
    named = [place for place, row in enumerate(rows) if _covers(row, shape)]
    units = [place for place, row in enumerate(rows) if _are_units(row, shape)]
    names = [place for place in named if place not in units] or named[:1]
    if not names:
        return []
    choices = [(place, _padded(rows[place], shape.width)) for place in names]
    for place, row in list(choices):  # "Friction" above "force"
        if place and place - 1 not in units and len(rows[place - 1]) >= len(rows[place]) - 1:
            above = _padded(rows[place - 1], len(row))
            choices.append((place, [f"{a} {b}".strip() for a, b in zip(above, row, strict=False)]))

    def merit(choice: tuple[int, Row]) -> tuple[int, int]:
        return sum(is_familiar(read_heading(text)) for text in choice[1] if text), choice[0]

    place, texts = max(choices, key=merit)
    near = [other for other in units if other > place]
    if not near and place - 1 in units and sum(map(bool, rows[place - 1])) > 1:  # "[Data]" is a title
        near = [place - 1]
    unit_row = list(map(one_unit, zip_longest(*(rows[other] for other in near), fillvalue="")))
    groups = rows[place - 1] if place and place - 1 not in units else []
    if sum(map(bool, groups)) < 2:  # a title of the whole table
        groups = []
    if all(groups) and len(groups) < len(texts):  # a line of settings
        groups = []
    return read_headings(texts, *(_padded(row, len(texts))[: len(texts)] for row in (unit_row, groups)))


def _starts_with_fractions(grid: Grid, row: int) -> bool:
    cells = grid.column(np.arange(row, min(row + 3, len(grid))), 0)
    return any(re.fullmatch(r"-?\d+[.,]0*[1-9]\d*(?:[eE]-\d+)?", cells.text(n)) for n in range(len(cells)))


def units_in(grid: Grid, gap: range, shape: Shape) -> Row:
    """The last row of nothing but units among the lines above some data, or none."""
    for row in map(grid.row, reversed(gap[-HEADING_REACH:])):
        cells = [row[column].strip("[]()") for column in shape.numeric if column < len(row) and row[column]]
        if len(cells) > 1 and all(map(is_known_unit, cells)):
            return row
    return []


def _padded(row: Row, width: int) -> list[str]:
    return [*row, *[""] * (width - len(row))]


def _covers(row: Row, shape: Shape) -> bool:
    """Whether it reaches the last column of numbers, and has a word above most of them."""
    if len(row) <= shape.numeric[-1]:
        return False
    words = sum(bool(re.search(r"[^\W\d]", row[column])) for column in shape.numeric)
    return 2 * words > len(shape.numeric)


def _are_units(row: Row, shape: Shape) -> bool:
    cells = [row[column] for column in shape.numeric if column < len(row) and row[column]]
    units = sum(
        is_known_unit(cell.strip("[]()")) or bool(re.fullmatch(r"[\[(].*[\])]", cell)) for cell in cells
    )
    others = [cell for cell in cells if not is_known_unit(cell)]
    return bool(cells) and 2 * units >= len(cells) and not any(is_familiar(read_heading(c)) for c in others)


def _respaced(words: Row, width: int) -> list[str]:
    """Words as one heading for each column, or none: spaces part both the columns and a heading's words."""
    words = [word for word in words if word not in ("#", "%", "//")]
    text = " ".join(words)
    ways = [words, re.findall(r"[^\s\[(]+(?: ?[\[(][^\])]*[\])])?", text), re.split(r"(?<=[\])]) ", text)]
    if len(words) == width and any(re.match(r"[\[(]", word) for word in words[1:]) and text[0] not in "[(":
        ways.pop(0)
    ways.append(_by_familiar_names(ways[-2]))
    return next((way for way in ways if len(way) == width), [])


def _by_familiar_names(words: Row) -> list[str]:
    headings, start = [], 0
    while start < len(words):
        spans = (n for n in (3, 2) if is_familiar(read_heading(" ".join(words[start : start + n]))))
        span = next(spans, 1)
        headings.append(" ".join(words[start : start + span]))
        start += span
    return headings
