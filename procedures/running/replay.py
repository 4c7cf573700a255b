"""Playing a recording back as the states that its run went through."""

import heapq
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from labstore.recording.format import Stream
from labstore.recording.reader import CHUNK_ROWS, Recording
from labstore.roles import Role
from procedures.running.live import LiveState, MuGauge
from procedures.running.pacing import Pacer

FRAME_TIME = 0.1  # s of wall time between states
LONGEST_FRAME = 10.0  # s of test time


def replay(recording: Recording, speed: float) -> Iterator[LiveState]:
    """States in order, each when its time has come."""
    pacer = Pacer(speed)
    for state in states_of(recording, duration_of(recording), min(FRAME_TIME * speed, LONGEST_FRAME)):
        pacer.wait_for(state.time)
        yield state


def duration_of(recording: Recording) -> float:
    chunks = (chunk for s in recording.manifest.streams for chunk, _ in recording.chunks(s, CHUNK_ROWS))
    return max((float(chunk.time[-1]) for chunk in chunks), default=0.0)


def states_of(recording: Recording, duration: float, frame: float) -> Iterator[LiveState]:
    """A state for about every `frame` seconds of the test."""
    sections = [event for event in recording.events if event.kind == "section"]
    starts = [event.time for event in sections]
    frames = (_frames(recording, stream, frame) for stream in recording.manifest.streams)
    readings: dict[Role, float] = {}
    gauge = MuGauge.of(recording.manifest.setup)
    for time, values in heapq.merge(*frames, key=lambda item: item[0]):
        readings = readings | values
        place = bisect_right(starts, time) - 1
        section = sections[place].details["name"] if place >= 0 else ""
        left = max(duration - time, 0.0)  # a run in progress has grown meanwhile
        yield LiveState(time, section, "Replay", 1 - left / (duration or 1.0), left, readings, gauge)


def _frames(recording: Recording, stream: Stream, frame: float) -> Iterator[tuple[float, dict[Role, float]]]:
    """The last sample of each frame, and of each chunk that is read."""
    for block, _ in recording.chunks(stream, CHUNK_ROWS):
        for row in np.flatnonzero(np.diff(block.time // frame, append=np.inf)):
            samples = zip(stream.channels, block.values[:, row].tolist(), strict=True)
            yield float(block.time[row]), {channel.role: value for channel, value in samples if channel.role}
