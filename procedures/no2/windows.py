"""Means, medians and lines over a few rows. NumPy's own cost more to call than such a window takes."""

import math
from functools import lru_cache

import numpy as np

from labstore.units import Floats

SIGNIFICANT = 2.0  # standard errors


def mean(values: Floats | None, rows: slice = slice(None)) -> float:
    """NaN for a signal that was not logged, or a window with no rows."""
    window = () if values is None else values[rows]
    return float(np.add.reduce(window)) / len(window) if len(window) else math.nan


def median(values: Floats) -> float:
    """The upper of the two in the middle, where the count is even."""
    ordered = values.copy()
    ordered.sort()
    return float(ordered[len(values) // 2]) if len(values) else math.nan


def around(row: int, count: int) -> slice:
    return slice(max(row - count // 2, 0), row + (count + 1) // 2)


def moving_mean(values: Floats, count: int) -> Floats:
    """The mean of each `count` consecutive values, so `count - 1` fewer than there were.

    >>> moving_mean(np.array([1.0, 3, 5, 11]), 2).tolist()
    [2.0, 4.0, 8.0]
    """
    count = min(count, len(values))
    sums = values.cumsum()
    means: Floats = sums[count - 1 :].copy()
    means[1:] -= sums[:-count]
    return means / count


def highest_mean(values: Floats, count: int) -> float:
    """The highest of `moving_mean`, in fewer steps.

    >>> highest_mean(np.array([9.0, 3, 5, 1]), 2), highest_mean(np.array([1.0, 3, 5, 1]), 2)
    (6.0, 4.0)
    """
    count = min(count, len(values))
    sums = np.add.accumulate(values)
    return float(np.maximum.reduce(sums[count:] - sums[:-count], initial=sums[count - 1])) / count


def line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The least-squares line, as its slope and the point (mean x, mean y) that it passes through.

    >>> line(np.array([0.0, 1, 2]), np.array([1.0, 3, 5]))
    (2.0, 1.0, 3.0)
    """
    middle = mean(x)
    offsets = x - middle
    spread = float(offsets.dot(offsets))
    return float(offsets.dot(y)) / spread if spread > 0 else math.nan, middle, mean(y)


def end_of_curve(values: Floats, beyond: float) -> float:
    """Where a fit to evenly spaced values is, `beyond` steps after the last of them.

    The fit is a line, which is the least noisy, bent as far as a bend stands clear of the scatter.

    >>> round(end_of_curve(np.arange(10.0) ** 2, beyond=1), 6)
    100.0
    """
    basis, factors = _polynomials(len(values))
    sizes = basis.dot(values)
    misfit = abs(float(values.dot(values)) - float(sizes.dot(sizes)))
    chance = SIGNIFICANT**2 * misfit / max(len(values) - len(basis), 1)
    end = 0.0
    for degree, (size, (a, b, c, d)) in enumerate(zip(sizes.tolist(), factors, strict=True)):
        kept = size if degree < 2 else size - chance / size if size**2 > chance else 0.0
        end += kept * (a + beyond * (b + beyond * (c + beyond * d)))
    return end


@lru_cache(maxsize=64)
def _polynomials(count: int) -> tuple[Floats, list[list[float]]]:
    """Orthonormal ones, up to a cubic, over `count` steps that end at zero: each one's values and factors."""
    terms = min(4, max(count // 2, 2), count)
    values, triangle = np.linalg.qr(np.vander(np.arange(1.0 - count, 1), terms, increasing=True))
    return values.T.copy(), np.pad(np.linalg.inv(triangle).T, ((0, 0), (0, 4 - terms))).tolist()
