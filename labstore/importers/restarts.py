"""Time that starts again with each step of a test, joined into one."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from labstore.errors import InputError
from labstore.importers.headings import plain
from labstore.importers.sections import changes_in
from labstore.importers.table import Heading, Integers, RawTable
from labstore.units import Floats

_STEP = "step|cycle|stop|engagement|application|segment|stage|phase|schritt|zyklus|bremsung"
_COUNTER = rf"(?:test)?(?:{_STEP})(?:no|nr|num|number|count|index|id|name)?"
_STEP_TIME = rf"(?:{_STEP})(?:time|zeit)|timein(?:{_STEP})"
_ROWS_LOOKED_AT = 100_000


def usual_interval(time: Floats, breaks: Sequence[int] | Integers = ()) -> float | None:
    """The usual time between samples, not counting that before the rows in `breaks`."""
    steps = np.diff(time[:_ROWS_LOOKED_AT])
    steps[[row - 1 for row in breaks if row <= len(steps)]] = 0
    return float(np.median(steps[steps > 1e-12])) if (steps > 1e-12).any() else None


def step_starts(table: RawTable) -> Integers:
    """The rows below a repeated heading, and those where a counter of steps, cycles or stops changes."""
    counters = (c.cells for c in table.columns if re.fullmatch(_COUNTER, plain(c.heading.name)))
    return np.concatenate([np.array(table.restarts, dtype=int), *map(changes_in, counters)])


def joined_steps(
    time: Floats, heading: Heading, starts: Integers, refusal: Callable[[int, str], InputError]
) -> tuple[Floats, Integers]:
    """Time that never runs backwards, and the rows where it had started again.

    It may do so at `starts`, and elsewhere by going back to where it began. Under a heading such as
    "Step time" it does so at `starts` even without running backwards, as when a step has one row.
    """
    counts_from_zero = bool(re.fullmatch(_STEP_TIME, plain(heading.name)))
    starts = np.unique(starts[(starts > 0) & (starts < len(time))])
    interval = usual_interval(time, starts) or 0.0
    back = np.flatnonzero(time[1:] < time[:-1]) + 1
    if len(odd := _unexplained(time, back, starts, interval, counts_from_zero)):
        row = int(odd[0])
        raise refusal(
            row,
            f"time runs backwards, from {time[row - 1]:g} s to {time[row]:g} s. "
            "Put the rows in order, or split the file if it holds two tests.",
        )
    step = time[starts] - time[starts - 1]
    if counts_from_zero:
        anew = (step <= 0) | (step > 1.5 * interval)  # a heading may also come again with each page
    else:
        anew = (step == 0) & (time[starts] == time[0])
    if not len(restarts := np.union1d(back, starts[anew])):
        return time, restarts
    pauses = np.maximum(time[restarts], interval) if counts_from_zero or not interval else interval
    shifts = np.zeros(len(time))
    shifts[restarts] = pauses + time[restarts - 1] - time[restarts]
    return np.maximum.accumulate(time + np.cumsum(shifts)), restarts


def _unexplained(
    time: Floats, back: Integers, starts: Integers, interval: float, counts_from_zero: bool
) -> Integers:
    """Of the rows where time goes `back`, those where it does not start again: they are out of order."""
    before, now, after = time[back - 1], time[back], time[np.minimum(back + 1, len(time) - 1)]
    is_marked, is_early = np.isin(back, starts), now <= time[0] + interval
    if counts_from_zero:
        return back.compress(~(is_marked | is_early))
    if len(back) > 1 and (np.diff(now, prepend=time[0]) < -interval / 2).all():
        return back  # the newest row comes first
    starts_again = is_marked & (is_early | (now - time[0] < before - now))
    if (~is_marked).sum() > 1:  # once may be two tests in one file; often, it is a trigger's work
        had_run = (time[0] <= before) & (after <= before)  # unlike falling time, or a stray row of zeros
        starts_again |= is_early & had_run
    return back.compress(~starts_again)
