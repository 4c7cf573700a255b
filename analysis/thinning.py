"""Fewer points for a chart, with every peak kept."""

from labstore.traces import extreme_rows
from labstore.units import Floats


def thinned(x: Floats, y: Floats, most: int = 1200) -> tuple[Floats, Floats]:
    """At most `most` points: the lowest and the highest of each share of the rows, in their order."""
    rows = extreme_rows(y, most)
    return x[rows], y[rows]
