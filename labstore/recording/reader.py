"""Reading a recording, whole or cut, finished or still being written. Nothing here changes it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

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
from labstore.units import Floats

CHUNK_ROWS = 2**17
_CUT = (pa.ArrowException, OSError, EOFError)


class Place(NamedTuple):
    """Where reading can be taken up again: a byte offset, and the time of the last sample before it."""

    offset: int | None  # None after damage, beyond which nothing is read
    time: float


START = Place(0, -np.inf)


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
        return (block for block, _ in self.chunks(stream, rows=1))

    def chunks(self, stream: Stream, rows: int, place: Place = START) -> Iterator[tuple[Block, Place]]:
        """The same samples, joined into at least `rows` at a time, each with the place where it ends."""
        path = self.folder / stream.file_name
        if place.offset is None or not path.exists():
            return
        last_time = place.time
        with pa.OSFile(str(path)) as file:
            for batches, offset in _batches(file, len(stream.channels) + 1, rows, place.offset):
                columns = _columns(batches)
                sound = _sound_rows(columns[-1], [len(batch) for batch in batches], last_time)
                if sound:
                    last_time = float(columns[-1, sound - 1])
                    end = Place(offset if sound == columns.shape[1] else None, last_time)
                    yield Block(stream.name, columns[-1, :sound], columns[:-1, :sound]), end
                if sound < columns.shape[1]:
                    return

    def read(self, stream: Stream) -> Block:
        empty = Block(stream.name, np.empty(0), np.empty((len(stream.channels), 0)))
        return join_blocks([empty, *(block for block, _ in self.chunks(stream, CHUNK_ROWS))])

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


def _batches(file: Any, width: int, rows: int, offset: int) -> Iterator[tuple[list[Any], int]]:
    """Arrow batches in groups of at least `rows`, with the offset after each group, up to any damage."""
    group, count = [], 0
    with suppress(*_CUT):
        reader = pa.ipc.open_stream(file, options=pa.ipc.IpcReadOptions(use_threads=False))
        if offset:
            file.seek(offset)
        for batch in reader if len(reader.schema) == width else ():
            batch.validate()
            if not len(batch):
                break
            group.append(batch)
            count, offset = count + len(batch), file.tell()
            if count >= rows:
                yield group, offset
                group, count = [], 0
    if group:
        yield group, offset


def _columns(batches: list[Any]) -> Floats:
    """One row for each column. `to_numpy` would import pandas."""
    joined = batches if len(batches) == 1 else pa.Table.from_batches(batches).combine_chunks().to_batches()
    return np.asarray(joined[0].to_tensor(row_major=False)).T


def _sound_rows(time: Floats, sizes: list[int], last_time: float) -> int:
    """The rows before the first batch whose time runs backwards, or is all zeros as unwritten space is."""
    in_order = np.r_[time[0] >= last_time, time[1:] >= time[:-1]]
    if in_order.all() and time[0] > 0:
        return len(time)
    starts = np.cumsum([0, *sizes[:-1]])
    blank = (np.array(sizes) > 1) & ~np.logical_or.reduceat(time != 0, starts)
    damaged = blank | ~np.logical_and.reduceat(in_order, starts)
    return int(starts[damaged.argmax()]) if damaged.any() else len(time)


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
    raise InputError(
        f"{folder}: not a recording, as it has no readable {MANIFEST}. "
        "Name a run's own folder, or a data file."
    )
