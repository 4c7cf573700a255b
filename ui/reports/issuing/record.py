"""The record that a report carries inside it. Whatever a release has written must stay readable."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from labstore.errors import InputError
from labstore.files import sha256_of
from labstore.opening import find_reference
from labstore.recording.format import EVENTS, MANIFEST, SEAL, Status, content_hash
from labstore.recording.reader import Recording
from labstore.source import Source

FORMAT = "frictionbench-report"
FORMAT_VERSION = 1


def this_software() -> str:
    return f"frictionbench {version('frictionbench')}"


class State(StrEnum):
    """As it was written. Only the catalogue can know that a report has been superseded since."""

    DRAFT = "draft"
    ISSUED = "issued"
    DEMONSTRATION = "demonstration"


class Kind(StrEnum):
    EVALUATION = "evaluation"  # of one test
    COMPARISON = "comparison"
    QUALIFICATION = "qualification"
    TREND = "trend"


class _Document(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class SourceRecord(_Document):
    """It holds no path, because a report leaves the lab. The catalogue knows where the source is."""

    name: str
    run_id: str | None = None  # for a recording
    sha256: str
    files: dict[str, str] = Field(default_factory=dict)  # a recording's, each with its hash
    reference: "SourceRecord | None" = None  # the other test that its prediction took mu from


class Located(NamedTuple):
    source: Path
    reference: Path | None


class SourceRecipe(_Document):
    """How one source was evaluated. With neither a procedure nor a script, it is by its recorded script."""

    procedure: str | None = None
    script: dict[str, Any] | None = None  # the stored plan of a lab's own procedure, which is never run
    setup: dict[str, Any] = Field(default_factory=dict)  # the setup file's tables


class Recipe(_Document):
    """All that it takes, besides the sources, to work the results out again."""

    kind: Kind
    sources: list[SourceRecipe]
    inputs: dict[str, Any] = Field(default_factory=dict)  # specification, by, folders, results, baseline


class Record(_Document):
    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    software: str = Field(default_factory=this_software)
    number: str
    state: State
    title: str
    issued: datetime
    laboratory: str | None = None
    operator: str | None = None
    approver: str | None = None
    replaces: str | None = None
    reason: str | None = None
    signed: bool = False
    sources: list[SourceRecord]
    recipe: Recipe
    results: dict[str, Any]


def with_references(sources: Sequence[SourceRecord]) -> list[SourceRecord]:
    """All that the results depend on, in the order of the register."""
    return [*sources, *(source.reference for source in sources if source.reference)]


def located(sources: Sequence[SourceRecord], paths: Sequence[Path]) -> list[Located]:
    """`paths` are in the order of `with_references`."""
    references = iter(paths[len(sources) :])
    return [
        Located(path, next(references, None) if source.reference else None)
        for source, path in zip(sources, paths, strict=False)
    ]


def record_of(source: Source) -> SourceRecord:
    """The hashes of a source that has just been evaluated."""
    if source.status is Status.RUNNING:
        raise _still_running(source.path)
    described = _described(source.path)
    if described.sha256 != source.sha256:
        raise InputError(f"{source.path}: it changed while it was read. Report it once it is complete.")
    reference = find_reference(source)
    return described.model_copy(update={"reference": _described(reference)}) if reference else described


def _described(path: Path) -> SourceRecord:
    name = path.resolve().name
    if not path.is_dir():
        return SourceRecord(name=name, sha256=sha256_of(path))
    recording = Recording(path)
    if recording.status is Status.RUNNING:
        raise _still_running(path)
    streams = (stream.file_name for stream in recording.manifest.streams)
    names = {MANIFEST, EVENTS, SEAL, *streams, *(recording.seal.files if recording.seal else ())}
    files = {file: sha256_of(path / file) for file in sorted(names) if (path / file).is_file()}
    whole = content_hash({file: digest for file, digest in files.items() if file != SEAL})
    return SourceRecord(name=name, run_id=recording.manifest.id, sha256=whole, files=files)


def _still_running(path: Path) -> InputError:
    return InputError(f"{path}: the run is still going on. Report it once it has ended.")
