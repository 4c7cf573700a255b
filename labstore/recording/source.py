"""A recording as a source for evaluation."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.memory import keep_freed_memory
from labstore.recording.format import Block, Event, Stream
from labstore.recording.index import RecordingIndex
from labstore.recording.reader import CHUNK_ROWS, Recording, join_blocks
from labstore.roles import Role
from labstore.setupfile import Setup, merge_setups
from labstore.signals import Signals
from labstore.source import ColumnUse, Data, Mark, Source, join_data
from labstore.tomlfile import validate
from labstore.units import Floats


def recording_source(recording: Recording, setup: Mapping[str, Any]) -> Source:
    if changed := recording.changed_files():
        raise InputError(
            f"{recording.folder}: {', '.join(changed)} changed after the recording was sealed, "
            "so its results cannot be trusted. Restore it from a backup."
        )
    manifest = recording.manifest
    merged = validate(Setup, merge_setups(manifest.setup, setup), recording.folder)
    return Source(
        path=recording.folder,
        origin=manifest.origin,
        sha256=recording.sha256,
        setup=merged,
        loader=partial(_load, recording, merged),
        offered=[channel.name for stream in manifest.streams for channel in stream.channels],
        manifest=manifest,
        status=recording.status,
        end_reason=recording.seal.reason if recording.seal else "",
        events=recording.events,
        chunker=partial(_chunks, recording, merged),
        tracer=RecordingIndex(recording).trace,
    )


def _load(recording: Recording, setup: Setup, roles: Sequence[Role]) -> Data:
    return join_data(list(_chunks(recording, setup, roles)))


def _chunks(recording: Recording, setup: Setup, roles: Sequence[Role]) -> Iterator[Data]:
    """The fastest stream that is asked for gives the time axis. Slower ones are interpolated onto it."""
    streams = [s for s in recording.manifest.streams if any(c.role in roles for c in s.channels)]
    streams.sort(key=lambda stream: -(stream.rate_hz or 0.0))
    logged = [(channel.role, channel) for s in streams for channel in s.channels if channel.role]
    columns = [ColumnUse(role, channel.name, channel.unit) for role, channel in logged if role in roles]
    constants = {r: value for r, value in setup.constants.items() if r in roles and r not in dict(logged)}
    columns += [ColumnUse(role, f"constant {value:g}", role.kind.unit) for role, value in constants.items()]
    followers = [_Follower(_blocks(recording, stream)) for stream in streams[1:]]
    sections = [event for event in recording.events if event.kind == "section"]
    for block in _blocks(recording, streams[0]) if streams else [Block("", np.empty(0), np.empty((0, 0)))]:
        time = block.time
        channels = {Role.TIME: time}
        for stream, rows in zip(streams, [block.values, *(f.at(time) for f in followers)], strict=False):
            pairs = zip(stream.channels, rows, strict=True)
            channels |= {
                channel.role: row for channel, row in pairs if channel.role and channel.role in roles
            }
        channels |= {role: np.full(len(time), value) for role, value in constants.items()}
        yield Data(Signals(channels), _marks(sections, time), columns)


def _blocks(recording: Recording, stream: Stream) -> Iterator[Block]:
    """At least one, which is empty if the stream is."""
    keep_freed_memory()
    blocks = (block for block, _ in recording.chunks(stream, CHUNK_ROWS))
    block: Block | None = next(blocks, Block(stream.name, np.empty(0), np.empty((len(stream.channels), 0))))
    # Unpacking the next block needs no interpreter, so it can go on while the caller works on this one.
    with ThreadPoolExecutor(1) as reader:
        while block:
            following = reader.submit(lambda: next(blocks, None))
            yield block
            block = following.result()


class _Follower:
    """A slower stream, read only as far as the times that are asked of it."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks = blocks
        self._held = next(blocks)
        # A value is carried for two of its own intervals at most, so a stream that ended is not invented.
        self._reach = 2 * float(np.median(np.diff(self._held.time))) if len(self._held.time) > 1 else np.nan

    def at(self, time: Floats) -> Floats:
        held = self._held
        if len(held.time) < 2 or not len(time):
            return np.full((len(held.values), len(time)), np.nan)
        while held.time[-1] < time[-1] and (more := next(self._blocks, None)):
            first = max(int(np.searchsorted(held.time, time[0])) - 1, 0)
            held = join_blocks([Block(held.stream, held.time[first:], held.values[:, first:]), more])
        self._held = held
        known = (time >= held.time[0] - self._reach) & (time <= held.time[-1] + self._reach)
        return np.where(known, [np.interp(time, held.time, row) for row in held.values], np.nan)


def _marks(sections: Sequence[Event], time: Floats) -> list[Mark]:
    edges = [*np.searchsorted(time, [event.time for event in sections]).tolist(), len(time)]
    return [
        Mark(event.details["name"], start, stop)
        for event, (start, stop) in zip(sections, pairwise(edges), strict=True)
        if event.details["name"] and stop > start
    ]
