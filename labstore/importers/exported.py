"""Our own exports, which carry a run's manifest, events and status beside its samples."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from labstore.errors import InputError
from labstore.importers.headings import plain
from labstore.importers.held import HeldRecording, Imported, Samples, imported_in, with_imported
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.sections import labels_of
from labstore.importers.table import Cells, RawFile, RawTable
from labstore.recording.format import Event, Manifest, Origin, Status, Stream
from labstore.units import Floats, to_si

TIME, SECTION, STREAM = "time", "section", "stream"
ORIGIN, STATUS, RECORD = "origin", "run_status", "frictionbench_record"

_PIECE = 8000  # characters; a spreadsheet's cell holds 32,767
_MOST_RECORD_BYTES = 10**8


class Record(BaseModel):
    """All that a result needs and a table cannot hold."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    manifest: Manifest
    events: list[Event]
    status: Status
    reason: str
    columns: dict[str, list[tuple[str, str]]]  # by stream, each channel's name and unit in the export
    rows: dict[str, int]

    def packed(self) -> list[str]:
        """Only letters and digits, so that no spreadsheet splits it, converts it or runs it."""
        text = base64.b32encode(zlib.compress(self.model_dump_json().encode())).decode().rstrip("=")
        return [f"R{text[start : start + _PIECE]}" for start in range(0, len(text), _PIECE)]


def section_codes(events: list[Event], time: Floats) -> tuple[Any, list[str]]:
    """For each time, the place of its section's label among the labels."""
    sections = [event for event in events if event.kind == "section"]
    labels = ["", *(str(event.details["name"] or "") for event in sections)]
    return np.searchsorted([event.time for event in sections], time, side="right"), labels


def restored(columns: ColumnMap) -> HeldRecording | None:
    """The run that was exported, unless the file has no record or no longer fits it."""
    if (record := _record(columns.file)) is None:
        return None
    if columns.setup.channels and columns.setup.typed["channels"] != record.manifest.setup.get("channels"):
        return None
    try:
        samples = {s.name: _samples(columns, record, s) for s in record.manifest.streams}
    except (LookupError, ValueError):
        return None
    status, reason = record.status, record.reason
    now, then = sum(len(block.time) for block in samples.values()), sum(record.rows.values())
    if now > then:
        return None
    if now < then:
        status, reason = Status.INTERRUPTED, f"The export has {now} of its {then} rows. {reason}".strip()
    # Anyone can edit a table, so what was measured comes back as imported.
    origin = Origin.SIMULATED if record.manifest.origin is Origin.SIMULATED else Origin.IMPORTED
    imported = imported_in(record.manifest) or Imported(dated=True)
    manifest = with_imported(record.manifest, imported, origin=origin, exported_from=record.manifest.id)
    ending = Status.INTERRUPTED if status is Status.RUNNING else status
    return HeldRecording(columns.file.path, manifest, samples, record.events, ending, reason, is_run=True)


def keep_standing(recording: HeldRecording, file: RawFile) -> HeldRecording:
    """An export that is read as any other table still says that it was simulated, or never finished."""
    record = _record(file)
    origins, statuses = (_words(file, name) for name in (ORIGIN, STATUS))
    imported = imported_in(recording.manifest) or Imported()
    if _words(file, RECORD):
        imported.warnings.append(
            "This export was changed, or is read with other columns, so only its table was used: not the "
            "run's settings, measurements or events."
        )
    simulated = Origin.SIMULATED in origins or (record and record.manifest.origin is Origin.SIMULATED)
    origin = Origin.SIMULATED if simulated else Origin.IMPORTED
    recording.manifest = with_imported(recording.manifest, imported, origin=origin)
    for status in (Status.ABORTED, Status.FAULTED, Status.INTERRUPTED, Status.RUNNING):
        if status in statuses or (record and record.status is status):
            ending = Status.INTERRUPTED if status is Status.RUNNING else status
            recording.status, recording.is_run = ending, True
    return recording


def _words(file: RawFile, name: str) -> list[str]:
    """A column's different words in order, or the file's property of that name."""
    if name in file.properties:
        return file.properties[name].split()
    for column in file.columns:
        if plain(column.heading.text) == plain(name) and (codes := column.cells.codes) is not None:
            used, rows = np.unique(codes[np.r_[True, codes[1:] != codes[:-1]]], return_index=True)
            return [column.cells.words[int(code)].as_py() for code in used[rows.argsort()] if code >= 0]
    return []


def _record(file: RawFile) -> Record | None:
    text = "".join(piece[1:] for cell in _words(file, RECORD) for piece in cell.split())
    try:
        packed = base64.b32decode(text + "=" * (-len(text) % 8))
        return Record.model_validate_json(zlib.decompressobj().decompress(packed, _MOST_RECORD_BYTES))
    except (ValueError, zlib.error):
        return None


def _by_name(table: RawTable) -> Mapping[str, Found]:
    return {column.heading.text: Found(table, column) for column in table.columns}


def _samples(columns: ColumnMap, record: Record, stream: Stream) -> Samples:
    tables = columns.file.tables
    own = [
        table
        for table in tables
        if columns.file.format != "tdms" or table.columns[0].heading.group == stream.name
    ]
    if not record.rows[stream.name] or not own:
        return Samples(np.empty(0), [])
    table, found = own[0], _by_name(own[0])
    rows = np.arange(len(table))
    if STREAM in found:
        cells = found[STREAM].column.cells
        rows = np.flatnonzero(cells.by_word(np.array(cells.words.to_pylist()) == stream.name, False))

    def numbers(name: str, unit: str) -> Floats:
        column = found.get(heading_for(name, unit)) or found[name]
        if column.column.heading.text == name and (column.column.heading.unit or "") != unit and unit:
            raise KeyError(name)
        return columns.numbers(column).values[rows]

    imported = imported_in(record.manifest)
    time = numbers(TIME, "s") if imported is None or imported.timed else np.arange(float(len(rows)))
    if not (np.isfinite(time).all() and (np.diff(time) >= 0).all()):
        raise InputError("time is out of order")
    values = np.empty((len(stream.channels), len(rows)))
    for row, channel, (name, unit) in zip(values, stream.channels, record.columns[stream.name], strict=True):
        row[:] = numbers(name, unit)
        if channel.role and unit not in (channel.unit, "-"):
            row[:] = to_si(row, unit, channel.role.kind)
    if SECTION in found:
        _check_sections(found[SECTION].column.cells.take(rows), record.events, time)
    return Samples(time, list(values))


def heading_for(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _check_sections(cells: Cells, events: list[Event], time: Floats) -> None:
    codes, labels = section_codes(events, time)
    changes = {
        *np.flatnonzero(np.diff(codes, prepend=-1)).tolist(),
        *(row for row, _ in labels_of(cells) or ()),
    }
    for row in changes if len(time) else ():
        written, meant = plain(cells.text(row)), plain(labels[codes[row]])
        if written.strip("0") != meant.strip("0") if meant.isdigit() else written != meant:
            raise InputError("a section was changed")
