"""An archive's results as a CSV file."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.exporters.formulas import inert
from labstore.files import write_whole

_OPENING = "path,run_id,sha256,".encode("utf-8-sig")


def is_results_file(path: Path) -> bool:
    """Whether it was written here, and so is neither a test to evaluate nor data to keep."""
    try:
        with path.open("rb") as file:
            return file.read(len(_OPENING)) == _OPENING
    except OSError:
        return False


def check_destination(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the table of results is a CSV file. End its name in .csv.")
    if path.exists() and not is_results_file(path):
        raise InputError(f"{path}: it exists, and is no earlier table of results. Choose another name.")


def write_results(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    check_destination(path)
    text = io.StringIO()
    names = dict.fromkeys(["path", "run_id", "sha256", *(name for row in rows for name in row)])
    writer = csv.DictWriter(text, list(names))
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, text.getvalue().encode("utf-8-sig", errors="replace"))


def _inert(value: object) -> object:
    return inert(value) if isinstance(value, str) else value
