"""From control cycles to blocks on disk, on threads of their own so that no disk holds up control.

One thread writes and another syncs. A block that is written outlives the process, so a slow sync puts
nothing more at stake when the process is killed.
"""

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

BACKLOG = 2400  # writes; about a minute of a real run
CLOSING_TIME = 60.0  # s
_TOO_SLOW = "the disk has stopped keeping up"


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
        self._unsynced, self._drained = threading.Event(), False
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._drain, self._sync)]
        for thread in self._threads:
            thread.start()

    def add(self, blocks: Sequence[Block], time: float, *, idle: bool) -> None:
        for block in blocks:
            if idle and self._idle_interval:
                self._keep(self._thinned(block, self._idle_interval))
                self._last_idle[block.stream] = block
            else:
                self._keep_last_idle(block.stream)  # shows the moment before the load came on
                self._keep(block)
        if time - self._flushed_at >= self._block_time - 1e-9:
            self._flushed_at = time
            self._flush()

    def event(self, time: float, kind: str, **details: Any) -> None:
        self._submit(partial(self._writer.event, time, kind, sync=False, **details))

    def check(self) -> None:
        if self._failure:
            raise RigFaultError(f"The recording could not be written: {self._failure}.")

    def close(self) -> None:
        """Wait until everything is on the disk. `check` then tells whether it got there."""
        for stream in list(self._last_idle):
            self._keep_last_idle(stream)
        self._flush(wait=True)
        self._submit(None, wait=True)
        for thread in self._threads:
            thread.join(CLOSING_TIME)
            if thread.is_alive():
                self._failure = self._failure or OSError(_TOO_SLOW)
                return

    def _keep_last_idle(self, stream: str) -> None:
        if block := self._last_idle.pop(stream, None):
            new = block.time > self._last_kept.get(stream, -np.inf)
            self._keep(Block(stream, block.time[new], block.values[:, new]))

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
        self._writer.append(join_blocks(blocks), sync=False)

    def _submit(self, write: Callable[[], None] | None, *, wait: bool = False) -> None:
        try:
            self._queue.put(write, block=wait, timeout=CLOSING_TIME)
        except Full:
            self._failure = self._failure or OSError(_TOO_SLOW)

    def _drain(self) -> None:
        while write := self._queue.get():
            self._attempt(write)
            self._unsynced.set()
        self._drained = True
        self._unsynced.set()

    def _sync(self) -> None:
        last = False
        while not last:
            self._unsynced.wait()
            self._unsynced.clear()
            last = self._drained
            self._attempt(self._writer.sync)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self._failure = self._failure or error
