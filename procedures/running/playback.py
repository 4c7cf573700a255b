"""A replay that a screen can poll, as it polls a running test."""

import time

from labstore.kinds import UnitSystem
from labstore.recording.format import Origin, Status
from labstore.recording.reader import Recording
from labstore.units import Floats
from procedures.running.history import History
from procedures.running.live import LiveState
from procedures.running.replay import duration_of, states_of
from procedures.running.reporting import progress_document
from rig.remote.protocol import Document

SHORTEST_FRAME = 0.05  # s of test time
MOST_FRAMES = 20_000


class Playback:
    """It moves on only when it is asked for its state, by `speed` times the time since it was last asked."""

    def __init__(self, recording: Recording) -> None:
        self.speed = 0.0
        self._manifest = recording.manifest
        self.duration = duration_of(recording)
        self._states = states_of(recording, self.duration, max(SHORTEST_FRAME, self.duration / MOST_FRAMES))
        self._history = History(
            channel.role for stream in self._manifest.streams for channel in stream.channels
        )
        self._now, self._next = LiveState(), next(self._states, None)
        self._position = self._next.time if self._next else 0.0
        self._asked_at = time.monotonic()

    def advance(self, seconds: float) -> None:
        self._position += seconds
        while self._next and self._next.time <= self._position:
            self._now, self._next = self._next, next(self._states, None)
            self._history.add(max(self._now.time, 0.0), self._now.readings, self._now.gauge)

    def state(self, units: str = "si") -> Document:
        then, self._asked_at = self._asked_at, time.monotonic()
        self.advance((self._asked_at - then) * self.speed)
        return {
            "run_id": self._manifest.id,
            "simulated": self._manifest.origin is Origin.SIMULATED,
            "status": Status.RUNNING if self._next else Status.COMPLETE,
            **progress_document(self._now, UnitSystem(units)),
        }

    def recent(self) -> dict[str, Floats]:
        return self._history.recent()

    def history(self) -> dict[str, Floats]:
        return self._history.whole()
