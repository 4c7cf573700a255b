"""Speed from an encoder's count. A count stands still at rest, where a frequency would wait for an edge."""

import math

import numpy as np

from labstore.units import Floats

EDGES = 4  # counted to a pulse, in quadrature
COUNTER_SIZE = 2**32
FEW_COUNTS = 4


class Tachometer:
    """ω = (3·θ(t) − 4·θ(t − w) + θ(t − 2w)) / 2w, which does not lag while the acceleration is steady.

    That form overshoots where the shaft comes to rest, and magnifies single counts. There, the plain
    difference over one window is used.

    >>> count = 40.0 * np.arange(8) ** 2
    >>> (Tachometer(pulses=1, rate=1.0, window=2.0).speed(count) / (math.pi / 2)).round(9)[-3:]
    array([400., 480., 560.])
    """

    def __init__(self, pulses: int, rate: float, window: float) -> None:
        self._lag = max(round(window * rate), 1)
        self._per_count = 2 * math.pi / (EDGES * pulses) * rate / self._lag
        self._last_count: float | None = None
        self._steps = np.empty(0)  # the latest changes of the count

    def speed(self, count: Floats) -> Floats:
        """In rad/s, for each of the next samples."""
        steps = np.diff(count, prepend=count[0] if self._last_count is None else self._last_count)
        steps = (steps + COUNTER_SIZE / 2) % COUNTER_SIZE - COUNTER_SIZE / 2  # the counter rolls over
        lag = self._lag
        if self._last_count is None:  # the shaft may be turning already
            steps[0] = steps[1:].mean() if len(steps) > 1 else 0.0
            self._steps = np.full(2 * lag, steps[0])
        self._last_count = count[-1]
        steps = np.concatenate([self._steps, steps])
        self._steps = steps[-2 * lag :]
        turned = np.cumsum(steps)
        late, early = turned[2 * lag :] - turned[lag:-lag], turned[lag:-lag] - turned[: -2 * lag]
        now = (3 * late - early) / 2
        counts = np.where(np.abs(late) <= FEW_COUNTS, late, np.where(now * late > 0, now, 0.0))
        return counts * self._per_count
