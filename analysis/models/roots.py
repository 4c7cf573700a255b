"""Inverting a function that has no closed inverse, for a whole array at once."""

from collections.abc import Callable

import numpy as np

from labstore.units import Floats


def bisect(rising: Callable[[Floats], Floats], wanted: Floats | float, low: float, high: float) -> Floats:
    """Where `rising` first reaches each wanted value. NaN for one that it does not take from `low` to `high`.

    >>> bisect(np.square, np.array([4.0, 9.0, 200.0]), 0, 10).round(9).tolist()
    [2.0, 3.0, nan]
    """
    below, above = np.full(np.shape(wanted), float(low)), np.full(np.shape(wanted), float(high))
    slack = 1e-12 * np.abs(wanted)
    possible = (rising(below) <= wanted + slack) & (wanted - slack <= rising(above))
    for _ in range(52):
        middle = (below + above) / 2
        reached = rising(middle) >= wanted
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return np.where(possible, above, np.nan)
