"""LabVIEW measurement files: a header, then segments that each have a header of their own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

import numpy as np

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.builder import CUT_SHORT
from labstore.importers.dates import moment_in
from labstore.importers.grid import Content, Grid, grid_of_text
from labstore.importers.headings import read_channel
from labstore.importers.numbers import read_numbers
from labstore.importers.table import Cells, Heading, RawFile, joined
from labstore.importers.text import pieces
from labstore.importers.waveforms import Waveform, tables_of
from labstore.units import Floats

SIGNATURE = "LabVIEW Measurement"
_X = "X_Value"
_END = "***End_of_Header***"
_OPENINGS = (SIGNATURE, "Channels", "Notes")  # other text among the samples opens no header


@dataclass
class _Channel:
    heading: Heading
    cells: list[Cells] = field(default_factory=list)
    times: list[Floats] = field(default_factory=list)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.channels: dict[tuple[str, int], _Channel] = {}
        self.header: dict[str, list[str]] = {}  # the latest row that began with each word
        self.has_time = True
        self.started: datetime | None = None
        self.stray_lines = 0  # such as the rest of a comment
        self._rows = 0  # of this segment
        self._first_start: float | None = None
        self._in_header, self._in_special = True, False

    def setting(self, name: str, column: int = 1) -> str:
        row = self.header.get(name, [])
        return row[column] if column < len(row) else ""

    def add(self, grid: Grid) -> None:
        leading = grid.matrix(np.arange(len(grid)), 1)[:, 0]
        done = 0
        for row in np.flatnonzero(leading >= Content.TEXT).tolist():
            self._add_rows(grid, done, row)
            cells, done = grid.row(row), row + 1
            if cells[0] in ("***Start_Special***", "***End_Special***"):
                self._in_special = "Start" in cells[0]
            elif not self._in_special:
                self._add_text(cells, int(grid.lines[row]))
        self._add_rows(grid, done, len(grid))

    def _add_text(self, cells: list[str], line: int) -> None:
        key = cells[0]
        if self._in_header or key in (*_OPENINGS, _X, _END):
            self.header[key] = cells
            self._in_header = key not in (_X, _END)
            self._rows = 0 if key == "Channels" else self._rows
            if key == _END and not self.channels:  # the first segment's overrules the file's
                self.started = moment_in(f"{self.setting('Date')} {self.setting('Time')}") or self.started
        elif key.startswith(("Test_", "UUT_")):  # these come first in a segment's header
            self._in_header = True
        elif not np.isnan([_number(cell) for cell in cells]).all():
            raise self._refusal(line, f'"{key[:60]}" is not a number. Correct the cell.')
        else:
            self.stray_lines += 1

    def _add_rows(self, grid: Grid, start: int, stop: int) -> None:
        if start == stop or self._in_header or self._in_special:
            return
        part = grid.rows(start, stop)
        rows = np.flatnonzero(part.count(Content.NUMBER, Content.MARKER))
        if not len(rows):
            return
        names = self.header.get(_X) or [_X, *(f"Untitled {n}" for n in range(1, int(part.widths.max())))]
        limits.check_table(self.path, len(names) + len(self.channels))
        x = np.full(len(rows), np.nan)
        for column, name in enumerate(names):
            if name == _X:
                x = self._numbers(part, rows, column)
            elif name == "Comment":
                continue
            elif name:
                values = self._numbers(part, rows, column)
                # A segment's header has a channel above its own column, or above its X column.
                own = column - (self.setting("X_Columns") == "Multi" and not self.setting("Delta_X", column))
                heading = read_channel(name, self.setting("Y_Unit_Label", own))
                channel = self.channels.setdefault((name, names[:column].count(name)), _Channel(heading))
                if heading.unit not in (None, channel.heading.unit):
                    raise self._refusal(part.lines[0], f'the unit of "{name}" changes. Split the file here.')
                # A channel with fewer samples than its neighbours has empty cells below them.
                kept = np.flatnonzero(part.column(rows, column).filled)
                channel.cells.append(Cells(values[kept]))
                channel.times.append(self._time(x, own, channel)[kept])
        self._rows += len(rows)

    def _time(self, x: Floats, column: int, channel: _Channel) -> Floats:
        self.has_time &= self.setting("X_Dimension", column) in ("Time", "")
        first, step = (_number(self.setting(name, column)) for name in ("X0", "Delta_X"))
        started = _moment(self.setting("Date", column), self.setting("Time", column))
        self._first_start = started if self._first_start is None else self._first_start
        if np.isnan(x).all():
            x = (0.0 if np.isnan(first) else first) + step * (self._rows + np.arange(len(x)))
        earlier = next((times[-1] for times in reversed(channel.times) if len(times)), -np.inf)
        if x[0] > earlier:
            return x
        # The segment counts from its own start, which its header gives by the clock.
        by_clock: Floats = x + (started - self._first_start)
        return by_clock if by_clock[0] > earlier else x + (earlier + np.nan_to_num(step) - x[0])

    def _numbers(self, grid: Grid, rows: np.ndarray, column: int) -> Floats:
        def refusal(row: int, cause: str) -> InputError:
            return self._refusal(grid.lines[rows[row]], f"column {column + 1} {cause}")

        decimal = "," if self.setting("Decimal_Separator") == "," else "."
        return read_numbers(grid.column(rows, column), decimal, refusal).values

    def _refusal(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def waveforms(self) -> Iterator[Waveform]:
        for channel in self.channels.values():
            time = np.concatenate(channel.times)
            known = self.has_time and not np.isnan(time).all()
            yield Waveform(channel.heading, joined(channel.cells), time if known else None)


def read_lvm(path: Path, encoding: str) -> RawFile:
    reader, line, separator, cut = _Reader(path), 1, "\t", 0
    for piece in pieces(path, encoding):
        if line == 1 and (told := re.search(rb"^Separator([,;])", piece, re.MULTILINE)):
            separator = told[1].decode()
        whole = _without_cut_line(piece)
        cut += len(whole) < len(piece)
        grid = grid_of_text(whole, separator, line, quotes=False)
        reader.add(grid)
        line += len(grid)
    left_out = {reason: n for reason, n in ((CUT_SHORT, cut), ("text", reader.stray_lines)) if n}
    warnings = [f"Left out as {CUT_SHORT}: the last line."] if cut else []
    tables = tables_of(reader.waveforms())
    return RawFile(path, "lvm", tables, {"encoding": encoding}, left_out, warnings, started=reader.started)


def _without_cut_line(piece: bytes) -> bytes:
    """A last line without a line end is whole if it ends in as many decimals as the line above."""
    *above, last = piece[-(2**16) :].split(b"\n")
    ends = [re.split(rb"[.,]", line.rstrip(b"\t,\r"))[-1] for line in (*above[-1:], last)]
    is_cut = re.fullmatch(rb"[-+\d.,eE\t]+", last) and re.fullmatch(rb"[-+\deE]+", ends[0])
    return piece[: -len(last)] if is_cut and (len(ends[-1]) != len(ends[0]) or b"\t" in ends[-1]) else piece


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _moment(day: str, clock: str) -> float:
    """Seconds since 2000, which leaves a float enough digits for microseconds."""
    try:
        hours, minutes, seconds = map(_number, clock.split(":"))
        days = (date.fromisoformat(day.replace("/", "-")) - date(2000, 1, 1)).days
    except ValueError:
        return np.nan
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
