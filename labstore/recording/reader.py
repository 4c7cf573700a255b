"""Reading a recording, whole or cut, finished or still being written. Nothing here changes it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
from filelock import FileLock, Timeout
from pydantic import ValidationError

from labstore.errors import InputError
from labstore.files import sha256_of
from labstore.recording.format import (
    EVENTS,
    FORMAT,
    FORMAT_VERSION,
    LOCK,
    MANIFEST,
    SEAL,
    STREAM_SUFFIX,
    Block,
    Event,
    Manifest,
    Seal,
    Status,
    Stream,
    content_hash,
)

_CUT = (pa.ArrowException, OSError, EOFError)


def join_blocks(blocks: list[Block]) -> Block:
    time = np.concatenate([block.time for block in blocks])
    return Block(blocks[0].stream, time, np.concatenate([block.values for block in blocks], axis=1))


class Recording:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = _read_manifest(folder)
        # In this order: a writer seals before it unlocks, so a run that ends meanwhile is not misjudged.
        running = self._is_being_written()
        self.seal = self._read_seal()
        if self.seal is None:
            self.status = Status.RUNNING if running else Status.INTERRUPTED
        else:
            cut = any(self._size(name) < digest.size for name, digest in self.seal.files.items())
            self.status = Status.INTERRUPTED if cut else self.seal.status

    @cached_property
    def events(self) -> list[Event]:
        path = self.folder / EVENTS
        events = []
        for line in path.read_bytes().split(b"\n")[:-1] if path.exists() else []:
            try:
                details = json.loads(line)
                events.append(Event(float(details.pop("time_s")), details.pop("kind"), details))
            except (ValueError, KeyError, TypeError, AttributeError):
                break
        return events

    def blocks(self, stream: Stream) -> Iterator[Block]:
        """Each whole block of a stream, up to the first that is not."""
        path = self.folder / stream.file_name
        if not path.exists():
            return
        last_time = -np.inf
        with path.open("rb") as file, suppress(*_CUT):
            for batch in pa.ipc.open_stream(file):
                if batch.num_columns != len(stream.channels) + 1:
                    return
                batch.validate()
                columns = np.asarray(batch.to_tensor(row_major=False)).T
                time = columns[-1]
                if not (len(time) and time[0] >= last_time and (time[1:] >= time[:-1]).all()):
                    return
                if len(time) > 1 and not time.any():
                    return
                last_time = time[-1]
                yield Block(stream.name, time, columns[:-1])

    def read(self, stream: Stream) -> Block:
        empty = Block(stream.name, np.empty(0), np.empty((len(stream.channels), 0)))
        return join_blocks([empty, *self.blocks(stream)])

    @cached_property
    def _hashes(self) -> dict[str, str]:
        streams = (stream.file_name for stream in self.manifest.streams)
        names = {MANIFEST, EVENTS, *streams, *(self.seal.files if self.seal else ())}
        return {name: sha256_of(self.folder / name) for name in names if (self.folder / name).is_file()}

    @property
    def sha256(self) -> str:
        """The hash of what the folder holds now."""
        return content_hash(self._hashes)

    def changed_files(self) -> list[str]:
        """The files that differ from what was sealed, other than by being cut short."""
        if self.seal is None:
            return []
        changed = [
            name
            for name, digest in self.seal.files.items()
            if self._size(name) >= digest.size and self._hashes.get(name) != digest.sha256
        ]
        ends = [event.details.get("status") for event in self.events if event.kind == "end"]
        listed = content_hash({name: digest.sha256 for name, digest in self.seal.files.items()})
        if listed != self.seal.sha256 or (ends and ends[-1] != self.seal.status):
            changed.append(SEAL)
        return changed

    def _size(self, name: str) -> int:
        path = self.folder / name
        return path.stat().st_size if path.is_file() else -1

    def _read_seal(self) -> Seal | None:
        try:
            seal = Seal.model_validate_json((self.folder / SEAL).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        return seal if all(Path(name).name == name for name in seal.files) else None

    def _is_being_written(self) -> bool:
        if (self.folder / SEAL).exists() or not (self.folder / LOCK).exists():
            return False
        try:
            with FileLock(self.folder / LOCK, timeout=0.1):  # long enough to outlast another reader's look
                return False
        except Timeout:
            return True
        except OSError:  # a read-only copy
            return False


def _manifest_copies(folder: Path) -> Iterator[bytes]:
    with suppress(FileNotFoundError):
        yield (folder / MANIFEST).read_bytes()
    for path in sorted(folder.glob(f"*{STREAM_SUFFIX}")):
        with path.open("rb") as file, suppress(*_CUT):
            yield (pa.ipc.open_stream(file).schema.metadata or {}).get(MANIFEST.encode(), b"")


def _read_manifest(folder: Path) -> Manifest:
    for text in _manifest_copies(folder):
        try:
            document = json.loads(text)
        except ValueError:
            continue
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            continue
        written = document.get("format_version")
        if not isinstance(written, int) or written > FORMAT_VERSION:
            raise InputError(
                f"{folder}: this recording has format version {written}, from {document.get('software')}. "
                f"This release reads up to version {FORMAT_VERSION}. Upgrade frictionbench to open it."
            )
        with suppress(ValidationError):
            return Manifest.model_validate(document)
    raise InputError(f"{folder}: not a recording, as it has no readable {MANIFEST}. Name a run's own folder.")
