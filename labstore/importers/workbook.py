"""Excel workbooks: choose the sheet and find its table."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl

from labstore.errors import InputError, suggestion
from labstore.importers import limits
from labstore.importers.builder import TableBuilder
from labstore.importers.dates import moment_above
from labstore.importers.grid import Grid, grid_of_values
from labstore.importers.headings import is_familiar, plain
from labstore.importers.layout import SAMPLE_ROWS, Start, find_start
from labstore.importers.numbers import decimal_sign_in
from labstore.importers.sideways import set_upright
from labstore.importers.table import RawFile
from labstore.setupfile import FileOptions

SHEET_ROWS = 1_048_576
_CELLS_AT_ONCE = 500_000
_FORMULAS = "If it holds formulas that were never calculated, open the workbook in Excel and save it."


class _Sheet(NamedTuple):
    name: str
    sample: Grid  # its first rows
    start: Start
    rest: Iterator[Grid]
    noun: str = "row"


def read_workbook(path: Path, options: FileOptions, expected: Sequence[str]) -> RawFile:
    """`expected` are the headings that the setup file names, which help to choose among sheets."""
    _check_archive(path)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        names = [sheet.title for sheet in book.worksheets]
        visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        wanted = visible if options.sheet is None else [_named(path, names, options.sheet)]
        found = [sheet for name in wanted if (sheet := _with_table(path, book[name], options.skip_lines))]
        if not found:
            raise InputError(
                f"{path}: no rows of numbers were found. If each row is all in one cell, split it with "
                f"Text to Columns. {_FORMULAS}"
            )
        sheet, *others = [sheet for sheet in found if _is_likely(sheet.start, expected)] or found
        decimal = options.decimal or decimal_sign_in(sheet.sample.cells.words)
        builder = TableBuilder(path, sheet.start, f'sheet "{sheet.name}", {sheet.noun}', decimal)
        builder.begin(sheet.sample)
        for grid in sheet.rest:
            builder.add_grid(grid)
    if (table := builder.table()) is None:
        raise InputError(f"{path}: no rows of numbers were found. {_FORMULAS}")
    question = (
        f"{path}: the sheets {', '.join(one.name for one in (sheet, *others))} each hold a table. "
        f'Choose one in the setup file, under [file]: sheet = "{sheet.name}"'
    )
    empty = [column.title for column in table.columns if is_familiar(column.heading) and column.is_empty]
    remarks = [f"Column {title} is empty. {_FORMULAS}" for title in empty]
    return RawFile(
        path,
        "excel",
        [table],
        {"sheet": sheet.name},
        dict(builder.left_out),
        [*builder.warnings(), *remarks],
        names,
        question if others else "",
        started=moment_above(sheet.sample, sheet.start.row),
    )


def _with_table(path: Path, worksheet: Any, skip: int) -> _Sheet | None:
    grids = _grids(path, worksheet, skip)
    if not (sample := next(grids, None)):
        return None
    start = find_start(sample)
    if turned := set_upright(sample, start):
        return _Sheet(worksheet.title, *turned, grids, "column")
    return _Sheet(worksheet.title, sample, start, grids) if start else None


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if not any(
        member.filename.startswith("xl/") and member.filename.endswith("workbook.xml") for member in members
    ):
        raise InputError(f"{path}: this archive is no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
    unpacked = sum(member.file_size for member in members)  # zipfile reads no further than this
    limits.check_size(path, unpacked, limits.UNPACKED_WORKBOOK_BYTES, "unpacked, the workbook takes")


def _named(path: Path, names: Sequence[str], wanted: str | int) -> str:
    if wanted in names:
        return str(wanted)
    for position, name in enumerate(names, 1):
        if wanted == position if isinstance(wanted, int) else plain(wanted) == plain(name):
            return name
    raise InputError(
        f'{path}: no sheet "{wanted}", which the setup file names. {suggestion(str(wanted), names)}'
    )


def _is_likely(start: Start, expected: Sequence[str]) -> bool:
    if expected:
        names = {plain(text) for heading in start.headings for text in (heading.text, heading.name)}
        return all(plain(text) in names for text in expected)
    return sum(map(is_familiar, start.headings)) > 1


def _grids(path: Path, sheet: Any, skip: int) -> Iterator[Grid]:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows: list[list[str | float]] = []
    line, cells, most = skip + 1, 0, SAMPLE_ROWS
    for row in islice(sheet.iter_rows(), skip, SHEET_ROWS):
        values = [_value(cell) for cell in row]
        while values and values[-1] == "":
            values.pop()
        limits.check_table(path, len(values))
        rows.append(values)
        cells += len(values)
        is_data = len(rows) > 1 and all(any(isinstance(cell, float) for cell in last) for last in rows[-2:])
        if (is_data and len(rows) >= most) or cells > _CELLS_AT_ONCE:
            yield _rectangle(path, rows, line)
            rows, line, cells, most = [], line + len(rows), 0, 20 * SAMPLE_ROWS
    if cells:
        yield _rectangle(path, rows, line)


def _rectangle(path: Path, rows: Sequence[list[str | float]], line: int) -> Grid:
    """A cell of a sheet is always in its own column, so no row is too short or too long."""
    width = max(map(len, rows))
    if width * sum(map(bool, rows)) > 100 * _CELLS_AT_ONCE:
        raise InputError(f"{path}: a cell lies far to the right of the table, in column {width}. Delete it.")
    return grid_of_values([row + [""] * (width - len(row)) if row else row for row in rows], line)


def _value(cell: Any) -> str | float:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_percent = cell.has_style and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return f"{100 * value:.12f}%" if is_percent else float(value)
    if isinstance(value, datetime) and value.year == 1900:  # a duration of over a day, shown as a clock
        value -= datetime.combine(date(1899, 12, 31), time())
    if isinstance(value, datetime) and value.time() == time() and "h" not in cell.number_format.lower():
        value = value.date()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return value.isoformat() if isinstance(value, date | time) else str(value)
