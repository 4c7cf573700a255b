"""A table's time in seconds, never running backwards."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from labstore.errors import InputError
from labstore.importers.clocks import CLOCK, DATE, holds, read_clock
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.quantities import in_si
from labstore.importers.restarts import joined_steps, step_starts, usual_interval
from labstore.importers.table import Integers, RawTable
from labstore.roles import Role
from labstore.units import Floats

_CLOCK_UNIT = "clock"
_HOUR = 3600.0
_LAST_ROWS = 10_000
_LONGEST_INTERVAL = _HOUR  # a log that is slower than this more likely has the wrong unit
_HOLE = 10  # of a clock's usual intervals
_SAME_RATE = 1.05  # as the ratio of two intervals


@dataclass(frozen=True, eq=False)
class Timeline:
    time: Floats
    rows: Integers | slice  # those of the table that have a time
    column: str
    unit: str
    warnings: Sequence[str]


def time_column(columns: ColumnMap, table: RawTable) -> Found | None:
    named = columns.candidates(Role.TIME)
    listed = [found for found in named if found.table is table]
    if not listed and table.clock:
        return Found(table, table.clock)
    if not listed and Role.TIME in columns.setup.channels:  # a binary file may keep it in a group of its own
        listed = [found for found in named if len(found.table) == len(table)]
    counted = [found for found in listed if not holds(found.column.cells, CLOCK)]
    if len(counted) == 1 and len(listed) == 2:  # a clock beside a count of seconds is the same time twice
        one, other = (_seconds(columns, found)[0] for found in listed)
        if np.fmax.reduce(one - other) - np.fmin.reduce(one - other) < 2:
            return counted[0]
    return columns.choose(Role.TIME, listed)


def timeline_of(columns: ColumnMap, found: Found, changes: Sequence[int]) -> Timeline:
    """`changes` are the rows where a section begins."""
    time, unit, warnings = _seconds(columns, found)
    table, starts = found.table, np.r_[step_starts(found.table), np.array(changes, dtype=int)]
    rows: Integers | slice = slice(None)
    if not (known := np.isfinite(time)).all():
        rows = np.flatnonzero(known)
        if not len(rows):
            raise columns.refusal(found, 0, "has no times. Name another in the setup file.")
        first = table.place_of(int(known.argmin()))
        warnings.append(f"Left out for want of a time: {len(time) - len(rows)} rows, the first at {first}.")
        time, starts = time[rows], np.searchsorted(rows, starts)

    def place_of(row: int) -> str:
        return table.place_of(row if isinstance(rows, slice) else int(rows[row]))

    def refusal(row: int, cause: str) -> InputError:
        return InputError(f"{columns.file.path}, {place_of(row)}: {cause}")

    if unit == _CLOCK_UNIT:
        warnings += _summer_time(time, place_of)
    if unit == _CLOCK_UNIT or _is_rounded(time, starts):
        time = _spread(time, warnings)
    time, restarts = joined_steps(time, found.column.heading, starts, refusal)
    if len(restarts):
        often = f"{len(restarts)} times, first" if len(restarts) > 1 else "once,"
        warnings.append(
            f"Time starts again {often} at {place_of(int(restarts[0]))}. The parts "
            "were joined end to end, so any pause between them is not known."
        )
    if (interval := usual_interval(time) or 0.0) > _LONGEST_INTERVAL:
        warnings.append(f'Samples are {interval:g} s apart. Check the unit of time, read as "{unit}".')
    if len(time) > 2 and time[0] == time[-1]:
        warnings.append(f"Column {found.column.title} has the same time in every row.")
    if found.column is table.clock and columns.may_be_untimed(table) and not columns.setup.file.sample_rate:
        warnings.append(
            "Samples are 1 s apart, which LabVIEW also writes when it is given no timing. "
            'Give the true rate in the setup file, under [file], as in: sample_rate = "1 Hz"'
        )
    return Timeline(time, rows, found.column.name, unit, warnings)


def holes_in(timeline: Timeline, others: Iterable[Timeline]) -> str | None:
    """A remark on the times that a clock skips while a faster one goes on, as an evaluation bridges them."""
    time, own = timeline.time, usual_interval(timeline.time) or np.inf
    rows = np.flatnonzero(np.diff(time) > _HOLE * own)
    starts, ends, is_bridged = time[rows], time[rows + 1], np.zeros(len(rows), dtype=bool)
    for other in others:
        if (interval := usual_interval(other.time)) and interval <= own * _SAME_RATE:
            within = np.searchsorted(other.time, ends) - np.searchsorted(other.time, starts, "right")
            is_bridged |= within * interval > _HOLE * own
    if not is_bridged.any():
        return None
    longest = int(((ends - starts) * is_bridged).argmax())
    more = f", and in {count - 1} more stretches" if (count := int(is_bridged.sum())) > 1 else ""
    return (
        f"has no samples from {starts[longest]:g} to {ends[longest]:g} s{more}, while other channels go on. "
        "Where it is read beside them, a straight line stands in"
    )


def _seconds(columns: ColumnMap, found: Found) -> tuple[Floats, str, list[str]]:
    cells = found.column.cells
    if not holds(cells, CLOCK):
        converted = in_si(columns, Role.TIME, found)
        return converted.values, converted.unit, list(converted.warnings)
    # A date that never changes may be that of the whole test, across midnight.
    dates = next(
        (c.cells for c in found.table.columns if holds(c.cells, DATE) and len(c.cells.words) > 1), None
    )
    unit = columns.stated_unit(Role.TIME, found)
    return (
        read_clock(cells, dates, unit, lambda row, cause: columns.refusal(found, row, cause)),
        _CLOCK_UNIT,
        [],
    )


def _summer_time(time: Floats, place_of: Callable[[int], str]) -> Iterator[str]:
    interval = usual_interval(time) or _HOUR
    jumps = np.flatnonzero(np.abs(np.diff(time) - interval - _HOUR) < min(interval / 2, 1))
    if len(jumps) == 1:
        yield (
            f"The clock jumps by one hour at {place_of(int(jumps[0]) + 1)}. That was read as a pause, "
            "which is wrong if summer time began."
        )


def _is_rounded(time: Floats, starts: Integers) -> bool:
    """Whether it was written with too few digits for its rate, at least towards the end."""
    rows = np.setdiff1d(np.arange(max(len(time) - _LAST_ROWS, 1), len(time)), starts)
    return bool((time[rows] == time[rows - 1]).sum() > max(len(rows) / 10, 3))


def _spread(time: Floats, warnings: list[str]) -> Floats:
    """Rows that share one tick of a coarse clock are spread evenly over it."""
    steps = np.diff(time)
    if not (steps == 0).any() or not (steps > 0).any():
        return time
    starts = np.flatnonzero(np.r_[True, steps != 0])
    counts = np.diff(starts, append=len(time))
    # The log began and ended within a tick, so those two may hold fewer rows than their neighbours.
    full = counts.copy()
    if len(counts) > 2:
        full[[0, -1]] = np.maximum(counts[[0, -1]], counts[[1, -2]])
    place = np.arange(len(time)) - np.repeat(starts, counts)
    place[: counts[0]] += full[0] - counts[0]
    within = place / np.repeat(full, counts)
    ticks = _ticks(np.diff(time[starts]))
    tick = np.median(ticks[counts > 1])
    warnings.append(
        f"The clock ticks only every {tick:g} s. Rows within one tick were spread evenly over it."
    )
    spread: Floats = time + np.repeat(ticks, counts) * within - ticks[0] * within[0]
    return spread


def _ticks(steps: Floats) -> Floats:
    """The length of each, which grows where digits are few. A pause or a restart is not part of one."""
    around = np.pad(np.where(steps > 0, steps, np.inf), 1, constant_values=np.inf)
    ticks: Floats = np.minimum(around[:-1], around[1:])
    ticks[np.isinf(ticks)] = around.min()
    return ticks
