"""Writing a recording: blocks are appended and synced, and nothing is written twice."""

import hashlib
import json
import os
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from filelock import FileLock

from labstore.errors import InputError
from labstore.files import sync_folder, write_whole
from labstore.recording.format import (
    EVENTS,
    LOCK,
    MANIFEST,
    SEAL,
    TIME_COLUMN,
    Block,
    FileDigest,
    Manifest,
    Seal,
    Status,
    Stream,
    content_hash,
)

_ROOM, _ROOM_SIZE = "seal.room", 1 << 15


class _AppendOnlyFile:
    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._hash = hashlib.sha256()
        self._size = self._synced = 0
        self._torn: OSError | None = None

    def append(self, content: bytes, *, sync: bool = True) -> None:
        if self._torn:  # anything after half a block would be unreadable
            raise self._torn
        rest = memoryview(content).cast("B")
        try:
            while rest:
                written = self._file.write(rest)
                self._hash.update(rest[:written])
                self._size += written
                rest = rest[written:]
        except OSError as error:
            self._torn = error
            raise
        if sync:
            self.sync()

    def sync(self) -> None:
        size = self._size
        if size > self._synced:
            os.fsync(self._file.fileno())
            self._synced = size

    def digest(self) -> FileDigest:
        return FileDigest(size=self._size, sha256=self._hash.hexdigest())

    def close(self) -> None:
        self._file.close()


class _StreamEncoder:
    """Turns blocks into the bytes of an Arrow IPC stream."""

    closed = False  # pyarrow asks this of the file that it writes to

    def __init__(self, stream: Stream, manifest: bytes, compress: bool) -> None:
        fields = [pa.field(c.name, pa.float64(), False, {"unit": c.unit}) for c in stream.channels]
        # Time goes last, so that a block whose end never reached the disk shows as time out of order.
        fields.append(pa.field(TIME_COLUMN, pa.float64(), False, {"unit": "s"}))
        self._schema = pa.schema(fields, {MANIFEST: manifest})
        self._pieces: list[bytes] = []
        options = pa.ipc.IpcWriteOptions(compression="zstd" if compress else None, use_threads=False)
        self._writer = pa.ipc.new_stream(self, self._schema, options=options)
        self._compress = compress
        self._last_shape: tuple[int, ...] = ()
        self._header: bytes | None = None

    def write(self, piece: bytes) -> None:
        self._pieces.append(piece)

    def encode(self, block: Block) -> bytes:
        """Uncompressed, a message is a header, the same for blocks of one shape, and the bare columns."""
        if self._compress:
            return self._by_arrow(block)
        values, time = (np.ascontiguousarray(part, np.float64) for part in (block.values, block.time))
        if (shape := values.shape + time.shape) != self._last_shape:  # the first also brings the schema
            message, self._last_shape, self._header = self._by_arrow(block), shape, None
            return message
        if self._header is None:
            self._header = self._by_arrow(block)[: -(values.nbytes + time.nbytes)]
        return b"".join((self._header, values.data, time.data))

    def _by_arrow(self, block: Block) -> bytes:
        columns = (np.ascontiguousarray(row, np.float64) for row in (*block.values, block.time))
        arrays = [pa.Array.from_buffers(pa.float64(), len(c), [None, pa.py_buffer(c)]) for c in columns]
        self._writer.write_batch(pa.RecordBatch.from_arrays(arrays, schema=self._schema))
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def require_free_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already holds something, and nothing is overwritten. Name a new folder.")


class RecordingWriter:
    """Used as a context manager. A recording that is closed without `seal` reads as interrupted."""

    def __init__(self, folder: Path, manifest: Manifest, *, compress: bool = False) -> None:
        require_free_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.manifest = manifest
        self._files: dict[str, _AppendOnlyFile] = {}
        self._streams = {stream.name: stream for stream in manifest.streams}
        self._last_time = dict.fromkeys(self._streams, -np.inf)
        text = manifest.model_dump_json(indent=2).encode() + b"\n"
        self._encoders = {s.name: _StreamEncoder(s, text, compress) for s in manifest.streams}
        with ExitStack() as opened:
            opened.callback(self._remove_lock)
            opened.enter_context(FileLock(folder / LOCK, timeout=1, thread_local=False))
            for name in (MANIFEST, EVENTS, *(stream.file_name for stream in manifest.streams)):
                self._files[name] = _AppendOnlyFile(folder / name)
                opened.callback(self._files[name].close)
            self._files[MANIFEST].append(text)
            sync_folder(folder)
            self._opened = opened.pop_all()

    def append(self, block: Block, *, sync: bool = True) -> None:
        """Without `sync` the block outlives this process, but not yet a power cut."""
        if not len(block.time):
            return
        if not (block.time[0] >= self._last_time[block.stream] and (np.diff(block.time) >= 0).all()):
            raise ValueError(f'time runs backwards in the stream "{block.stream}"')
        content = self._encoders[block.stream].encode(block)
        self._files[self._streams[block.stream].file_name].append(content, sync=sync)
        self._last_time[block.stream] = block.time[-1]

    def event(self, time: float, kind: str, *, sync: bool = True, **details: Any) -> None:
        line = json.dumps({"time_s": round(time, 6), "kind": kind, **details}, allow_nan=False)
        self._files[EVENTS].append(line.encode() + b"\n", sync=sync)

    def sync(self) -> None:
        """Put all that has been appended on the disk. Another thread may be appending meanwhile."""
        for file in self._files.values():
            file.sync()

    def attach(self, name: str, original: Path) -> None:
        """Keep a copy of a file in the recording, under the seal."""
        copy = self._files[name] = _AppendOnlyFile(self.folder / name)
        self._opened.callback(copy.close)
        with original.open("rb") as file:
            while piece := file.read(1 << 24):
                copy.append(piece, sync=False)
        copy.sync()

    def keep_room_for_seal(self) -> None:
        """Set some of the disk aside, so that a run which fills it can still say how it ended."""
        room = self.folder / _ROOM
        self._opened.callback(room.unlink, missing_ok=True)
        room.write_bytes(os.urandom(_ROOM_SIZE))  # a file system may compress zeros away

    def seal(self, status: Status, reason: str = "") -> None:
        (self.folder / _ROOM).unlink(missing_ok=True)
        # The log repeats the status, which puts it under the hash. A full disk may still have room for
        # the seal, so a run that has failed already goes on to that.
        last = max((time for time in self._last_time.values() if np.isfinite(time)), default=0.0)
        with nullcontext() if status is Status.COMPLETE else suppress(OSError):
            self.sync()
            self.event(last, "end", status=status, reason=reason)
        files = {name: file.digest() for name, file in self._files.items()}
        whole = content_hash({name: digest.sha256 for name, digest in files.items()})
        seal = Seal(status=status, reason=reason, files=files, sha256=whole)
        write_whole(self.folder / SEAL, seal.model_dump_json(indent=2).encode())

    def _remove_lock(self) -> None:
        with suppress(OSError):  # on Windows, a reader may have it open
            (self.folder / LOCK).unlink()

    def __enter__(self) -> "RecordingWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()
