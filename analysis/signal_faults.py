"""Finding what a sensor or a logger got wrong: spikes, clipping, dropouts, flat lines and gaps.

Each finder returns rows and changes nothing. Each asks for evidence from the channel's own noise, because a
quiet or coarsely logged channel looks flat and clipped without being so.
"""

import numpy as np
from numpy.typing import NDArray

from analysis.events import find_pulses, loaded_threshold, runs_of, steady_rows
from labstore.units import Floats

Flags = NDArray[np.bool_]

WIDEST_SPIKE = 3  # samples
SPIKE_FACTOR = 6.0  # times the step that a third of those on the noisier side exceed
SHORTEST_FLAT_LINE = 20  # samples
GAP_FACTOR = 5.0  # times the sample interval on either side
_NEARBY = 15  # samples either side


def magnitude(values: Floats) -> float:
    """The size of a channel's large values, which a few spikes do not move."""
    some = np.abs(values[:: len(values) // 5000 | 1])
    some = some[np.isfinite(some)]
    return float(np.sort(some)[int(0.98 * (len(some) - 1))]) if len(some) else 0.0


def spikes(time: Floats, values: Floats, least: float) -> list[slice]:
    """Up to three samples that jump at least `least` away from their neighbours, which agree.

    >>> spikes(np.arange(9.0), np.array([5.0, 5, 6, 5, 40, 5, 6, 5, 5]), least=2)
    [slice(4, 5, None)]
    """
    steps = np.diff(values)
    # A few quiet samples by chance must not make their neighbour a spike.
    least = max(least, SPIKE_FACTOR * float(_usual_step(np.abs(steps[None, :: len(steps) // 2000 | 1]))[0]))
    jumps = np.flatnonzero(np.abs(steps) > least)
    if not len(jumps):
        return []
    found = _spikes_at_the_ends(values, least)
    for width in range(1, WIDEST_SPIKE + 1):
        before = jumps[jumps + width < len(steps)]
        away, back = steps[before], steps[before + width]
        size = np.minimum(np.abs(away), np.abs(back))
        returned = np.abs(values[before + width + 1] - values[before]) < size / 2
        likely = (away * back < 0) & (size > least) & returned
        before, size = before[likely], size[likely]
        if not len(before):
            continue
        around = before[:, None] + np.r_[-_NEARBY:0, width + 1 : width + 1 + _NEARBY]
        around = np.clip(around, 0, len(steps) - 1)
        # The closest few count apart, since a short application is rougher than the rest on either side.
        sides = *np.hsplit(around, 2), around[:, _NEARBY - 4 : _NEARBY + 4]
        noise = np.max([_usual_step(np.abs(steps[side])) for side in sides], axis=0)
        # Where the logger was slow, the signal had time to go there and back.
        interval = np.median(time[around + 1] - time[around], axis=1)
        brief = time[before + width + 1] - time[before] <= 1.5 * (width + 1) * interval
        found += [
            slice(row + 1, row + 1 + width) for row in before[(size > SPIKE_FACTOR * noise) & brief].tolist()
        ]
    apart: list[slice] = []
    for rows in sorted(found, key=lambda rows: rows.start):
        if not apart or rows.start > apart[-1].stop:
            apart.append(rows)
    return apart


def spikes_of_mu_at_release(time: Floats, load: Floats, friction: Floats, least: float) -> list[int]:
    """The last rows under load at which mu strays from the rows before, by more than the share `least`.

    There a spike has no neighbours that agree, and yet it is where an application is read.

    >>> load = np.r_[0.0, np.full(9, 100), 0]
    >>> spikes_of_mu_at_release(np.arange(11.0), load, np.r_[0.0, np.full(8, 40), 70, 0], least=0.1)
    [9]
    """
    found: list[int] = []
    for pulse in find_pulses(time, load, loaded_threshold(load[:: len(load) // 5000 | 1]), shortest=0.0):
        stop = steady_rows(time, load, pulse, settling=0.0).stop
        rows = slice(max(stop - 2 * _NEARBY, pulse.rows.start), stop)
        mu = np.abs(friction[rows]) / load[rows]
        if len(mu) >= 5:
            usual = np.median(mu[-2 * WIDEST_SPIKE - 1 :])
            noise = np.quantile(np.abs(np.diff(mu)), 0.5, method="lower")  # two of four may be a spike's
            strays = np.abs(mu[-WIDEST_SPIKE:] - usual) > max(least * usual, SPIKE_FACTOR * noise)
            found += (stop - WIDEST_SPIKE + np.flatnonzero(strays)).tolist()
    return found


def _usual_step(rows: Floats) -> Floats:
    """Of the known values in each row. 0 where there are none."""
    known = np.isfinite(rows).sum(axis=1)
    step: Floats = np.nan_to_num(np.sort(rows, axis=1)[np.arange(len(rows)), known * 2 // 3])
    return step


def _spikes_at_the_ends(values: Floats, least: float) -> list[slice]:
    """With a neighbour on one side only, a sample must be far outside all the rest."""
    middle = values[WIDEST_SPIKE:-WIDEST_SPIKE]
    if len(middle) < 2 * _NEARBY:
        return []
    low, high = np.fmin.reduce(middle), np.fmax.reduce(middle)
    margin = max(high - low, abs(high), abs(low), least)
    outside = (values > high + margin) | (values < low - margin)
    return runs_of(outside) if outside.any() else []


def clipping(values: Floats, size: float) -> list[slice]:
    """Where a noisy channel piles up on its highest value, or on a lowest one that is well below zero."""
    found = _piled_at_the_top(values, size)
    if np.fmin.reduce(values) < -0.2 * size:
        found += _piled_at_the_top(-values, size)
    return sorted(found, key=lambda rows: rows.start)


def _piled_at_the_top(values: Floats, size: float) -> list[slice]:
    top = np.fmax.reduce(values)
    at_top = values == top
    if (
        np.count_nonzero(at_top) < 6
        or top <= 0.2 * size
        or not (at_top[2:] & at_top[1:-1] & at_top[:-2]).any()
    ):
        return []
    *below, on_top = _counts_of_highest(values, 4)
    piled = below and on_top >= 5 * max(below)
    return runs_of(at_top) if piled and _is_noisy(np.where(at_top, np.nan, values), 0.15) else []


def _counts_of_highest(values: Floats, levels: int) -> list[int]:
    """How often each of the highest values occurs, the very highest last.

    >>> _counts_of_highest(np.array([3.0, 9, 1, 9, np.nan, 3, 9]), 2)
    [2, 3]
    """
    some = values[:: len(values) // 2000 | 1]  # they give a floor, below which nothing need be sorted
    seen = np.unique(some[some > -np.inf])
    floor = seen[-levels] if len(seen) >= levels else -np.inf
    counts: list[int] = np.unique(values[values >= floor], return_counts=True)[1][-levels:].tolist()
    return counts


def _is_noisy(values: Floats, share: float) -> bool:
    """Whether that share of the samples turn back, and by more than a flicker of the last digit."""
    steps = np.diff(values)
    turns = steps[1:] * steps[:-1]
    turned = turns < 0
    if turned.sum() < max(share * np.isfinite(turns).sum(), 5):
        return False
    sizes = np.abs(steps)
    return bool(np.quantile(sizes[1:][turned], 0.75) > 1.5 * sizes[sizes > 0].min())


def ever_holds(values: Floats) -> bool:
    """Whether one value lasts for nearly as long as a flat line: a quick test that most channels fail."""
    held = values[1:] == values[:-1]
    for shift in (1, 2, 4, 8):
        held = held[shift:] & held[:-shift]
    return bool(held.any())


def flat_lines(values: Floats, may_rest: Flags, leaps: Flags, *, counted: bool = False) -> list[slice]:
    """Where a channel that was noisy holds one value. It may do so in the rows of `may_rest`.

    A steep rise hides the noise, but then the line ends at one of the `leaps`, which the channel cannot make.
    A `counted` one, such as an encoder's speed, hops among a few values and then rightly settles on one.
    """
    held = (values[1:] == values[:-1]) & ~may_rest[1:]
    edges = np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2)
    runs = edges[edges[:, 1] - edges[:, 0] >= SHORTEST_FLAT_LINE - 1]
    first = np.where(runs[:, 0] < 2 * _NEARBY, runs[:, 1] + 1, runs[:, 0] - 2 * _NEARBY)
    beside = values[np.minimum(first[:, None] + np.arange(2 * _NEARBY), len(values) - 1)]
    levels = 1 + (np.diff(np.sort(beside), axis=1) > 0).sum(axis=1)
    lively = (levels >= (_NEARBY if counted else 6)) & ((np.diff(beside, axis=1) == 0).mean(axis=1) < 0.35)
    pairs = zip(runs[lively].tolist(), beside[lively], strict=True)
    return [slice(start, last + 1) for (start, last), near in pairs if leaps[last] or _is_noisy(near, 0.25)]


def missing(values: Floats) -> list[slice]:
    """Rows with no value, but for those between the samples of a channel that is logged more slowly."""
    empty = np.isnan(values)
    runs = runs_of(empty) if empty.any() else []
    if len(runs) >= 10 and empty.mean() >= 0.45:
        usual = np.quantile([run.stop - run.start for run in runs], 0.9)
        return [run for run in runs if run.stop - run.start > 3 * usual + 2]
    return runs


def gaps(time: Floats, loaded: Flags) -> list[slice]:
    """The two rows around each hole in the log. Logging slowly or not at all between applications is none."""
    steps = np.diff(time)
    forwards = steps > 0  # a coarse clock stamps several rows alike
    steps = steps if forwards.all() else steps[forwards]
    if len(steps) < 4:
        return []
    least = GAP_FACTOR * steps
    long = np.append(steps[:-1] > least[1:], True)
    long[1:] &= steps[1:] > least[:-1]
    if not long.any():
        return []
    rows = np.flatnonzero(forwards)[long]
    under_load = loaded[rows] & loaded[rows + 1]
    mostly_holes = steps[long].sum() > 0.2 * steps.sum()
    if mostly_holes and len(rows) >= 3 and under_load.mean() > 0.5:  # written only under load
        return []
    one_rate = (steps > 2 * np.median(steps)).sum() <= 3
    if mostly_holes or not one_rate:
        rows = rows[under_load]
    return [slice(row, row + 2) for row in rows.tolist()]
