"""What was understood of a data file, for a person to confirm, and the setup file that confirms it."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.files import write_whole
from labstore.importers.conversion import recording_of
from labstore.importers.exported import RECORD
from labstore.importers.formats import read_file
from labstore.importers.held import imported_in
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.timeline import time_column
from labstore.opening import SetupGiven, setup_tables
from labstore.recording.format import Origin
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import validate

FIRST_ROWS = 10


@dataclass(frozen=True)
class ColumnPreview:
    position: int
    heading: str
    name: str
    unit: str | None
    group: str | None
    role: Role | None  # as it would be read now
    could_be: Role | None  # a role that it shares with another column
    samples: int
    first: float | None  # in its own unit
    rate_Hz: float | None  # where the format gives it
    first_cells: Sequence[str]


@dataclass(frozen=True)
class Preview:
    path: Path
    format: str
    origin: Origin
    details: Mapping[str, str]
    sheets: Sequence[str]
    columns: Sequence[ColumnPreview]
    rows: int
    rows_left_out: Mapping[str, int]
    warnings: Sequence[str]
    questions: Sequence[str]  # each says what to put in the setup file

    def channels(self) -> dict[str, dict[str, Any]]:
        """A setup's `[channels]` for the roles that are settled."""
        return {str(column.role): self.choice(column) for column in self.columns if column.role}

    def choice(self, column: ColumnPreview) -> dict[str, Any]:
        """By heading where that is enough, so that the setup also fits a file with other columns."""
        alone = column.heading and sum(other.heading == column.heading for other in self.columns) == 1
        return {"column": column.heading if alone else column.position} | (
            {"unit": column.unit} if column.unit else {}
        )


def preview(path: Path, setup: SetupGiven = None) -> Preview:
    tables = setup_tables(setup)
    checked = validate(Setup, tables, "setup")
    columns = ColumnMap(read_file(path, checked), checked)
    file = columns.file
    questions, warnings, left_out, origin = [], list(file.warnings), file.rows_left_out, Origin.IMPORTED
    chosen: dict[Role, list[Found]] = {role: [] for role in Role}
    for role in Role:
        try:
            if role is Role.TIME:
                chosen[role] = [found for table in file.tables if (found := time_column(columns, table))]
            elif role not in checked.constants and (found := columns.choose(role)):
                chosen[role] = [found]
        except InputError as error:
            questions.append(str(error))
    try:
        recording = recording_of(columns, everything=False)
        origin = recording.manifest.origin
        if imported := imported_in(recording.manifest):
            questions += imported.problems.values()
            warnings = [*imported.warnings, *(w for own in imported.columns.values() for w in own.warnings)]
            left_out = imported.rows_left_out
    except InputError as error:
        questions.append(str(error))
    return Preview(
        path,
        file.format,
        origin,
        file.details,
        file.sheets,
        [
            _column(columns, Found(table, column), chosen)
            for table in file.tables
            for column in table.columns
            if not column.is_empty and column.heading.text != RECORD
        ],
        max(map(len, file.tables)),
        left_out,
        warnings,
        list(dict.fromkeys(questions)),
    )


def _column(columns: ColumnMap, found: Found, chosen: Mapping[Role, Sequence[Found]]) -> ColumnPreview:
    column, clock = found.column, found.table.clock
    role = next((role for role, own in chosen.items() if any(f.column is column for f in own)), None)
    could_be = None if role or (guess := columns.guess(column)) is None or chosen[guess] else guess
    samples, first, unit = int(column.cells.filled.sum()), None, column.heading.unit
    with suppress(InputError):  # a column of text has no first number
        numbers = columns.numbers(found)
        known = np.isfinite(numbers.values)
        samples, unit = int(known.sum()), unit or numbers.unit
        first = float(numbers.values[known.argmax()]) if samples else None
    if (choice := columns.setup.channels.get(role) if role else None) and choice.unit:
        unit = choice.unit
    steps = np.diff(clock.cells.numbers[:1000]) if clock and clock.heading.unit == "s" else np.empty(0)
    return ColumnPreview(
        column.position,
        column.heading.text,
        column.name,
        unit,
        column.heading.group or None,
        role,
        could_be,
        samples,
        first,
        float(f"{1 / np.median(steps):.6g}") if len(steps) and np.median(steps) > 1e-12 else None,
        [column.cells.text(row)[:80] for row in range(min(FIRST_ROWS, len(column.cells)))],
    )


def setup_text(setup: Mapping[str, Any]) -> str:
    """A setup as TOML."""
    tables = {key: value for key, value in setup.items() if isinstance(value, Mapping)}
    parts = [_pairs({key: value for key, value in setup.items() if key not in tables})]
    parts += [[f"[{_key(name)}]", *_pairs(table)] for name, table in tables.items() if table]
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def write_setup(path: Path, setup: Mapping[str, Any]) -> None:
    """Check a setup, and save it."""
    write_whole(path, setup_text(setup_tables(setup)).encode())


def starting_setup(seen: Preview, given: Mapping[str, Any]) -> str:
    """All that is settled, and a comment for each choice that is left to the user."""
    setup = {**given, "channels": {}}
    if seen.sheets:
        setup["file"] = {**given.get("file", {}), "sheet": seen.details["sheet"]}
    lines = [] if "procedure" in setup else ['# procedure = "j661"  # or another, such as "drag" or "stops"']
    lines += [setup_text(setup).strip(), "", "[channels]"]
    for column in seen.columns:
        role, choice = column.role or column.could_be, seen.choice(column)
        lacks_unit = not column.unit and column.first is not None and role not in (Role.MU, Role.SECTION)
        line = f"{role or 'ROLE'} = {_value(choice | ({'unit': '?'} if lacks_unit else {}))}"
        if column.role and not lacks_unit:
            lines.append(line)
        elif role:
            lines.append(f"# {line}  # {'give its unit' if column.role else 'choose one'}")
        elif column.first is not None:
            lines.append(f"# {line}")
    lines.append(f"# The roles: {', '.join(Role)}")
    return re.sub("\n{3,}", "\n\n", "\n".join(lines)).strip() + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _key(key: str) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
