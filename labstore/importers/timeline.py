"""A table's time in seconds, never running backwards, and the sections along it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.clocks import CLOCK, DATE, holds, read_clock
from labstore.importers.mapping import ColumnMap, Found
from labstore.importers.quantities import in_si
from labstore.importers.table import Cells, Integers, RawTable
from labstore.roles import Role
from labstore.units import Floats

_CLOCK_UNIT = "clock"
_LONGEST_INTERVAL = 3600.0  # s; a log that is slower than this more likely has the wrong unit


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
    """Time may start again below a repeated heading, or at `changes`: the rows where a section begins."""
    time, unit, warnings = _seconds(columns, found)
    rows: Integers | slice = slice(None)
    if not (known := np.isfinite(time)).all():
        rows = np.flatnonzero(known)
        if not len(rows):
            raise columns.refusal(found, 0, "has no times. Name another in the setup file.")
        first = found.table.place_of(int(known.argmin()))
        warnings.append(f"Left out for want of a time: {len(time) - len(rows)} rows, the first at {first}.")
        time = time[rows]
    if unit == _CLOCK_UNIT:
        time = _spread(time, warnings)
    steps = np.diff(time)
    place_of = found.table.place_of
    interval = usual_interval(time) or 0.0
    if len(back := np.flatnonzero(steps < 0) + 1):
        starts = np.arange(len(known))[rows][back]
        if (odd := ~np.isin(starts, [*found.table.restarts, *changes])).any():
            row = int(back[odd.argmax()])
            raise InputError(
                f"{columns.file.path}, {place_of(int(starts[odd.argmax()]))}: time runs backwards, "
                f"from {time[row - 1]:g} s to {time[row]:g} s. Put the rows in order, or split the file "
                "if it holds two tests."
            )
        shifts = np.zeros(len(time))
        shifts[back] = interval - steps[back - 1]
        time = np.maximum.accumulate(time + np.cumsum(shifts))
        often = f"{len(back)} times, first" if len(back) > 1 else "once,"
        warnings.append(
            f"Time starts again {often} at {place_of(int(starts[0]))}. The parts "
            "were joined end to end, so any pause between them is not known."
        )
    if interval > _LONGEST_INTERVAL:
        warnings.append(f'Samples are {interval:g} s apart. Check the unit of time, read as "{unit}".')
    return Timeline(time, rows, found.column.name, unit, warnings)


def usual_interval(time: Floats) -> float | None:
    steps = np.diff(time[:100_000])
    return float(np.median(steps[steps > 1e-12])) if (steps > 1e-12).any() else None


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


def _spread(time: Floats, warnings: list[str]) -> Floats:
    """Rows that share one tick of a coarse clock are spread evenly over it."""
    steps = np.diff(time)
    if not (steps == 0).any() or not (steps > 0).any():
        return time
    starts = np.flatnonzero(np.r_[True, steps != 0])
    counts = np.diff(starts, append=len(time))
    within = (np.arange(len(time)) - np.repeat(starts, counts)) / np.repeat(counts, counts)
    tick = steps[steps > 0].min()
    warnings.append(
        f"The clock ticks only every {tick:g} s. Rows within one tick were spread evenly over it."
    )
    spread: Floats = time + tick * within
    return spread


def labels_of(cells: Cells) -> list[tuple[int, str]] | None:
    """Each row at which the label changes, in more than spelling. None if there are too many."""
    keys = np.nan_to_num(cells.numbers, nan=-np.inf) if cells.may_hold_numbers else None, cells.codes
    changed = np.zeros(max(len(cells) - 1, 0), dtype=bool)
    for key in keys:
        changed |= key is not None and key[1:] != key[:-1]
    rows = np.flatnonzero(np.r_[len(cells) > 0, changed])
    if len(rows) > limits.SECTION_CHANGES:
        return None
    labels: list[tuple[int, str]] = []
    for row in rows.tolist():
        words = _words(label := cells.text(row))
        if len(labels) > 1 and labels[-1] == (row - 1, "") and words == _words(labels[-2][1]):
            labels.pop()  # one cell that was left empty
        elif not labels or words != _words(labels[-1][1]):
            labels.append((row, label))
    return labels


def _words(label: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", label).casefold())


def carried_down(labels: Sequence[tuple[int, str]], rows: int, *, timed: bool) -> list[tuple[int, str]]:
    """A merged cell, or a label typed once, also names the rows below it.

    In a log whose labels are repeated on their rows, an empty cell means between two sections.
    """
    ends = [*(row for row, _ in labels[1:]), rows]
    once_each = all(end - row == 1 for (row, label), end in zip(labels, ends, strict=True) if label)
    return [(row, label) for row, label in labels if label or (timed and not once_each)]
