"""Finding events in sampled signals: when a load is on, when it is steady, when a level is first passed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from labstore.units import Floats

_SLOWEST_LOGGING = 15.0  # s between samples


@dataclass(frozen=True)
class Pulse:
    """Rows that are under load, and the times in s at which the load passed half its level."""

    rows: slice
    start: float
    end: float
    level: float
    interval: float  # s between its samples

    @property
    def duration(self) -> float:
        return self.end - self.start


def runs_of(flags: NDArray[np.bool_]) -> list[slice]:
    """
    >>> runs_of(np.array([0, 1, 1, 0, 1], dtype=bool))
    [slice(1, 3, None), slice(4, 5, None)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def sample_interval(time: Floats) -> float:
    """The usual time between samples, in s."""
    steps = np.diff(time)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def without_spikes(values: Floats) -> Floats:
    """A running median of five, which removes a glitch and leaves a steady rise or fall as it is.

    >>> without_spikes(np.array([1.0, 2, 3, 99, 3, 3, 4])).tolist()
    [1.0, 2.0, 3.0, 3.0, 3.0, 4.0, 4.0]
    """
    if len(values) < 5:
        return values
    smooth: Floats = np.sort(sliding_window_view(np.pad(values, 2, mode="edge"), 5), axis=1)[:, 2]
    return smooth


def noise_of(values: Floats) -> float:
    """The standard deviation of a channel's noise, from its steps, so that a drift or a jump adds none."""
    return float(np.median(np.abs(np.diff(values)))) / 0.954 if len(values) > 1 else 0.0


def loaded_threshold(load: Floats) -> float:
    """A level that parts loaded rows from idle ones: 15 % of the loads near the top. NaN if none is on."""
    smooth = without_spikes(load[np.isfinite(load)])
    if not len(smooth) or smooth.max() <= 0:
        return np.nan
    return 0.15 * float(np.median(smooth[smooth > smooth.max() / 2]))


def find_pulses(
    time: Floats, load: Floats, threshold: float, *, shortest: float, cuts: NDArray[np.intp] | None = None
) -> list[Pulse]:
    """Each stretch of at least `shortest` seconds with the load above `threshold`.

    A stretch also ends before each row in `cuts`, and where the samples stop for a while, as they do in a
    log that is written only under load.
    """
    usual = sample_interval(time)
    breaks = np.union1d(_holes(time, max(5 * usual, 3.0)), [] if cuts is None else cuts)
    pulses = []
    for run in runs_of(load > threshold):
        inner = breaks[np.searchsorted(breaks, run.start, "right") : np.searchsorted(breaks, run.stop)]
        for start, stop in pairwise([run.start, *inner.astype(int).tolist(), run.stop]):
            level = float(np.median(load[start:stop]))
            high = start + np.flatnonzero(load[start:stop] >= level / 2)
            first, last = int(high[0]), int(high[-1])
            own = float(time[last] - time[first]) / max(last - first, 1)
            interval = own if own > 1.5 * usual else usual  # a long drag may be logged more slowly
            begin, end = float(time[first]) - interval / 2, float(time[last]) + interval / 2
            if end - begin >= shortest:
                pulses.append(Pulse(slice(first, last + 1), begin, end, level, interval))
    return pulses


def _holes(time: Floats, longest_step: float) -> NDArray[np.intp]:
    """The rows after a long step, unless the step beside it is alike, as where the logging is merely slow.

    >>> _holes(np.array([0.0, 1, 2, 12, 22, 32, 33, 43, 44]), 3).tolist()
    [7]
    """
    steps = np.pad(np.diff(time), 1)
    rows = np.flatnonzero(steps > longest_step)
    unlike = np.minimum(np.abs(steps[rows - 1] - steps[rows]), np.abs(steps[rows + 1] - steps[rows]))
    return rows[(unlike > 0.1 * steps[rows]) | (steps[rows] > _SLOWEST_LOGGING)]


def between(time: Floats, start: float, end: float) -> slice:
    """The rows from `start` to `end`, both included."""
    return slice(int(np.searchsorted(time, start)), int(np.searchsorted(time, end, "right")))


def steady_rows(time: Floats, load: Floats, pulse: Pulse, settling: float) -> slice:
    """A pulse without its first `settling` seconds and without the rows in which the load is let off."""
    first, stop = pulse.rows.start, pulse.rows.stop
    late = max(min(int(np.searchsorted(time, pulse.end - 3.0)), stop - 3), first)
    tail = load[late:stop]
    if len(held := np.flatnonzero(tail >= 0.97 * np.median(tail))):
        stop = late + int(held[-1]) + 1
    # However slow the log, its first row under load may have caught the rise.
    start = int(np.searchsorted(time, max(pulse.start + settling, time[first] + settling / 2)))
    return slice(min(start, stop - 1), stop)


def first_reaching(values: Floats, level: float) -> int | None:
    reached = np.flatnonzero(values >= level)
    return int(reached[0]) if len(reached) else None


def window_means(time: Floats, values: Floats, window: float) -> tuple[Floats, Floats]:
    """Start times and means of equal shares of the rows, each about `window` seconds long."""
    count = min(max(int((time[-1] - time[0]) / window), 1), len(time))
    edges = np.linspace(0, len(time), count + 1).astype(int)
    return time[edges[:-1]], np.add.reduceat(values, edges[:-1]) / np.diff(edges)
