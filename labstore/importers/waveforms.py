"""Channels that each bring their own timing, gathered into one table for each clock."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from labstore.importers.table import Cells, Heading, RawColumn, RawTable, joined, texts_of
from labstore.units import Floats

SECONDS = Heading("time", "time", "s")


@dataclass(frozen=True, eq=False)
class Waveform:
    heading: Heading
    cells: Cells
    time: Floats | None = None
    time_heading: Heading = SECONDS


def tables_of(waveforms: Iterable[Waveform], *, cut: bool = False) -> list[RawTable]:
    """In a file that is `cut`, some channels of a table end before the others."""
    families: list[list[Waveform]] = []
    for waveform in waveforms:
        if family := next((family for family in families if _share_clock(family[0], waveform, cut)), None):
            family.append(waveform)
        elif len(waveform.cells):
            families.append([waveform])
    tables, position = [], 1
    for family in families:
        longest = max(family, key=lambda waveform: len(waveform.cells))
        columns = [
            RawColumn(place, waveform.heading, _padded(waveform.cells, len(longest.cells)))
            for place, waveform in enumerate(family, position)
        ]
        clock = None if longest.time is None else RawColumn(0, longest.time_heading, Cells(longest.time))
        tables.append(RawTable(columns, clock=clock))
        position += len(columns)
    return tables


def _padded(cells: Cells, rows: int) -> Cells:
    return cells if len(cells) == rows else joined([cells, Cells.empty(rows - len(cells))])


def _share_clock(one: Waveform, other: Waveform, cut: bool) -> bool:
    if one.heading.group != other.heading.group or not (cut or len(one.cells) == len(other.cells)):
        return False
    if one.time is None or other.time is None:
        return len(one.cells) == len(other.cells) or one.time is other.time
    rows = min(len(one.time), len(other.time))
    return one.time is other.time or np.array_equal(one.time[:rows], other.time[:rows], equal_nan=True)


def cells_of(values: np.ndarray) -> tuple[Cells, str | None]:
    """An array of any type, and the unit where its type gives one."""
    if values.dtype.kind in "mM":
        known = values[~np.isnat(values)]
        return Cells((values - known[:1] if len(known) else values - values) / np.timedelta64(1, "s")), "s"
    if values.dtype.kind in "biuf":
        with np.errstate(invalid="ignore"):
            return Cells(np.asarray(values, dtype=np.float64)), None
    words = (
        word.decode(errors="replace") if isinstance(word, bytes) else str(word) for word in values.tolist()
    )
    return Cells.of_texts(texts_of(word.strip("\0") for word in words)), None
