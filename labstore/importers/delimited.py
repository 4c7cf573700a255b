"""Delimited text. Arrow reads each piece that is regular; any other is taken row by row."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.builder import CUT_SHORT, THREADS, TableBuilder
from labstore.importers.dates import moment_above
from labstore.importers.grid import Grid, grid_of_text
from labstore.importers.headings import is_familiar, read_heading, role_of
from labstore.importers.layout import SAMPLE_ROWS, Start, Use, find_start, shape_of
from labstore.importers.numbers import NUMBER, as_plain_numbers, decimal_signs
from labstore.importers.table import Cells, RawFile, Texts, matching, texts_of
from labstore.importers.text import pieces
from labstore.roles import Role
from labstore.setupfile import FileOptions

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
_FOOTER_LINES = 60
_TORN = r"[-+\d'.e]*\d +[-+]?\d[\d'.]*"
_WRAPPED = rb'(?m)^"((?:[^"\n]|"")*+)"\r?$'
_TEXT = pa.dictionary(pa.int32(), pa.string())


def read_delimited(path: Path, options: FileOptions, encoding: str) -> RawFile:
    parts = _skipping(pieces(path, encoding), options.skip_lines)
    head = next(parts, b"")
    if head.count(b"\n") < 500:  # the lines are long, or the file has ended
        head += next(parts, b"")
    if not head.strip():
        raise InputError(f"{path}: the file is empty. Export the log from the machine again.")
    if _is_wrapped(head):
        head, parts = _unwrapped(head), map(_unwrapped, parts)
    separator = options.separator or _separator(head)
    sample = grid_of_text(head, separator, options.skip_lines + 1)
    limits.check_table(path, int(sample.widths.max()))
    start = find_start(sample.rows(0, min(len(sample), SAMPLE_ROWS)), spaced=separator == " ")
    if start is None:
        raise InputError(f"{path}: no rows of numbers were found. Export the log again, as delimited text.")
    body = _Body(path, sample, start, separator, options.decimal)
    body.read(head, parts)
    builder, decimal = body.builder, body.decimal
    warnings = [*_misfit(sample, start), *builder.warnings()]
    if (table := builder.table(decimal)) is None:
        raise InputError(f"{path}: no whole row of numbers was found. Export the log from the machine again.")
    details = {"encoding": encoding, "separator": SEPARATORS[separator], "decimal": decimal or "not shown"}
    started = moment_above(sample, start.row)
    return RawFile(path, "text", [table], details, dict(builder.left_out), warnings, started=started)


def _skipping(parts: Iterator[bytes], lines: int) -> Iterator[bytes]:
    for part in parts:
        if not lines:
            yield part
        elif (count := part.count(b"\n")) < lines:
            lines -= count
        else:
            yield part.split(b"\n", lines)[-1]
            lines = 0


def _is_wrapped(head: bytes) -> bool:
    """A spreadsheet that opened the file into one column saves each line as one quoted cell."""
    lines = head.rstrip().rsplit(b"\n", 10)[1:]
    if not all(re.match(_WRAPPED, line) for line in lines):
        return False
    return not matching(texts_of(_unwrapped(line).decode() for line in lines), NUMBER).all()  # one column


def _unwrapped(text: bytes) -> bytes:
    return re.sub(_WRAPPED, lambda line: line[1].replace(b'""', b'"'), text)


def _separator(head: bytes) -> str:
    """The first that gives about the most rows of numbers. A comma may be a decimal sign, so it is late."""
    if told := re.match(rb'"?sep=([\t;|,])', head, re.IGNORECASE):
        return told[1].decode()
    lines = head.split(b"\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    # In runs: every nth line might be the same line of each step's own header.
    text = b"\n".join(
        lines[:60] + [line for n, line in enumerate(lines[60:]) if n % (len(lines) // 5 + 1) < 40]
    )
    scores = {separator: _rows_of_numbers(text, separator) for separator in SEPARATORS}
    return next(separator for separator, score in scores.items() if score >= 0.6 * max(scores.values()))


def _rows_of_numbers(text: bytes, separator: str) -> float:
    if separator.encode() not in text:
        return 0
    grid = grid_of_text(text, separator)
    if grid.widths.max() > limits.COLUMNS:
        return 0 if separator == " " else len(grid)  # so that it is refused for its width
    if (shape := shape_of(grid)) is None or shape.width < 2:
        return 0
    rows = int((shape.uses(grid) == Use.DATA).sum())
    # Cut at its decimal commas, "0,5 1,2" leaves the cell "5 1".
    if separator == "," and grid.cells.by_word(matching(grid.cells.words, _TORN), False).sum() >= rows:
        start = find_start(grid)
        return rows if start and start.headings else rows / 2
    if separator == " " and 2 * len(shape.numeric) < shape.width:  # sentences such as "Ball load = 20 N"
        return rows / 20
    return rows / 2 if separator == " " and len(shape.numeric) < 2 else rows  # titles such as "Rig 2"


def _decimal(columns: Sequence[Cells], separator: str) -> str | None:
    words = pa.concat_arrays([cells.words for cells in columns])
    if signs := decimal_signs(words):
        return signs.pop() if len(signs) == 1 else None
    return "." if separator == "," and not matching(words, r"[-+\d]+,\d+").any() else None


class _Body:
    def __init__(self, path: Path, head: Grid, start: Start, separator: str, decimal: str | None) -> None:
        rows = np.flatnonzero(start.shape.uses(head, len(start.headings)) == Use.DATA)
        columns = [head.column(rows[rows >= start.row], place) for place in range(start.shape.width)]
        self.decimal = decimal or _decimal(columns, separator)
        self.builder = TableBuilder(path, start, "line", spaced=separator == " ")
        self._head, self._start, self._separator = head, start, separator
        self._waiting: deque[tuple[bytes, Future[list[Cells] | None]]] = deque()
        self._line = int(head.lines[0])
        self._types = [self._type(place, cells) for place, cells in enumerate(columns)]

    def read(self, head: bytes, others: Iterator[bytes]) -> None:
        last = next(others, head)
        is_cut = last is head and len(_without_cut_line(head, self._separator)) < len(head)
        self.builder.begin(self._head.rows(0, len(self._head) - is_cut), self._start)
        self._line += len(self._head) - is_cut
        if last is not head:
            with ThreadPoolExecutor(THREADS) as pool:
                for part in others:
                    self._queue(pool, last)
                    last = part
                whole = _without_cut_line(last, self._separator)
                is_cut, footer = len(whole) < len(last), _footer_start(whole)
                self._queue(pool, whole[:footer], ahead=0)
            self._add_rows(whole[footer:])
        if is_cut:
            self.builder.leave_out(CUT_SHORT, [self._line])

    def _queue(self, pool: ThreadPoolExecutor, text: bytes, ahead: int = 2 * THREADS) -> None:
        """Pieces are parsed ahead on other threads, and added in their order."""
        self._waiting.append((text, pool.submit(self._regular, text)))
        while len(self._waiting) > ahead:
            text, parsed = self._waiting.popleft()
            builder, columns = self.builder, parsed.result()
            if columns and (builder.shape, builder.headings) == (self._start.shape, self._start.headings):
                builder.add_columns(columns, range(self._line, self._line + len(columns[0])))
                self._line += len(columns[0])
            else:
                self._add_rows(text)

    def _add_rows(self, text: bytes) -> None:
        if text:
            self.builder.add_grid(grid := grid_of_text(text, self._separator, self._line))
            self._line += len(grid)

    def _type(self, place: int, cells: Cells) -> pa.DataType:
        """Where the decimal sign is still unknown, a piece that has one fails as integers."""
        heading = self._start.headings[place : place + 1]
        is_label = heading and role_of(heading[0]) is Role.SECTION  # 4.10 is not 4.1
        if is_label or not len(cells.words) or as_plain_numbers(cells, self.decimal) is None:
            return _TEXT
        return pa.float64() if self.decimal else pa.int64()

    def _regular(self, text: bytes) -> list[Cells] | None:
        """The columns, if every line is a row of the table."""
        if b"\0" in text:
            return None
        names = [str(place) for place in range(len(self._types))]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(text),
                pyarrow.csv.ReadOptions(column_names=names, block_size=len(text) + 1, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict(zip(names, self._types, strict=True)),
                    null_values=[""],
                    strings_can_be_null=True,
                    decimal_point=self.decimal or ".",
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        key = table.column(self._start.shape.numeric[0])
        if any(column.null_count for column in (table.columns if self._separator == " " else [key])):
            return None
        if b'"' in text and len(table) != text.count(b"\n"):
            return None
        if key.type == _TEXT and not all(
            matching(c.dictionary, r" *[-+]?[.,]?\d.*").all() for c in key.chunks
        ):
            return None
        return [_cells(column.chunk(0)) for column in table.columns] if key.num_chunks == 1 else None


def _cells(column: Texts) -> Cells:
    if column.type == _TEXT:
        return Cells.of_texts(column)
    return Cells(np.asarray(column.to_numpy(zero_copy_only=False), dtype=np.float64))


def _footer_start(text: bytes) -> int:
    """A place some lines before the end, between two lines that are alike."""
    lines = text[-(2**16) :].split(b"\n")[1:]
    forms = [line.translate(None, b"0123456789-. ") for line in lines]
    for count in range(_FOOTER_LINES, len(lines) - 1):
        if forms[-count - 1] == forms[-count - 2]:
            return len(text) - len(b"\n".join(lines[-count:]))
    return 0


def _without_cut_line(text: bytes, separator: str) -> bytes:
    """A last line with no line end was cut, if its last number has lost digits that all those above have."""
    *above, last = text[-(2**14) :].split(b"\n")[-41:]
    rows = [line.split(separator.strip(" ").encode() or None) for line in (*above[1:], last)]
    if not rows[-1] or last[-1:].isspace():
        return text
    cells = [row[len(rows[-1]) - 1].strip(b' "\r') for row in rows if len(row) >= len(rows[-1])]
    *forms, form = (re.sub(rb"\d", b"0", cell.lstrip(b"-+")).replace(b"-", b"+") for cell in cells)
    forms = [other for other in forms if re.fullmatch(rb"0[0.,eE+]*", other)]
    if len(forms) < 3 or not re.fullmatch(rb"0[0.,eE+]*", form):
        return text
    ends = {other.lstrip(b"0") for other in forms}
    lost_decimals = len(ends) == 1 and len(form.lstrip(b"0")) < len(ends.pop())
    lost_digits = not form.strip(b"0") and all(other.startswith(form + b"0") for other in forms)
    return text[: -len(last)] if lost_decimals or lost_digits or form[-1:] in b"eE+" else text


def _misfit(sample: Grid, start: Start) -> Iterator[str]:
    """Headings that are fewer than the columns are not used, as it is not known which column lacks one."""
    for row in () if start.headings else range(max(start.row - 3, 0), start.row):
        if sum(is_familiar(read_heading(cell)) for cell in sample.row(row)) > 1:
            cause = f"it has {sample.widths[row]} cells, and the rows have {start.shape.width}"
            if sample.widths[row] == start.shape.width:
                cause = "its words are not above the numbers"
            line = sample.lines[row]
            yield f"Line {line} was not used for headings: {cause}. Check that nothing splits a cell."
