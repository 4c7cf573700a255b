"""Fewer points for a chart, with every peak kept."""

import numpy as np

from labstore.units import Floats


def thinned(x: Floats, y: Floats, most: int = 1200) -> tuple[Floats, Floats]:
    """At most `most` points: the lowest and the highest of each share of the rows, in their order."""
    if len(y) <= most:
        return x, y
    size = -(-len(y) // (most // 2))
    shares = np.pad(y, (0, -len(y) % size), constant_values=np.nan).reshape(-1, size)
    lowest = np.where(np.isnan(shares), np.inf, shares).argmin(axis=1)
    highest = np.where(np.isnan(shares), -np.inf, shares).argmax(axis=1)
    rows = np.unique(np.stack([lowest, highest]) + size * np.arange(len(shares)))
    return x[rows], y[rows]
