"""A run's readings for live charts, in a fixed amount of memory however long it lasts."""

import math
import threading
from collections import deque
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from labstore.roles import Role
from labstore.units import Floats
from procedures.running.live import MuGauge

RECENT_TIME = 60.0  # s
RECENT_POINTS = 3000
BUCKETS = 1000
PEAK_MEMORY = 2.0  # s over which the load's peak is forgotten
LOAD_HELD = 0.8  # of that peak


class History:
    """Mu and each role. One thread adds, and any may read. A value that is not known is NaN."""

    def __init__(self, roles: Iterable[Role | None]) -> None:
        self._roles = [role for role in roles if role and role is not Role.MU]
        self._names = names = ["mu", *self._roles]
        self._latest_time = self._peak_load = 0.0
        self._recent: deque[Sequence[float]] = deque(maxlen=RECENT_POINTS)
        self._width = 0.25  # s to a bucket; it doubles whenever the buckets run out
        self._least, self._most = np.full((2, BUCKETS, len(names)), np.nan)
        self._sum, self._count = np.zeros((2, BUCKETS, len(names)))
        self._lock = threading.Lock()

    def add(self, time: float, readings: Mapping[Role, float], gauge: MuGauge) -> None:
        row = np.array(
            [self._mu(time, readings, gauge), *(readings.get(role, math.nan) for role in self._roles)]
        )
        known = np.isfinite(row)
        row[~known] = math.nan
        with self._lock:
            self._recent.append((time, *row.tolist()))
            while time >= self._width * BUCKETS:
                self._widen()
            bucket = int(time / self._width)
            np.fmin(self._least[bucket], row, out=self._least[bucket])
            np.fmax(self._most[bucket], row, out=self._most[bucket])
            self._sum[bucket, known] += row[known]
            self._count[bucket] += known

    def recent(self) -> dict[str, Floats]:
        """`time`, and each name's values over the last minute."""
        with self._lock:
            points = list(self._recent)
        rows = np.array(points).reshape(-1, len(self._names) + 1)
        rows = rows[rows[:, 0] >= rows[-1, 0] - RECENT_TIME] if len(rows) else rows
        return dict(zip(("time", *self._names), rows.T, strict=True))

    def whole(self) -> dict[str, Floats]:
        """`time`, and each name's mean in each bucket, with `NAME.min` and `NAME.max`: no peak is lost."""
        with self._lock, np.errstate(invalid="ignore"):
            used = np.flatnonzero(self._count.any(axis=1))
            columns = {"time": (used + 0.5) * self._width}
            tables = {
                "": (self._sum / self._count)[used],
                ".min": self._least[used],
                ".max": self._most[used],
            }
        for suffix, table in tables.items():
            columns |= {name + suffix: column for name, column in zip(self._names, table.T, strict=True)}
        return columns

    def _mu(self, time: float, readings: Mapping[Role, float], gauge: MuGauge) -> float:
        """It is left out while the load is let off, where it would be noise over noise."""
        load, mu = gauge.load(readings), gauge.read(readings)
        self._peak_load = max(self._peak_load * math.exp(-abs(time - self._latest_time) / PEAK_MEMORY), load)
        self._latest_time = time
        return math.nan if mu is None or load < LOAD_HELD * self._peak_load else mu

    def _widen(self) -> None:
        self._width *= 2
        for table, join, empty in (
            (self._least, np.fmin, math.nan),
            (self._most, np.fmax, math.nan),
            (self._sum, np.add, 0.0),
            (self._count, np.add, 0.0),
        ):
            table[: BUCKETS // 2] = join(table[::2], table[1::2])
            table[BUCKETS // 2 :] = empty
