"""The acceptance rules of SAE J998, as Pennsylvania's inspection regulations reprint them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

TESTS = 5
MEANS_ABOVE = {"normal_mu": 0.25, "hot_mu": 0.15}
LEAST_MU = 0.15
SHARE_BELOW, AMOUNT_BELOW = 0.20, 0.050
POINTS = (
    *(("second_fade", point) for point in range(200, 551, 50)),
    *(("second_recovery", point) for point in (300, 200)),
)


def margin(value: float, limit: float) -> float:
    """How far a value lies above a limit, without the error of binary fractions.

    >>> margin(0.32, 0.4 - 0.2 * 0.4)
    0.0
    """
    return round(value - limit, 11) + 0.0


@dataclass(frozen=True)
class Point:
    """The five readings at one temperature, in °F."""

    section: str
    point: int
    readings: Sequence[float]

    @property
    def mean(self) -> float:
        return math.fsum(self.readings) / len(self.readings)

    @property
    def lowest_near_mean(self) -> float:
        """
        >>> round(Point("second_fade", 200, [0.2] * 5).lowest_near_mean, 9)
        0.15
        """
        return self.mean - max(SHARE_BELOW * self.mean, AMOUNT_BELOW)

    @property
    def lowest_allowed(self) -> float:
        return max(LEAST_MU, self.lowest_near_mean)

    def tests_below(self, limit: float) -> list[int]:
        """Counted from 1. A reading on the limit passes, and none is too high."""
        return [number for number, mu in enumerate(self.readings, start=1) if margin(mu, limit) < 0]
