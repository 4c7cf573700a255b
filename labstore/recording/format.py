"""The documents of a recording. Whatever a release has written must stay readable: add, never change."""

import hashlib
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from importlib.metadata import version
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from labstore.roles import Role
from labstore.units import Floats

FORMAT = "frictionbench-recording"
FORMAT_VERSION = 1

MANIFEST = "manifest.json"
EVENTS = "events.jsonl"
SEAL = "seal.json"
LOCK = "writing.lock"
STREAM_SUFFIX = ".arrows"
TIME_COLUMN = "time"


class Origin(StrEnum):
    MEASURED = "measured"
    SIMULATED = "simulated"
    IMPORTED = "imported"


class Status(StrEnum):
    COMPLETE = "complete"
    RUNNING = "running"
    ABORTED = "aborted"  # a person stopped it
    FAULTED = "faulted"  # a trip or an error stopped it
    INTERRUPTED = "interrupted"  # it was never sealed, or has been cut since


class _Document(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class Channel(_Document):
    name: str
    unit: str
    role: Role | None = None


class Stream(_Document):
    """Channels that share one sample clock, and one file."""

    name: str = Field(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.-]*$")
    rate_hz: float | None = None
    channels: tuple[Channel, ...]

    @property
    def file_name(self) -> str:
        return self.name + STREAM_SUFFIX


class Block(NamedTuple):
    """Consecutive samples of one stream: `time` in s from the start, `values` with one row per channel."""

    stream: str
    time: Floats
    values: Floats


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def new_run_id() -> str:
    return f"{_now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


class Manifest(_Document):
    """All that is known when a recording starts. Each layer owns the content of its own table."""

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    id: str = Field(default_factory=new_run_id)
    started: datetime = Field(default_factory=_now)
    software: str = Field(default_factory=lambda: f"frictionbench {version('frictionbench')}")
    origin: Origin
    operator: str | None = None
    streams: tuple[Stream, ...]
    procedure: dict[str, Any] = Field(default_factory=dict)
    rig: dict[str, Any] = Field(default_factory=dict)
    setup: dict[str, Any] = Field(default_factory=dict)
    calibrations: list[dict[str, Any]] = Field(default_factory=list)


class FileDigest(_Document):
    size: int
    sha256: str


class Seal(_Document):
    """Written once, last: how the run ended and what each file then held."""

    status: Status
    reason: str = ""
    ended: datetime = Field(default_factory=_now)
    files: dict[str, FileDigest]
    sha256: str


def content_hash(hashes: Mapping[str, str]) -> str:
    """The hash of the files' hashes, listed by name as `sha256sum` prints them."""
    listing = "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes))
    return hashlib.sha256(listing.encode()).hexdigest()


@dataclass(frozen=True)
class Event:
    time: float
    kind: str
    details: Mapping[str, Any]
