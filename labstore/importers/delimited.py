"""Delimited text. Arrow reads each piece that is regular; any other is taken row by row."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.builder import CUT_SHORT, TableBuilder
from labstore.importers.grid import Content, Grid, grid_of_text
from labstore.importers.headings import is_familiar, read_heading
from labstore.importers.layout import SAMPLE_ROWS, Start, Use, find_start, shape_of
from labstore.importers.numbers import decimal_signs
from labstore.importers.table import Cells, RawFile, matching
from labstore.importers.text import pieces
from labstore.setupfile import FileOptions

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
_FOOTER_LINES = 60
_TEXT = pa.dictionary(pa.int32(), pa.string())


def read_delimited(path: Path, options: FileOptions, encoding: str) -> RawFile:
    parts = _numbered(pieces(path, encoding), options.skip_lines)
    head, first_line = _head(parts)
    if not head.strip():
        raise InputError(f"{path}: the file is empty. Export the log from the machine again.")
    separator = options.separator or _separator(path, head)
    sample = grid_of_text(head, separator, first_line)
    limits.check_table(path, int(sample.widths.max()))
    start = find_start(sample.rows(0, min(len(sample), SAMPLE_ROWS)), spaced=separator == " ")
    if start is None:
        raise InputError(f"{path}: no rows of numbers were found. Export the log again, as delimited text.")
    rows = np.flatnonzero(start.shape.uses(sample, len(start.headings)) == Use.DATA)
    rows = rows[rows >= start.row]
    columns = [sample.column(rows, place) for place in range(start.shape.width)]
    decimal = options.decimal or _decimal(columns, separator)
    builder = TableBuilder(path, start, "line", spaced=separator == " ")
    types = [_type(cells, decimal) for cells in columns]
    _read_body(builder, start, chain([(head, first_line)], parts), separator, decimal, types)
    warnings = [*_misfit(sample, start), *builder.warnings()]
    if (table := builder.table(decimal)) is None:
        raise InputError(f"{path}: no whole row of numbers was found. Export the log from the machine again.")
    details = {"encoding": encoding, "separator": SEPARATORS[separator], "decimal": decimal or "not shown"}
    return RawFile(path, "text", [table], details, dict(builder.left_out), warnings)


def _numbered(parts: Iterator[bytes], skip: int) -> Iterator[tuple[bytes, int]]:
    """Each piece with the number of its first line."""
    line = 1
    for part in parts:
        count = int(np.count_nonzero(np.frombuffer(part, np.uint8) == ord("\n")))
        if (skipped := max(skip + 1 - line, 0)) <= count:
            yield part.split(b"\n", skipped)[-1] if skipped else part, line + skipped
        line += count


def _head(parts: Iterator[tuple[bytes, int]]) -> tuple[bytes, int]:
    head, first_line = next(parts, (b"", 1))
    if head.count(b"\n") < 200:  # the lines are long, or the file has ended
        head += next(parts, (b"", 0))[0]
    return head, first_line


def _separator(path: Path, head: bytes) -> str:
    """The first that gives about the most rows of numbers. A comma may be a decimal sign, so it is late."""
    if told := re.match(rb'"?sep=([\t;|,])', head, re.IGNORECASE):
        return told[1].decode()
    lines = head.split(b"\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    text = b"\n".join(lines[:60] + lines[60 :: len(lines) // 200 + 1])
    scores = dict.fromkeys(SEPARATORS, 0.0)
    for separator in SEPARATORS:
        if separator.encode() in text:
            grid = grid_of_text(text, separator)
            if separator != " " or not any(scores.values()):
                limits.check_table(path, int(grid.widths.max()))
            if grid.widths.max() <= limits.COLUMNS and (shape := shape_of(grid)) and shape.width > 1:
                rows = np.flatnonzero(shape.uses(grid) == Use.DATA)
                words = grid.cells.words.filter(matching(grid.cells.words, r".*\d +-?\d.*"))
                # Cut at its decimal commas, "0,5 1,2" leaves the cell "5 1".
                torn = (
                    separator == "," and len(words) and 2 * matching(words, r"[-+\d eE]+").sum() > len(words)
                )
                scores[separator] = len(rows) * (0.5 if torn and _is_spaced(text) else 1.0)
    return next(separator for separator, score in scores.items() if score >= 0.6 * max(scores.values()))


def _is_spaced(text: bytes) -> bool:
    grid = grid_of_text(text, " ")
    return 2 * int((grid.count(Content.NUMBER) > 1).sum()) > len(grid)


def _decimal(columns: Sequence[Cells], separator: str) -> str | None:
    words = pa.concat_arrays([cells.words for cells in columns])
    if signs := decimal_signs(words):
        return signs.pop() if len(signs) == 1 else None
    return "." if separator == "," and not matching(words, r"[-+\d]+,\d+").any() else None


def _type(cells: Cells, decimal: str | None) -> pa.DataType:
    """Where the decimal sign is still unknown, a piece that has one fails as integers."""
    plain_number = rf"[-+]?\d*[{decimal}]?\d*(?:e[-+]?\d+)?|nan" if decimal else r"-?\d{1,15}"
    if not (len(cells.words) and matching(cells.words, plain_number).all()):
        return _TEXT
    return pa.float64() if decimal else pa.int64()


def _read_body(
    builder: TableBuilder,
    start: Start,
    parts: Iterator[tuple[bytes, int]],
    separator: str,
    decimal: str | None,
    types: Sequence[pa.DataType],
) -> None:
    def add(text: bytes, line: int, *, first: bool, regular: bool) -> None:
        usual = (builder.shape, builder.headings) == (start.shape, start.headings)
        if regular and usual and (columns := _regular(text, separator, decimal, types, start)):
            builder.add_columns(columns, range(line, line + len(columns[0])))
        elif first:
            builder.begin(grid_of_text(text, separator, line), start)
        elif text:
            builder.add_grid(grid_of_text(text, separator, line))

    text, line = next(parts)
    first = True
    for following in parts:
        add(text, line, first=first, regular=not first)
        (text, line), first = following, False
    whole = _without_cut_line(text, separator)
    footer = 0 if first else _footer_start(whole)
    if footer:
        add(whole[:footer], line, first=False, regular=True)
    add(whole[footer:], line + whole.count(b"\n", 0, footer), first=first, regular=False)
    if len(whole) < len(text):
        builder.leave_out(CUT_SHORT, [line + whole.count(b"\n")])


def _footer_start(text: bytes) -> int:
    """A place some lines before the end, between two lines that are alike."""
    lines = text[-(2**16) :].split(b"\n")[1:]
    forms = [line.translate(None, b"0123456789-. ") for line in lines]
    for count in range(_FOOTER_LINES, len(lines) - 1):
        if forms[-count - 1] == forms[-count - 2]:
            return len(text) - len(b"\n".join(lines[-count:]))
    return 0


def _regular(
    text: bytes, separator: str, decimal: str | None, types: Sequence[pa.DataType], start: Start
) -> list[Cells] | None:
    """The columns, if every line is a row of the table."""
    names = [str(place) for place in range(len(types))]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**20),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)),
                null_values=[""],
                decimal_point=decimal or ".",
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    key = table.column(start.shape.numeric[0])
    has_gaps = any(column.null_count for column in (table.columns if separator == " " else [key]))
    if has_gaps or b"\0" in text or (b'"' in text and len(table) != text.count(b"\n")):
        return None
    columns = [
        Cells.of_texts(column.unify_dictionaries().combine_chunks())
        if column.type == _TEXT
        else Cells(np.asarray(column.to_numpy(), dtype=np.float64))
        for column in table.columns
    ]
    leading = columns[start.shape.numeric[0]]
    if leading.codes is not None and not matching(leading.words, r"[-+]?[.,]?\d.*").all():
        return None
    return columns


def _without_cut_line(text: bytes, separator: str) -> bytes:
    """A last line with no line end was cut, if its last number has lost digits that all those above have."""
    *above, last = text[-(2**14) :].split(b"\n")[-41:]
    cells = [line.rsplit(separator.encode(), 1)[-1].strip(b' "') for line in (*above[1:], last)]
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
            yield (
                f"Line {sample.lines[row]} was not used for headings: it has {sample.widths[row]} cells, "
                f"and the rows have {start.shape.width}. Check that nothing splits a cell."
            )
