"""A column that is gathered piece by piece, in little more memory than its numbers take."""

import numpy as np
import pyarrow as pa

from labstore.importers.numbers import as_plain_numbers
from labstore.importers.table import Cells, one_vocabulary
from labstore.units import Floats

_MANY_WORDS = 1000  # in one piece. Labels such as 4.10 are fewer, and must stay as they were written


class GrowingColumn:
    """Numbers go straight to their place, so that each piece can be freed. Rows never given are empty."""

    def __init__(self, expected_rows: int, decimal: str | None) -> None:
        self._expected_rows, self._decimal = expected_rows, decimal
        self._numbers: Floats = np.empty(0)
        self._filled = 0
        self._worded: dict[int, Cells] = {}  # by first row
        self._has_plain_piece = False

    def put(self, row: int, cells: Cells) -> None:
        """`row` is past all that were put before."""
        if len(cells.words) >= _MANY_WORDS:
            cells = as_plain_numbers(cells, self._decimal) or cells
        self._has_plain_piece |= cells.codes is None
        if cells.may_hold_numbers:
            self._extend(row, row + len(cells))
            self._numbers[row : row + len(cells)] = cells.numbers
        if len(cells.words):
            self._worded[row] = Cells(Cells.empty(len(cells)).numbers, cells.codes, cells.words)

    def finished(self, rows: int) -> Cells:
        if not self._filled:
            return Cells(Cells.empty(rows).numbers, *one_vocabulary(self._worded, rows))
        self._extend(rows, rows)
        numbers = self._numbers[:rows]
        for row, cells in list(self._worded.items()) if self._has_plain_piece else ():
            # A few words that are only numbers would slow all later work on a long column.
            if plain := as_plain_numbers(cells, self._decimal):
                np.copyto(numbers[row : row + len(cells)], plain.numbers, where=cells.filled)
                del self._worded[row]
        return Cells(numbers, *one_vocabulary(self._worded, rows))

    def _extend(self, start: int, stop: int) -> None:
        """Make room up to `stop`, and empty the rows before `start` that were passed over."""
        if stop > len(self._numbers):
            # Pages that are never written take no memory, so room to spare is free. Arrow's pool gives
            # those that it has used before, where new ones are slow to get.
            room = max(stop, self._expected_rows, 2 * len(self._numbers))
            larger = np.frombuffer(pa.allocate_buffer(8 * room), np.float64)
            larger[: self._filled] = self._numbers[: self._filled]
            self._numbers = larger
        self._numbers[self._filled : start] = np.nan
        self._filled = stop
