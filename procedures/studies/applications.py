"""What a model is held against: one row for each stop, engagement or piece of a drag."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.friction_law import Points
from labstore.roles import Role
from labstore.signals import Signals
from labstore.units import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Applications:
    """Force, torque and speed are means in time. They, `duration` and the end speeds share one window."""

    force: Floats  # as the brake's model takes it
    torque: Floats  # the friction force, where there is no brake
    mu: Floats
    duration: Floats
    section: Sequence[str] | None = None
    temperature: Floats | None = None
    speed: Floats | None = None
    initial_speed: Floats | None = None
    final_speed: Floats | None = None
    energy: Floats | None = None
    initial_temperature: Floats | None = None
    final_temperature: Floats | None = None  # the peak that the application led to
    time: Floats | None = None  # where given, charts are drawn against it
    is_sliding: bool = False  # a specimen under a load, with no brake around it

    @property
    def points(self) -> Points:
        """Where no temperature was logged, every point is taken to be equally hot."""
        logged = self.temperature is not None and np.isfinite(self.temperature).any()
        temperature = self.temperature if self.temperature is not None and logged else np.zeros(len(self.mu))
        speed = {} if self.speed is None else {"speed": np.abs(self.speed)}
        return Points(temperature, self.mu, {"load": self.force, **speed})


def sliding_applications(signals: Signals, pieces: Sequence[tuple[str, slice]]) -> Applications:
    """From a specimen's log, and the section and the rows of each piece."""
    starts, stops = (
        np.array([getattr(rows, end) for _, rows in pieces], dtype=int) for end in ("start", "stop")
    )

    def means(values: Floats) -> Floats:
        known = np.isfinite(values)
        sums, counts = (np.r_[0.0, np.cumsum(part)] for part in (np.where(known, values, 0.0), known))
        count = counts[stops] - counts[starts]
        mean: Floats = (sums[stops] - sums[starts]) / np.where(count > 0, count, np.nan)
        return mean

    force, friction = means(signals[Role.NORMAL_FORCE]), np.abs(means(signals[Role.FRICTION_FORCE]))
    speed = signals.get(Role.SLIDING_SPEED if Role.SLIDING_SPEED in signals else Role.SPEED)
    return Applications(
        force=force,
        torque=friction,
        mu=friction / force,
        duration=signals.time[stops - 1] - signals.time[starts],
        section=[section for section, _ in pieces],
        temperature=means(signals[Role.TEMPERATURE]) if Role.TEMPERATURE in signals else None,
        speed=None if speed is None else means(speed),
        time=means(signals.time),
        is_sliding=True,
    )


def cut_up(rows: slice, size: int) -> list[slice]:
    """Into equal pieces of at least `size` rows, or one shorter piece.

    >>> cut_up(slice(10, 35), 10)
    [slice(10, 22, None), slice(22, 35, None)]
    """
    count = max((rows.stop - rows.start) // max(size, 1), 1)
    edges = np.linspace(rows.start, rows.stop, count + 1).astype(int).tolist()
    return [slice(edges[place], edges[place + 1]) for place in range(count)]
