"""Parquet, and the JSON that `export` writes."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.headings import read_heading
from labstore.importers.table import Cells, RawColumn, RawFile, RawTable
from labstore.importers.waveforms import cells_of

JSON_FORMAT = "frictionbench-samples"


def read_parquet(path: Path) -> RawFile:
    with path.open("rb") as file:
        document = pq.ParquetFile(file)
        size = document.metadata
        limits.check_table(path, size.num_columns, size.num_columns * size.num_rows)
        table = document.read()
    columns = [
        (field.name, (field.metadata or {}).get(b"unit", b"").decode(), column.combine_chunks())
        for field, column in zip(table.schema, table.columns, strict=True)
    ]
    return RawFile(path, "parquet", _tables(columns))


def read_json(path: Path) -> RawFile:
    document = json.loads(path.read_bytes())
    if document.get("format") != JSON_FORMAT:
        raise InputError(f"{path}: this JSON is not samples that `export` wrote. Save the samples as CSV.")
    columns = [(c["name"], c["unit"] or "", pa.array(c["values"])) for c in document["columns"]]
    if len({len(values) for *_, values in columns}) > 1:
        raise InputError(f"{path}: the columns differ in length. Export the samples again.")
    limits.check_table(path, len(columns))
    return RawFile(path, "json", _tables(columns), properties=document["properties"])


def _tables(columns: list[tuple[str, str, Any]]) -> list[RawTable]:
    found = []
    for position, (name, unit, values) in enumerate(columns, 1):
        cells, own_unit = _cells(values)
        is_clock = own_unit and name == "__index_level_0__"  # as pandas stores an index that has no name
        found.append(RawColumn(position, read_heading("time" if is_clock else name, own_unit or unit), cells))
    return [RawTable(found, lambda row: f"row {row + 1}")] if found and len(found[0].cells) else []


def _cells(values: Any) -> tuple[Cells, str | None]:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return cells_of(values.to_numpy(zero_copy_only=False))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Cells(np.asarray(values.cast(pa.float64(), safe=False))), None
    if pa.types.is_nested(kind) or pa.types.is_null(kind) or pa.types.is_binary(kind):
        return Cells.empty(len(values)), None
    return Cells.of_texts(values.cast(pa.string())), None
