"""Imported samples as a source for evaluation, with the account of how their file was read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from labstore.errors import InputError
from labstore.files import sha256_of
from labstore.importers.conversion import recording_of
from labstore.importers.formats import read_file
from labstore.importers.held import HeldRecording, Imported, imported_in
from labstore.importers.mapping import ColumnMap
from labstore.importers.quantities import PLAUSIBLE, usual_range
from labstore.recording.format import Origin
from labstore.recording.reader import Recording
from labstore.recording.source import recording_source
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.source import ColumnUse, Data, Loader, Source

_LEAST_MU = 0.001
_LARGE_FILE_BYTES = 2**28  # its evaluation needs the memory that Arrow would keep for the next file


@dataclass(frozen=True)
class ImportedSource(Source):
    imported: Imported | None = None
    tested: datetime | None = None

    @property
    def started(self) -> datetime | None:
        return self.tested

    def missing(self, role: Role, purpose: str) -> InputError:
        error = Source.missing(replace(self, manifest=None), role, purpose)
        return InputError("\n".join([str(error), *(self.imported.warnings if self.imported else ())]))


def file_source(path: Path, setup: Setup) -> Source:
    """What only a setup file can settle is an error once samples are asked for, and not before."""
    file = read_file(path, setup)
    try:
        return source_of(recording_of(ColumnMap(file, setup), everything=False), setup.typed)
    except InputError as error:
        return Source(path, Origin.IMPORTED, sha256_of(path), setup, partial(_refuse, str(error)))
    finally:
        del file
        if path.stat().st_size > _LARGE_FILE_BYTES:
            pa.default_memory_pool().release_unused()


def _refuse(message: str, _: Sequence[Role]) -> Data:
    raise InputError(message)


def source_of(recording: Recording, setup: Mapping[str, Any]) -> Source:
    source = recording_source(recording, setup)
    if (imported := imported_in(recording.manifest)) is None:
        return source
    changes: dict[str, Any] = {
        "loader": partial(_load, source.loader, imported),
        "chunker": None,
        "tested": recording.manifest.started if imported.dated else None,
        "tracer": source.tracer if imported.timed else None,
        "offered": imported.offered or source.offered,
    }
    if isinstance(recording, HeldRecording) and not recording.is_run:
        changes |= {"manifest": None, "status": None}
    return ImportedSource(**vars(source) | changes, imported=imported)


def _load(loader: Loader, imported: Imported, roles: Sequence[Role]) -> Data:
    data = loader(roles)
    channels = dict(data.signals.channels)
    for role in roles:
        if role in imported.problems and role not in channels:
            raise InputError(imported.problems[role])
    if not imported.timed:
        del channels[Role.TIME]
    read = {r: imported.columns[r] for r in (Role.TIME, Role.SECTION, *roles) if r in imported.columns}
    uses = {use.role: use for use in data.columns if use.role not in read}
    warnings = [warning for column in read.values() for warning in column.warnings]
    return replace(
        data,
        signals=Signals(channels),
        columns=[*(ColumnUse(role, own.column, own.unit) for role, own in read.items()), *uses.values()],
        rows_left_out={**imported.rows_left_out, **data.rows_left_out},
        warnings=[*data.warnings, *imported.warnings, *warnings, *_mismatch(channels)],
    )


def _mismatch(channels: Mapping[Role, Any]) -> Iterator[str]:
    """Each force may look right alone, while one of them has the wrong unit."""
    if Role.NORMAL_FORCE in channels and Role.FRICTION_FORCE in channels:
        load, friction = (
            max(np.abs(usual_range(channels[r]))) for r in (Role.NORMAL_FORCE, Role.FRICTION_FORCE)
        )
        if load > 0 and friction > 0 and not _LEAST_MU <= friction / load <= PLAUSIBLE[Role.MU][1]:
            yield f"The friction force is {friction / load:.3g} times the load. Check the units of both."
