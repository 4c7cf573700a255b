"""Delimited text. Arrow reads each piece that is regular; any other is taken row by row."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.builder import CUT_SHORT, TableBuilder
from labstore.importers.dates import moment_above
from labstore.importers.dialect import SEPARATORS, decimal_sign_of, is_wrapped, separator_of, unwrapped
from labstore.importers.endings import footer_start, without_cut_line
from labstore.importers.grid import Grid, grid_of_text
from labstore.importers.headings import is_familiar, read_heading
from labstore.importers.layout import SAMPLE_ROWS, Start, Use, find_start
from labstore.importers.regular import RegularRows
from labstore.importers.sideways import set_upright
from labstore.importers.spaced import label_column
from labstore.importers.table import Cells, RawFile
from labstore.importers.text import pieces
from labstore.setupfile import FileOptions

_THREADS = min((os.cpu_count() or 1) + 1, 6)  # one to spare, as each waits at times for Arrow's own reader
_PIECES_AHEAD = 2 * _THREADS
_HEAD_LINES, _MOST_HEAD_BYTES = 1000, 2**22


def read_delimited(path: Path, options: FileOptions, encoding: str) -> RawFile:
    head, others, separator = _opened(path, options, encoding)
    sample = grid_of_text(head, separator, options.skip_lines + 1)
    limits.check_table(path, int(sample.widths.max()))
    start = find_start(sample.rows(0, min(len(sample), SAMPLE_ROWS)), spaced=separator == " ")
    if turned := set_upright(sample, start):
        sample, start = turned
    if start is None:
        raise InputError(f"{path}: no rows of numbers were found. Export the log again, as delimited text.")
    columns = _columns_of(sample, start)
    decimal = options.decimal or decimal_sign_of(columns, separator)
    if turned:
        builder = TableBuilder(path, start, "column", decimal)
        builder.begin(sample)
    else:
        room = int(1.5 * path.stat().st_size / max(len(head) / len(sample), 2 * start.shape.width))
        builder = TableBuilder(path, start, "line", decimal, spaced=separator == " ", expected_rows=room)
        _Body(builder, RegularRows(start, columns, separator, decimal), sample).read(head, others)
    if (table := builder.table()) is None:
        raise InputError(f"{path}: no whole row of numbers was found. Export the log from the machine again.")
    details = {"encoding": encoding, "separator": SEPARATORS[separator], "decimal": decimal or "not shown"}
    warnings = [*_misfit(sample, start), *builder.warnings()]
    started = moment_above(sample, start.row)
    return RawFile(path, "text", [table], details, dict(builder.left_out), warnings, started=started)


def _opened(path: Path, options: FileOptions, encoding: str) -> tuple[bytes, Iterator[bytes], str]:
    """The first piece of the text, the others, and the separator that parts their cells."""
    parts = _skipping(pieces(path, encoding), options.skip_lines)
    head = b""
    for part in parts:
        head += part
        if head.count(b"\n") >= _HEAD_LINES or len(head) >= _MOST_HEAD_BYTES:
            break
    if not head.strip():
        raise InputError(f"{path}: the file is empty. Export the log from the machine again.")
    if is_wrapped(head):
        head, parts = unwrapped(head), map(unwrapped, parts)
    separator = options.separator or separator_of(head)
    labels = label_column(head) if separator == " " else None
    if labels and (_has_headings(labels.quoted(head)) or not _has_headings(head)):  # or two columns of words
        head, parts = labels.quoted(head), map(labels.quoted, parts)
    return head, parts, separator


def _has_headings(spaced: bytes) -> bool:
    grid = grid_of_text(spaced, " ")
    start = find_start(grid.rows(0, min(len(grid), SAMPLE_ROWS)), spaced=True)
    return bool(start and start.headings)


def _skipping(parts: Iterator[bytes], lines: int) -> Iterator[bytes]:
    for part in parts:
        if not lines:
            yield part
        elif (count := part.count(b"\n")) < lines:
            lines -= count
        else:
            yield part.split(b"\n", lines)[-1]
            lines = 0


def _columns_of(sample: Grid, start: Start) -> list[Cells]:
    rows = np.flatnonzero(start.shape.uses(sample, len(start.headings)) == Use.DATA)
    return [sample.column(rows[rows >= start.row], place) for place in range(start.shape.width)]


class _Body:
    """Pieces are parsed ahead on other threads, and handed to the builder in their order."""

    def __init__(self, builder: TableBuilder, regular: RegularRows, head: Grid) -> None:
        self._builder, self._regular, self._head = builder, regular, head
        self._line = int(head.lines[0])

    def read(self, head: bytes, others: Iterator[bytes]) -> None:
        if (last := next(others, None)) is None:
            is_cut = len(without_cut_line(head, self._regular.separator)) < len(head)
            self._add_head(len(self._head) - is_cut)
        else:
            is_cut = self._read_pieces(last, others)
        if is_cut:
            self._builder.leave_out(CUT_SHORT, [self._line])

    def _read_pieces(self, last: bytes, others: Iterator[bytes]) -> bool:
        """Tells whether the last line was cut."""
        waiting = deque[Callable[[], None]]([partial(self._add_head, len(self._head))])
        with ThreadPoolExecutor(_THREADS) as pool:
            for part in others:
                waiting.append(partial(self._add_piece, last, pool.submit(self._regular.columns, last)))
                last = part
                if len(waiting) > _PIECES_AHEAD:
                    waiting.popleft()()
            whole = without_cut_line(last, self._regular.separator)
            rows = whole[: footer_start(whole)]
            waiting.append(partial(self._add_piece, rows, pool.submit(self._regular.columns, rows)))
            for add in waiting:
                add()
        self._add_rows(whole[len(rows) :])
        return len(whole) < len(last)

    def _add_head(self, lines: int) -> None:
        self._builder.begin(self._head.rows(0, lines))
        self._line += lines

    def _add_piece(self, text: bytes, parsed: Future[list[Cells] | None]) -> None:
        if (columns := parsed.result()) and self._builder.is_as_begun:
            self._builder.add_columns(columns, range(self._line, self._line + len(columns[0])))
            self._line += len(columns[0])
        else:
            self._add_rows(text)

    def _add_rows(self, text: bytes) -> None:
        if text:
            self._builder.add_grid(grid := grid_of_text(text, self._regular.separator, self._line))
            self._line += len(grid)


def _misfit(sample: Grid, start: Start) -> Iterator[str]:
    """Headings that are fewer than the columns are not used, as it is not known which column lacks one."""
    for row in () if start.headings else range(max(start.row - 3, 0), start.row):
        if sum(is_familiar(read_heading(cell)) for cell in sample.row(row)) > 1:
            cause = f"it has {sample.widths[row]} cells, and the rows have {start.shape.width}"
            if sample.widths[row] == start.shape.width:
                cause = "its words are not above the numbers"
            line = sample.lines[row]
            yield f"Line {line} was not used for headings: {cause}. Check that nothing splits a cell."
