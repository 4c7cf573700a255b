"""An evaluation's results as tables. Their columns are the keys of its JSON, which carry their units."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from labstore.errors import InputError, suggestion
from labstore.exporters.writers import Sheet, format_of, write_sheets
from labstore.files import write_whole
from labstore.jsontext import json_text
from procedures.document import as_document
from procedures.evaluation import Evaluation

Rows = list[dict[str, Any]]
SUMMARY = "summary"


def result_tables(evaluation: Evaluation) -> dict[str, Rows]:
    """The summary, each list in the results, the deviations and the warnings. Every row says its standing."""
    document = as_document(evaluation)
    source = {key: document["source"][key] for key in ("path", "run_id", "sha256")}
    about = {"procedure": document["procedure"], "specimen": document["specimen"], "source": source}
    tables = {SUMMARY: [dict(_cells(document["results"])) | dict(_cells(about))]}
    lists = {
        **dict(_lists(document["results"])),
        "deviations": document["deviations"],
        "warnings": [{"message": warning} for warning in document["warnings"]],
        "columns_used": document["source"]["columns"],
    }
    tables |= {name: [dict(_cells(row)) for row in rows] for name, rows in lists.items() if rows}
    standing = {key: str(document[key]) for key in ("origin", "conformance")}
    return {name: [row | standing for row in rows] for name, rows in tables.items()}


def export_results(evaluation: Evaluation, out: Path, table: str | None = None) -> list[str]:
    """Write one table, or all that the format holds, and name those written. CSV and Parquet hold one."""
    ending, tables = format_of(out), result_tables(evaluation)
    if table is not None and table not in tables:
        raise InputError(f'These results have no table "{table}". {suggestion(table, tables)}')
    names = [table] if table else [SUMMARY] if ending in ("csv", "parquet") else list(tables)
    if ending == "json":
        document = tables[table] if table else as_document(evaluation)
        write_whole(out, f"{json_text(document)}\n".encode())
    else:
        write_sheets(out, [_sheet(name, tables[name]) for name in names], {"origin": str(evaluation.origin)})
    return names


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, Mapping) for row in value)


def _lists(results: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Rows]]:
    for key, value in results.items():
        if isinstance(value, Mapping):
            yield from _lists(value, f"{within}{key}.")
        elif _is_table(value):
            yield within + key, value


def _cells(row: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, Mapping):
            yield from _cells(value, f"{within}{key}.")
        elif isinstance(value, list) and not _is_table(value):
            yield from _cells({str(number): item for number, item in enumerate(value, 1)}, f"{within}{key}.")
        elif not isinstance(value, list):
            yield within + key, value


def _sheet(name: str, rows: Rows) -> Sheet:
    keys = dict.fromkeys(key for row in rows for key in row)
    batch = pa.record_batch({key: _column([row.get(key) for row in rows]) for key in keys})
    return Sheet(name, batch.schema, len(rows), lambda: iter([batch]))


def _column(values: Sequence[Any]) -> Any:
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {int, float} or kinds == {bool}:
        return pa.array(values, None if kinds else pa.float64())
    return pa.array([None if value is None else str(value) for value in values], pa.string())
