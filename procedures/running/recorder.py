"""From control cycles to blocks on disk, on a thread of its own so that no disk holds up control."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from queue import Full, Queue
from typing import Any

import numpy as np

from labstore.recording.format import Block
from labstore.recording.reader import join_blocks
from labstore.recording.writer import RecordingWriter
from rig.device import RigFaultError

BACKLOG = 600  # writes; about a minute of a real run


class Recorder:
    def __init__(self, writer: RecordingWriter, block_time: float, idle_interval: float | None) -> None:
        self._writer = writer
        self._block_time = block_time
        self._idle_interval = idle_interval
        self._pending: dict[str, list[Block]] = {}
        self._last_kept: dict[str, float] = {}
        self._last_idle: dict[str, Block] = {}
        self._flushed_at = 0.0
        self._queue: Queue[Callable[[], None] | None] = Queue(BACKLOG)
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._drain, name="recorder", daemon=True)
        self._thread.start()

    def add(self, blocks: Sequence[Block], time: float, *, idle: bool) -> None:
        for block in blocks:
            if idle and self._idle_interval:
                self._keep(self._thinned(block, self._idle_interval))
                self._last_idle[block.stream] = block
            else:
                if before := self._last_idle.pop(
                    block.stream, None
                ):  # shows the moment before the load came on
                    new = before.time > self._last_kept.get(block.stream, -np.inf)
                    self._keep(Block(block.stream, before.time[new], before.values[:, new]))
                self._keep(block)
        if time - self._flushed_at >= self._block_time - 1e-9:
            self._flushed_at = time
            self._flush()

    def event(self, time: float, kind: str, **details: Any) -> None:
        self._submit(partial(self._writer.event, time, kind, **details))

    def check(self) -> None:
        if self._failure:
            raise RigFaultError(f"The recording could not be written: {self._failure}.")

    def close(self) -> None:
        """Wait until everything is on the disk. `check` then tells whether it got there."""
        self._flush(wait=True)
        self._queue.put(None)
        self._thread.join()

    def _keep(self, block: Block) -> None:
        if len(block.time):
            self._pending.setdefault(block.stream, []).append(block)
            self._last_kept[block.stream] = block.time[-1]

    def _thinned(self, block: Block, interval: float) -> Block:
        """The first sample of each interval: real samples, never averages."""
        last = self._last_kept.get(block.stream, -interval)
        if (block.time[-1] + 1e-9) // interval == (last + 1e-9) // interval:
            return Block(block.stream, block.time[:0], block.values[:, :0])
        keep = np.diff((np.r_[last, block.time] + 1e-9) // interval) > 0
        return Block(block.stream, block.time[keep], block.values[:, keep])

    def _flush(self, *, wait: bool = False) -> None:
        pending, self._pending = self._pending, {}
        for blocks in pending.values():
            self._submit(partial(self._append, blocks), wait=wait)

    def _append(self, blocks: list[Block]) -> None:
        self._writer.append(join_blocks(blocks))

    def _submit(self, write: Callable[[], None], *, wait: bool = False) -> None:
        try:
            self._queue.put(write, block=wait)
        except Full:
            self._failure = self._failure or OSError("the disk has stopped keeping up")

    def _drain(self) -> None:
        while write := self._queue.get():
            try:
                write()
            except Exception as error:
                self._failure = self._failure or error
