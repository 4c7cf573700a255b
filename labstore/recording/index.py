"""Where each stretch of a recording lies in its files, and its peaks, so that any window is quick to draw."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from labstore.recording.format import Stream
from labstore.recording.reader import START, Place, Recording
from labstore.roles import Role
from labstore.traces import Trace, extreme_rows, trace_of

PAGE_ROWS = 2**14
PEAKS_PER_PAGE = 32


class _Page(NamedTuple):
    begins: Place
    ends: Place
    peaks: Sequence[Trace]  # for each channel


class RecordingIndex:
    """Kept in memory, and extended as far as a window reaches, so it follows a run that is in progress."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._pages: dict[str, list[_Page]] = {}
        self._lock = threading.Lock()  # an app serves each viewer on a thread

    def trace(self, role: Role, start: float, end: float, most: int) -> Trace | None:
        for stream in self._recording.manifest.streams:
            for column, channel in enumerate(stream.channels):
                if channel.role is role:
                    pieces = [
                        Trace(np.empty(0), np.empty(0)),
                        *self._pieces(stream, column, start, end, most),
                    ]
                    time, values = (np.concatenate(part) for part in zip(*pieces, strict=True))
                    return trace_of(time, values, start, end, most)
        return None

    def _pieces(self, stream: Stream, column: int, start: float, end: float, most: int) -> Iterator[Trace]:
        """A wide window is drawn from its pages' peaks. Only the two pages at its edges are read again."""
        pages = self._pages_up_to(stream, end)
        first = bisect_left(pages, start, key=lambda page: page.ends.time)
        within = pages[first : bisect_right(pages, end, key=lambda page: page.begins.time)]
        is_wide = len(within) * PEAKS_PER_PAGE >= most
        for page in within:
            if is_wide and start <= page.begins.time and page.ends.time <= end:
                yield page.peaks[column]
                continue
            for block, _ in self._recording.chunks(stream, PAGE_ROWS, page.begins):
                yield trace_of(block.time, block.values[column], start, min(end, page.ends.time), most)
                break

    def _pages_up_to(self, stream: Stream, end: float) -> list[_Page]:
        with self._lock:
            pages = self._pages.setdefault(stream.name, [])
            begins = pages[-1].ends if pages else START
            for block, ends in (
                self._recording.chunks(stream, PAGE_ROWS, begins) if begins.time <= end else ()
            ):
                kept = ((row, extreme_rows(row, PEAKS_PER_PAGE)) for row in block.values)
                pages.append(_Page(begins, ends, [Trace(block.time[rows], row[rows]) for row, rows in kept]))
                begins = ends
                if ends.time > end:
                    break
            return list(pages)
