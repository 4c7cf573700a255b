"""Keeping simulated or replayed time in step with the wall clock."""

import math
import time


class Pacer:
    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._anchor: tuple[float, float] | None = None

    @property
    def speed(self) -> float:
        """Seconds of test time to a second of wall time; infinite for no waiting."""
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        self._speed, self._anchor = speed, None

    def wait_for(self, test_time: float) -> None:
        if self._speed == math.inf:
            return
        now = time.monotonic()
        self._anchor = self._anchor or (now, test_time)
        early = self._anchor[0] + (test_time - self._anchor[1]) / self._speed - now
        if early > 0.001:
            time.sleep(early)
