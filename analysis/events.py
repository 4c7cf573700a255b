"""Finding events in sampled signals: when a load is on, when it is steady, when a level is first passed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from labstore.units import Floats


@dataclass(frozen=True)
class Pulse:
    """Rows that are under load, and the times in s at which the load passed half its level."""

    rows: slice
    start: float
    end: float
    level: float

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
    interval = sample_interval(time)
    longest_step = max(5 * interval, 3.0)
    breaks = np.union1d(np.flatnonzero(np.diff(time) > longest_step) + 1, [] if cuts is None else cuts)
    pulses = []
    for run in runs_of(load > threshold):
        inner = breaks[np.searchsorted(breaks, run.start, "right") : np.searchsorted(breaks, run.stop)]
        for start, stop in pairwise([run.start, *inner.astype(int).tolist(), run.stop]):
            level = float(np.median(load[start:stop]))
            high = start + np.flatnonzero(load[start:stop] >= level / 2)
            first, last = int(high[0]), int(high[-1])
            begin, end = float(time[first]) - interval / 2, float(time[last]) + interval / 2
            if end - begin >= shortest:
                pulses.append(Pulse(slice(first, last + 1), begin, end, level))
    return pulses


def between(time: Floats, start: float, end: float) -> slice:
    """The rows from `start` to `end`, both included."""
    return slice(int(np.searchsorted(time, start)), int(np.searchsorted(time, end, "right")))


def steady_rows(time: Floats, load: Floats, pulse: Pulse, settling: float) -> slice:
    """A pulse without its first `settling` seconds and without the rows in which the load is let off."""
    last_seconds = between(time, max(pulse.end - 3.0, pulse.start), pulse.end)
    tail, stop = load[last_seconds], pulse.rows.stop
    if len(tail) and len(held := np.flatnonzero(tail >= 0.97 * np.median(tail))):
        stop = min(last_seconds.start + int(held[-1]) + 1, stop)
    start = int(np.searchsorted(time, pulse.start + settling))
    return slice(min(start, stop - 1), stop)


def first_reaching(values: Floats, level: float) -> int | None:
    reached = np.flatnonzero(values >= level)
    return int(reached[0]) if len(reached) else None


def window_means(time: Floats, values: Floats, window: float) -> tuple[Floats, Floats]:
    """Start times and means of equal shares of the rows, each about `window` seconds long."""
    count = min(max(int((time[-1] - time[0]) / window), 1), len(time))
    edges = np.linspace(0, len(time), count + 1).astype(int)
    return time[edges[:-1]], np.add.reduceat(values, edges[:-1]) / np.diff(edges)
