"""What one application should look like in a recording. A run stores these, so an audit runs no script."""

from dataclasses import dataclass

from labstore.roles import Role


@dataclass(frozen=True)
class Tolerances:
    load: float = 0.02  # share of the setpoint; also for pressure and torque
    speed: float = 0.02
    time: float = 1.0  # s, beyond the log's own sample interval
    temperature: float = 10 / 9  # K, for sensor noise at the edge of a band
    start_temperature: float = 50 / 9  # K either side, where a single starting temperature is named
    settling: float = 1.5  # s at the start of an application that are not judged
    window: float = 5.0  # s over which load and speed are averaged before they are judged


@dataclass(frozen=True)
class Expected:
    """In SI. None sets no condition."""

    role: Role  # what is held: load, pressure or torque
    level: float
    speed: float | None
    shortest: float | None = None
    longest: float | None = None
    rest: float | None = None  # s until the next application of the same kind
    start: tuple[float, float] | None = None  # temperature band
    hold: tuple[float | None, float | None] | None = None
    until_temperature: float | None = None  # it may end sooner than `shortest` on reaching this
    at_temperature: float | None = None  # it is due only if the drag before it got this hot
    is_drag: bool = False
    tolerances: Tolerances = Tolerances()
    section: str = ""
    kind: str = "steady"  # or another step's own word, such as "stop" or "engagement"
    figures: tuple[tuple[str, float], ...] = ()  # what else such a kind needs, by names that carry their unit

    def figure(self, name: str) -> float | None:
        return dict(self.figures).get(name)
