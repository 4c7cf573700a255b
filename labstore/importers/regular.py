"""The fast way through delimited text: Arrow's parser, for a piece whose every line is a row."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from labstore.importers.grid import SUMMARY
from labstore.importers.headings import role_of
from labstore.importers.layout import Start
from labstore.importers.numbers import as_plain_numbers
from labstore.importers.table import Cells, Texts, matching
from labstore.roles import Role

_TEXT = pa.dictionary(pa.int32(), pa.string())


class RegularRows:
    """`sample` holds the table's first cells, which show what each column is."""

    def __init__(self, start: Start, sample: Sequence[Cells], separator: str, decimal: str | None) -> None:
        self.separator = separator
        self._key = start.shape.numeric[0]
        labels = [place for place, heading in enumerate(start.headings) if role_of(heading) is Role.SECTION]
        types = {
            str(place): _TEXT if place in labels else _type_of(cells, decimal)  # step 4.10 is not 4.1
            for place, cells in enumerate(sample)
        }
        self._names = list(types)
        self._conversion = ConvertOptions(
            column_types=types,
            null_values=[""],
            strings_can_be_null=True,
            decimal_point=decimal or ".",
            check_utf8=False,
        )

    def columns(self, text: bytes) -> list[Cells] | None:
        """None unless every line is a row of the table. Several threads may call it at once."""
        if b"\0" in text or (table := self._parsed(text)) is None:
            return None
        key = table.column(self._key)
        needed = table.columns if self.separator == " " else [key]  # two spaces would shift the columns
        if key.num_chunks != 1 or any(column.null_count for column in needed):
            return None
        if key.type == _TEXT and not matching(key.chunk(0).dictionary, r" *[-+]?[.,]?\d.*").all():
            return None
        columns = [_cells(column.chunk(0)) for column in table.columns]
        return (
            None if any(matching(cells.words, SUMMARY).any() for cells in columns[: self._key]) else columns
        )

    def _parsed(self, text: bytes) -> pa.Table | None:
        has_quotes = b'"' in text
        reading = ReadOptions(column_names=self._names, block_size=len(text) + 1, use_threads=False)
        parsing = ParseOptions(
            delimiter=self.separator, quote_char=has_quotes and '"', ignore_empty_lines=False
        )
        try:
            table = read_csv(pa.py_buffer(text), reading, parsing, self._conversion)
        except pa.ArrowInvalid:
            return None
        return None if has_quotes and len(table) != text.count(b"\n") else table


def _type_of(cells: Cells, decimal: str | None) -> pa.DataType:
    """Where the decimal sign is still unknown, a piece that has one fails as integers."""
    if not len(cells.words) or as_plain_numbers(cells, decimal) is None:
        return _TEXT
    return pa.float64() if decimal else pa.int64()


def _cells(column: Texts) -> Cells:
    if column.type == _TEXT:
        return Cells.of_texts(column)
    return Cells(np.asarray(column.to_numpy(zero_copy_only=False), dtype=np.float64))
