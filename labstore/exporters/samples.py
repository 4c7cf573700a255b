"""A source's samples as one table, with all else that its result needs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from labstore.errors import InputError
from labstore.exporters.writers import Sheet, field, format_of, write_sheets
from labstore.importers.exported import ORIGIN, RECORD, SECTION, STATUS, STREAM, TIME, Record, section_codes
from labstore.importers.held import imported_in
from labstore.kinds import UnitSystem
from labstore.opening import SetupGiven, locate, open_recording, setup_tables
from labstore.recording.format import Block, Channel, Status, Stream
from labstore.recording.reader import CHUNK_ROWS, Recording
from labstore.recording.source import recording_source
from labstore.setupfile import merge_setups
from labstore.units import from_si

if TYPE_CHECKING:
    import pandas as pd


class _Samples:
    def __init__(self, name: str | Path, setup: SetupGiven, units: UnitSystem | None) -> None:
        tables = setup_tables(setup)
        self.recording: Recording = open_recording(locate(name), tables)
        recording_source(self.recording, tables)  # refuses a recording that was changed
        manifest, seal = self.recording.manifest, self.recording.seal
        imported = imported_in(manifest)
        self._timed = imported is None or imported.timed
        self.record = Record(
            manifest=manifest.model_copy(update={"setup": merge_setups(manifest.setup, tables)}),
            events=self.recording.events,
            status=self.recording.status,
            reason=seal.reason if seal else "",
            columns=_headings(manifest.streams, units),
            rows={
                s.name: sum(len(b.time) for b, _ in self.recording.chunks(s, CHUNK_ROWS))
                for s in manifest.streams
            },
        )
        self.standing = {ORIGIN: str(manifest.origin)}
        if self.record.status is not Status.COMPLETE:
            self.standing[STATUS] = str(self.record.status)

    def sheet(self, streams: Sequence[Stream], constants: Mapping[str, str]) -> Sheet:
        """Several streams follow one another, each with empty cells in the others' columns."""
        fields = [field(TIME, pa.float64(), "s")] if self._timed else []
        if any(event.kind == "section" for event in self.record.events):
            fields.append(field(SECTION, pa.string()))
        fields += [field(n, pa.float64(), unit) for s in streams for n, unit in self.record.columns[s.name]]
        fields += [
            field(name, pa.string()) for name in ([STREAM] if len(streams) > 1 else []) + list(constants)
        ]
        schema = pa.schema(fields)

        def batches() -> Iterator[Any]:
            for stream in streams:
                for block in self._blocks(stream):
                    rows = len(block.time)
                    own = self._columns(stream, block) | {
                        name: pa.repeat(text, rows)
                        for name, text in {STREAM: stream.name, **constants}.items()
                    }
                    yield pa.record_batch(
                        [own.get(f.name, pa.nulls(rows, f.type)) for f in schema], schema=schema
                    )

        rows = sum(self.record.rows[stream.name] for stream in streams)
        return Sheet(streams[0].name if len(streams) == 1 else "samples", schema, rows, batches)

    def _blocks(self, stream: Stream) -> Iterator[Block]:
        """No more than were counted, as a run in progress grows."""
        left = self.record.rows[stream.name]
        for block, _ in self.recording.chunks(stream, CHUNK_ROWS):
            if left > 0:
                yield Block(block.stream, block.time[:left], block.values[:, :left])
            left -= len(block.time)

    def _columns(self, stream: Stream, block: Block) -> dict[str, Any]:
        codes, labels = section_codes(self.record.events, block.time)
        columns = {
            TIME: pa.array(block.time),
            SECTION: pa.array([label or None for label in labels], pa.string()).take(codes),
        }
        named = self.record.columns[stream.name]
        for channel, (name, unit), values in zip(stream.channels, named, block.values, strict=True):
            is_converted = channel.role and unit not in (channel.unit, "-")
            shown = from_si(values, unit, channel.role.kind) if channel.role and is_converted else values
            columns[name] = pa.array(np.ascontiguousarray(shown), mask=~np.isfinite(shown))
        return columns


def _headings(streams: Sequence[Stream], units: UnitSystem | None) -> dict[str, list[tuple[str, str]]]:
    """A channel is named by its role, so that the table can be read even without its record."""
    taken = {TIME, SECTION, STREAM, ORIGIN, STATUS, RECORD}

    def heading(channel: Channel) -> tuple[str, str]:
        name = wanted = str(
            channel.role or re.sub(r"^[-=+@\s]+", "", " ".join(channel.name.split())) or "channel"
        )
        number = 1
        while name in taken:
            name = f"{wanted} {(number := number + 1)}"
        taken.add(name)
        unit = channel.role.kind.shown(units).unit or "1" if units and channel.role else channel.unit
        return name, "-" if unit == "1" else unit

    return {stream.name: [heading(channel) for channel in stream.channels] for stream in streams}


def _with_record(sheet: Sheet, pieces: Sequence[str]) -> Sheet:
    """The record goes down the first cells of a last column, so that the file stays a plain table."""
    schema = sheet.schema.append(field(RECORD, pa.string()))
    together = -(-len(pieces) // sheet.rows)

    def batches() -> Iterator[Any]:
        left = [" ".join(pieces[start : start + together]) for start in range(0, len(pieces), together)]
        for batch in sheet.batches():
            here, left = left[: len(batch)], left[len(batch) :]
            cells = pa.concat_arrays(
                [pa.array(here, pa.string()), pa.nulls(len(batch) - len(here), pa.string())]
            )
            yield pa.record_batch([*batch.columns, cells], schema=schema)

    return replace(sheet, schema=schema, batches=batches)


def export_samples(
    name: str | Path, out: Path, setup: SetupGiven = None, units: UnitSystem | None = None
) -> int:
    """Write them in the format that `out` ends in, and count the rows. Without `units` they are as stored."""
    ending, samples = format_of(out), _Samples(name, setup, units)
    streams, pieces = samples.record.manifest.streams, samples.record.packed()
    if not (rows := sum(samples.record.rows.values())):
        raise InputError(f"{name}: there are no samples to export. See what `inspect` makes of it.")
    if ending == "tdms":
        sheets = [samples.sheet([stream], {}) for stream in streams]
    elif ending == "json":
        sheets = [samples.sheet(streams, {})]
    else:
        sheets = [_with_record(samples.sheet(streams, samples.standing), pieces)]
    write_sheets(out, sheets, {**samples.standing, RECORD: " ".join(pieces)})
    return rows


def read_samples(source: str | Path, setup: SetupGiven = None, units: str | None = None) -> "pd.DataFrame":
    """The samples of a recording or a data file, with each unit in its heading.

    They are in SI as stored, or with `units` of "si" or "us" as a report shows them.
    """
    if units not in (None, *UnitSystem):
        raise InputError(f'units is "si" or "us", not "{units}".')
    samples = _Samples(source, setup, UnitSystem(units) if units else None)
    sheet = samples.sheet(samples.record.manifest.streams, samples.standing)
    table = pa.Table.from_batches(sheet.batches(), sheet.schema).rename_columns(sheet.headings)
    frame: pd.DataFrame = table.to_pandas()
    return frame
