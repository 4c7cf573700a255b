"""A recording that is held in memory, so that a data file is evaluated by the same code as a run."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from labstore.files import sha256_of, storable
from labstore.recording.format import Block, Event, Manifest, Seal, Status, Stream
from labstore.recording.reader import START, Place, Recording
from labstore.roles import Role
from labstore.units import Floats

_FEWEST_ROWS = 1000


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class ReadColumn(_Entry):
    column: str
    unit: str
    warnings: list[str] = Field(default_factory=list)


class Imported(_Entry):
    """The manifest's `imported` table: the file that the samples came from, and how it was read."""

    file: str = ""
    sha256: str = ""
    kept_as: str = ""  # the name of its copy in the recording's folder
    dated: bool = False  # whether the manifest's `started` is the test's, or only the import's
    timed: bool = True  # if not, the streams' time is the number of the row
    offered: list[str] = Field(default_factory=list)
    columns: dict[Role, ReadColumn] = Field(default_factory=dict)
    problems: dict[Role, str] = Field(default_factory=dict)  # why a role could not be read
    rows_left_out: dict[str, int] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)


def imported_in(manifest: Manifest) -> Imported | None:
    table = (manifest.model_extra or {}).get("imported")
    return None if table is None else Imported.model_validate(table)


def with_imported(manifest: Manifest, imported: Imported, **changes: object) -> Manifest:
    table = json.loads(storable(json.dumps(imported.model_dump(), ensure_ascii=False)))  # it names the file
    return manifest.model_copy(update={"imported": table, **changes})


class Samples(NamedTuple):
    time: Floats
    channels: Sequence[Floats]


class HeldRecording(Recording):
    """Its `folder` is the data file, and its hash is that file's."""

    def __init__(
        self,
        path: Path,
        manifest: Manifest,
        samples: Mapping[str, Samples],
        events: Sequence[Event],
        status: Status = Status.COMPLETE,
        reason: str = "",
        *,
        is_run: bool = False,  # the export of one, with a manifest and a status of its own
    ) -> None:
        self.folder, self.manifest, self.status, self.is_run = path, manifest, status, is_run
        self.seal = Seal(status=status, reason=reason, files={}, sha256="")
        self.events = list(events)
        self._samples = samples

    def chunks(self, stream: Stream, rows: int, place: Place = START) -> Iterator[tuple[Block, Place]]:
        time, channels = self._samples[stream.name]
        rows = max(rows, _FEWEST_ROWS)
        for start in range(len(time) if place.offset is None else place.offset, len(time), rows):
            part = slice(start, start + rows)
            block = Block(stream.name, time[part], np.array([values[part] for values in channels]))
            yield block, Place(start + rows, float(block.time[-1]))

    def stand_for(self, stored: Recording) -> None:
        """Take the identity of the recording whose original file this was read from."""
        kept = (imported_in(stored.manifest) or Imported()).model_dump(include={"file", "sha256", "kept_as"})
        imported = (imported_in(self.manifest) or Imported()).model_copy(update=kept)
        self.manifest = with_imported(self.manifest, imported, id=stored.manifest.id)
        self.folder, self.sha256, self.is_run = stored.folder, stored.sha256, True

    @cached_property
    def sha256(self) -> str:
        return sha256_of(self.folder)

    def changed_files(self) -> list[str]:
        return []
