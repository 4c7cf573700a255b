"""From a file's tables to a recording: one stream for each clock, roles in SI, and sections as events."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.clocks import CLOCK, DATE, holds
from labstore.importers.dates import moment_in
from labstore.importers.exported import keep_standing, restored
from labstore.importers.formats import read_file
from labstore.importers.held import HeldRecording, Imported, ReadColumn, Samples, with_imported
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.quantities import in_si
from labstore.importers.restarts import usual_interval
from labstore.importers.sections import carried_down, labels_of
from labstore.importers.table import RawTable
from labstore.importers.timeline import Timeline, holes_in, time_column, timeline_of
from labstore.recording.format import Channel, Event, Manifest, Origin, Stream
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.units import Floats


@dataclass(frozen=True, eq=False)
class _Column:
    found: Found
    channel: Channel
    values: Floats


def read_recording(path: Path, setup: Setup) -> HeldRecording:
    return recording_of(ColumnMap(read_file(path, setup), setup), everything=True)


def recording_of(columns: ColumnMap, *, everything: bool) -> HeldRecording:
    """`everything` also keeps the columns of numbers that have no role, each in its own unit."""
    return restored(columns) or keep_standing(_converted(columns, everything=everything), columns.file)


def _converted(columns: ColumnMap, *, everything: bool) -> HeldRecording:
    file = columns.file
    if file.question:
        raise InputError(file.question)
    imported = Imported(
        offered=[column.title for column in file.columns if not column.is_empty],
        rows_left_out=dict(file.rows_left_out),
        warnings=list(file.warnings),
    )
    read = list(_roles(columns, imported))
    if everything:
        read += _others(columns, [column.found for column in read])
    section, labels = _sections(columns, imported)
    used = [t for t in file.tables if any(f.table is t for f in (section, *(c.found for c in read)) if f)]
    timelines, started = {}, file.started
    for table in used or file.tables[:1]:
        if found := time_column(columns, table):
            changes = [row for row, _ in labels] if section and section.table is table else []
            timelines[table] = timeline_of(columns, found, changes)
            _note_time(imported, table, timelines[table])
            started = _first_moment(found) or started
    timed = bool(timelines)
    if not timed:
        table = next((c.found.table for c in read if c.channel.role), None) or max(file.tables, key=len)
        timelines[table] = Timeline(np.arange(float(len(table))), slice(None), "", "", [])
    _note_untimed(columns, imported, [column for column in read if column.found.table not in timelines])
    _note_holes(imported, read, timelines)
    events = []
    if section and section.table in timelines:
        labels = carried_down(labels, len(section.table), timed=timed)
        events = list(_section_events(labels, timelines[section.table]))
    streams, samples = [], {}
    for number, (table, timeline) in enumerate(timelines.items(), 1):
        name = f"samples{number}" if number > 1 else "samples"
        if own := [column for column in read if column.found.table is table]:
            rate = _rate(timeline.time) if timed else None
            streams.append(Stream(name=name, rate_hz=rate, channels=tuple(column.channel for column in own)))
            samples[name] = Samples(timeline.time, [column.values[timeline.rows] for column in own])
    manifest = Manifest(origin=Origin.IMPORTED, streams=tuple(streams), setup=columns.setup.typed)
    imported = imported.model_copy(update={"timed": timed, "dated": started is not None})
    manifest = with_imported(manifest, imported, started=started or manifest.started)
    return HeldRecording(file.path, manifest, samples, events)


def _first_moment(time: Found) -> datetime | None:
    if not holds(time.column.cells, CLOCK):
        return None
    clock = time.column.cells.text(0)
    dates = [column.cells.text(0) for column in time.table.columns if holds(column.cells, DATE)]
    return moment_in(f"{clock} {dates[0]}" if len(dates) == 1 else clock)


def _roles(columns: ColumnMap, imported: Imported) -> Iterator[_Column]:
    """A role that cannot be read is an error only to an evaluation that asks for it."""
    for role in Role:
        if role in (Role.TIME, Role.SECTION) or role in columns.setup.constants:
            continue
        candidates = columns.candidates(role)  # a column that the setup file names must exist
        try:
            if found := columns.choose(role, candidates):
                read = in_si(columns, role, found)
                name = found.column.name
                imported.columns[role] = ReadColumn(column=name, unit=read.unit, warnings=list(read.warnings))
                yield _Column(found, Channel(name=name, unit=role.kind.unit, role=role), read.values)
        except InputError as error:
            imported.problems[role] = str(error)


def _others(columns: ColumnMap, taken: list[Found]) -> Iterator[_Column]:
    spoken_for = [
        f.column for f in (*taken, *columns.candidates(Role.TIME), *columns.candidates(Role.SECTION))
    ]
    for table in columns.file.tables:
        for column in table.columns:
            if column not in spoken_for:
                with suppress(InputError):  # a column of text stays in the original file
                    numbers = columns.numbers(found := Found(table, column))
                    if np.isfinite(numbers.values).any():
                        unit = column.heading.unit or numbers.unit or ""
                        yield _Column(found, Channel(name=column.name, unit=unit), numbers.values)


def _sections(columns: ColumnMap, imported: Imported) -> tuple[Found | None, list[tuple[int, str]]]:
    if not (found := columns.choose(Role.SECTION)):
        return None, []
    labels = labels_of(found.column.cells)
    if labels is None:
        imported.warnings.append(
            f"Column {found.column.title} changes more than {limits.SECTION_CHANGES:,} times, so it was not "
            "used for sections."
        )
        return None, []
    imported.columns[Role.SECTION] = ReadColumn(column=found.column.name, unit="")
    return found, labels


def _note_time(imported: Imported, table: RawTable, timeline: Timeline) -> None:
    imported.columns.setdefault(Role.TIME, ReadColumn(column=timeline.column, unit=timeline.unit))
    imported.warnings.extend(warning for warning in timeline.warnings if warning not in imported.warnings)
    if lost := len(table) - len(timeline.time):
        imported.rows_left_out["no time"] = imported.rows_left_out.get("no time", 0) + lost


def _note_untimed(columns: ColumnMap, imported: Imported, untimed: list[_Column]) -> None:
    for column in untimed:
        cause = f"{column.found.column.title} has no time, and so cannot be set beside the other channels."
        if role := column.channel.role:
            del imported.columns[role]
            imported.problems[role] = (
                f"{columns.file.path}: {cause} Log it with its timing, or in their group."
            )
        else:
            imported.warnings.append(f"Channel {cause}")


def _note_holes(imported: Imported, read: list[_Column], timelines: dict[RawTable, Timeline]) -> None:
    timed = {c.channel.role: c.found for c in read if c.channel.role and c.found.table in timelines}
    tables = {found.table for found in timed.values()}
    if len(tables) < 2:
        return
    remarks = {own: holes_in(timelines[own], [timelines[t] for t in tables - {own}]) for own in tables}
    for role, found in timed.items():
        if remark := remarks[found.table]:
            imported.columns[role].warnings.append(f"Column {found.column.title} {remark}.")


def _section_events(labels: list[tuple[int, str]], timeline: Timeline) -> Iterator[Event]:
    for row, label in labels:
        place = row if isinstance(timeline.rows, slice) else int(np.searchsorted(timeline.rows, row))
        if place < len(timeline.time):
            # A recording's log keeps microseconds, and the event must not come after its first row.
            time = round(exact := float(timeline.time[place]), 6)
            yield Event(time if time <= exact else round(time - 1e-6, 6), "section", {"name": label})


def _rate(time: Floats) -> float | None:
    interval = usual_interval(time)
    return float(f"{1 / interval:.6g}") if interval else None
