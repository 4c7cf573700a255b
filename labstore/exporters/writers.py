"""Tables with units as CSV, Excel, Parquet, TDMS or JSON. A user's text never becomes a formula."""

import codecs
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from labstore.errors import InputError
from labstore.exporters.formulas import DEFUSED, FORMULA, inert
from labstore.files import replacing
from labstore.importers.columnar import JSON_FORMAT
from labstore.importers.exported import heading_for

_SHEET_ROWS = 1_048_576


@dataclass(frozen=True)
class Sheet:
    """A table that is read a batch at a time, so that it need not fit in memory. See `field` for units."""

    name: str
    schema: Any
    rows: int
    batches: Callable[[], Iterator[Any]]

    @property
    def headings(self) -> list[str]:
        return [heading_for(column.name, _unit(column)) for column in self.schema]


def field(name: str, kind: Any, unit: str = "") -> Any:
    return pa.field(name, kind, metadata={"unit": unit} if unit else None)


def _unit(column: Any) -> str:
    return str((column.metadata or {}).get(b"unit", b"").decode())


def format_of(path: Path) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _WRITERS:
        raise InputError(f"{path}: the ending must name the format. Use one of: .{', .'.join(_WRITERS)}.")
    return ending


def write_sheets(path: Path, sheets: Sequence[Sheet], properties: Mapping[str, str]) -> None:
    """Whole or not at all. CSV, Parquet and JSON take one sheet; only TDMS and JSON keep `properties`."""
    ending = format_of(path)
    if ending == "xlsx" and (rows := max(sheet.rows for sheet in sheets)) >= _SHEET_ROWS:
        raise InputError(f"{path}: {rows:,} rows do not fit on a worksheet. Export as .csv or .parquet.")
    with replacing(path) as scratch:
        _WRITERS[ending](scratch, sheets, properties)


def _inert(texts: Any) -> Any:
    return pc.replace_substring_regex(texts, FORMULA, DEFUSED)


def _write_csv(path: Path, sheets: Sequence[Sheet], _: Mapping[str, str]) -> None:
    (sheet,) = sheets
    headings = [inert(heading) for heading in sheet.headings]
    schema = pa.schema(
        [(heading, column.type) for heading, column in zip(headings, sheet.schema, strict=True)]
    )
    with path.open("wb") as file:
        if not "".join(headings).isascii():
            file.write(codecs.BOM_UTF8)  # without which Excel shows ° as Â°
        with pyarrow.csv.CSVWriter(file, schema) as writer:
            for batch in sheet.batches():
                columns = [_inert(c) if pa.types.is_string(c.type) else c for c in batch.columns]
                writer.write_batch(pa.record_batch(columns, schema=schema))


def _write_parquet(path: Path, sheets: Sequence[Sheet], _: Mapping[str, str]) -> None:
    import pyarrow.parquet as pq

    (sheet,) = sheets
    schema = pa.schema(
        [c.with_name(heading) for heading, c in zip(sheet.headings, sheet.schema, strict=True)]
    )
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for batch in sheet.batches():
            writer.write_batch(pa.record_batch(batch.columns, schema=schema))


def _write_xlsx(path: Path, sheets: Sequence[Sheet], _: Mapping[str, str]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(page: Any, value: Any) -> Any:
        if isinstance(value, str):
            made = WriteOnlyCell(page, re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "?", value))
            made.data_type = "s"
            if re.match(FORMULA, value):
                made.quotePrefix = True  # so that it stays text when someone edits the cell
            return made
        if isinstance(value, float) and float(f"{value:.16g}") != value:  # openpyxl would drop a digit
            made = WriteOnlyCell(page, repr(value))
            made.data_type = "n"
            return made
        return value

    with path.open("wb") as file:
        book = Workbook(write_only=True)
        for sheet in sheets:
            page = book.create_sheet(re.sub(r"[][\\*?:/]", "_", sheet.name)[-31:])
            page.freeze_panes = "A2"
            for number, heading in enumerate(sheet.headings, 1):
                page.column_dimensions[get_column_letter(number)].width = max(len(heading) + 3, 14)
            page.append([cell(page, heading) for heading in sheet.headings])
            for batch in sheet.batches():
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    page.append([cell(page, value) for value in row])
        book.save(file)


def _write_tdms(path: Path, sheets: Sequence[Sheet], properties: Mapping[str, str]) -> None:
    from nptdms import ChannelObject, RootObject, TdmsWriter

    def channel(sheet: Sheet, column: Any, values: Any) -> Any:
        is_text = pa.types.is_string(values.type)
        samples = np.asarray(values.fill_null("") if is_text else values.cast(pa.float64()))
        return ChannelObject(sheet.name, column.name, samples, {"unit_string": _unit(column)})

    with path.open("wb") as file, TdmsWriter(file) as writer:
        writer.write_segment([RootObject(dict(properties))])
        for sheet in sheets:
            for batch in sheet.batches():
                writer.write_segment(
                    [channel(sheet, *pair) for pair in zip(sheet.schema, batch.columns, strict=True)]
                )


def _write_json(path: Path, sheets: Sequence[Sheet], properties: Mapping[str, str]) -> None:
    (sheet,) = sheets
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f'{{"format": "{JSON_FORMAT}", "properties": {json.dumps(dict(properties))}, "columns": [')
        for place, column in enumerate(sheet.schema):
            name, unit = json.dumps(column.name), json.dumps(_unit(column) or None)
            file.write(f'{"," if place else ""}\n{{"name": {name}, "unit": {unit}, "values": [')
            for number, batch in enumerate(sheet.batches()):
                values = json.dumps(batch.column(place).to_pylist(), allow_nan=False, separators=(",", ":"))
                file.write(f"{',' if number else ''}{values[1:-1]}")
            file.write("]}")
        file.write("\n]}\n")


_WRITERS = {
    "csv": _write_csv,
    "xlsx": _write_xlsx,
    "parquet": _write_parquet,
    "tdms": _write_tdms,
    "json": _write_json,
}
