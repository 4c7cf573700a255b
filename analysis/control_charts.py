"""Shewhart charts of individual values and their moving ranges, with run rules and capability."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from labstore.units import Floats

_D2, _D4 = 1.128, 3.267  # the mean of a range of two in sigmas, and its upper limit in mean ranges


class Rule(StrEnum):
    """The four Western Electric rules, a trend, and the limit of the moving range."""

    BEYOND_LIMIT = "beyond_limit"
    TWO_OF_THREE = "two_of_three"
    FOUR_OF_FIVE = "four_of_five"
    EIGHT_ON_ONE_SIDE = "eight_on_one_side"
    TREND_OF_SIX = "trend_of_six"
    JUMP = "jump"


# So many, of so many in a row, lie beyond so many sigmas on one side.
_ZONES = {
    Rule.BEYOND_LIMIT: (1, 1, 3),
    Rule.TWO_OF_THREE: (2, 3, 2),
    Rule.FOUR_OF_FIVE: (4, 5, 1),
    Rule.EIGHT_ON_ONE_SIDE: (8, 8, 0),
}


@dataclass(frozen=True)
class Signal:
    index: int  # of the value that completes the pattern
    rule: Rule


@dataclass(frozen=True)
class ControlLimits:
    centre: float
    mean_range: float

    @classmethod
    def of(cls, values: Floats) -> "ControlLimits":
        """
        >>> limits = ControlLimits.of(np.array([1.0, 2.0, 1.0, 2.0]))
        >>> round(limits.lower, 2), round(limits.upper, 2)
        (-1.16, 4.16)
        """
        return cls(float(values.mean()), float(np.abs(np.diff(values)).mean()))

    @property
    def sigma(self) -> float:
        """From neighbours alone, so that a shift or a drift does not widen the limits that should find it."""
        return self.mean_range / _D2

    @property
    def lower(self) -> float:
        return self.centre - 3 * self.sigma

    @property
    def upper(self) -> float:
        return self.centre + 3 * self.sigma

    @property
    def upper_range(self) -> float:
        return _D4 * self.mean_range


def signals(values: Floats, limits: ControlLimits) -> list[Signal]:
    found = {Signal(int(index), rule) for rule, hits in _patterns(values, limits) for index in hits}
    return sorted(found, key=lambda signal: (signal.index, list(Rule).index(signal.rule)))


def _patterns(values: Floats, limits: ControlLimits) -> Iterator[tuple[Rule, NDArray[np.intp]]]:
    dust = 1e-12 * abs(limits.centre)  # a value on the centre line is on neither side
    steps = np.diff(values, prepend=values[0])
    for side in (1, -1):
        for rule, (least, among, sigmas) in _ZONES.items():
            yield (
                rule,
                _completing(side * (values - limits.centre) > sigmas * limits.sigma + dust, least, among),
            )
        yield Rule.TREND_OF_SIX, _completing(side * steps > dust, 5, 5)
    yield Rule.JUMP, np.flatnonzero(np.abs(steps) > limits.upper_range + dust)


def _completing(flags: NDArray[np.bool_], least: int, among: int) -> NDArray[np.intp]:
    counts = sliding_window_view(np.r_[np.zeros(among - 1, dtype=bool), flags], among).sum(axis=1)
    return np.flatnonzero(flags & (counts >= least))


def capability(mean: float, sigma: float, low: float | None, high: float | None) -> float | None:
    """The distance to the nearer limit over three sigma: Cpk or Ppk, as sigma is short-term or overall.

    >>> round(capability(0.41, 0.01, 0.35, 0.45), 3)
    1.333
    """
    room = [side * (limit - mean) for side, limit in ((-1, low), (1, high)) if limit is not None]
    return min(room) / (3 * sigma) if room and sigma > 0 else None
