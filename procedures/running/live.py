"""What a display shows of a run or a replay."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from labstore.exhibits import Phrase
from labstore.roles import Role

LEAST_LOAD = 5.0  # N; below it, mu would be noise over noise


@dataclass(frozen=True)
class LiveState:
    time: float = 0.0
    section: str = ""
    step: Phrase = ""
    progress: float = 0.0
    time_left: float = 0.0  # s of test time, estimated
    readings: Mapping[Role, float] = field(default_factory=dict)

    @property
    def mu(self) -> float | None:
        """For the eye only. Results come from the recording."""
        load, friction = self.readings.get(Role.NORMAL_FORCE, 0.0), self.readings.get(Role.FRICTION_FORCE)
        return abs(friction) / load if friction is not None and load >= LEAST_LOAD else None
