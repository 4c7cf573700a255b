"""A signal cut down to what a screen can show, with every peak kept."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labstore.units import Floats


class Trace(NamedTuple):
    """Real samples in SI, never averages."""

    time: Floats
    values: Floats


def extreme_rows(values: Floats, most: int) -> NDArray[np.intp]:
    """At most `most` rows: those of the lowest and the highest value in each share of the rows, in order.

    >>> extreme_rows(np.array([0.0, 9, 1, 1, 2, 2, -5, 3]), 4).tolist()
    [0, 1, 6, 7]
    """
    if len(values) <= most:
        return np.arange(len(values))
    size = -(-len(values) // max(most // 2, 1))
    shares = np.pad(values, (0, -len(values) % size), constant_values=np.nan).reshape(-1, size)
    unknown = np.isnan(shares)
    lowest = np.where(unknown, np.inf, shares).argmin(axis=1)
    highest = np.where(unknown, -np.inf, shares).argmax(axis=1)
    return np.unique(np.stack([lowest, highest]) + size * np.arange(len(shares)))


def trace_of(time: Floats, values: Floats, start: float, end: float, most: int) -> Trace:
    first, stop = np.searchsorted(time, start), np.searchsorted(time, end, "right")
    rows = first + extreme_rows(values[first:stop], most)
    return Trace(time[rows], values[rows])
