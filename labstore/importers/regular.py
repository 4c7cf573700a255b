"""The fast way through delimited text: Arrow's parser, for a piece whose every line is a row."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from labstore.importers.grid import SUMMARY
from labstore.importers.headings import role_of
from labstore.importers.layout import Start
from labstore.importers.numbers import as_plain_numbers
from labstore.importers.table import Cells, Texts, matching, texts_of
from labstore.roles import Role

_TEXT = pa.string()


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
            decimal_point=decimal or ".",
            check_utf8=False,
        )

    def columns(self, text: bytes) -> list[Cells] | None:
        """None unless every line is a row of the table. Several threads may call it at once."""
        if b"\0" in text or (table := self._parsed(text)) is None:
            return None
        if table.column(0).num_chunks != 1:
            return None
        columns = [_cells(column.chunk(0)) for column in table.columns]
        key = columns[self._key]
        needed = columns if self.separator == " " else [key]  # two spaces would shift the columns
        if not all(cells.filled.all() for cells in needed):
            return None
        if len(key.words) and not matching(key.words, r"[-+]?[.,]?\d.*").all():
            return None
        is_summary = any(len(c.words) and matching(c.words, SUMMARY).any() for c in columns[: self._key])
        return None if is_summary else columns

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
    if column.type != _TEXT:
        return Cells(np.asarray(column.to_numpy(zero_copy_only=False), dtype=np.float64))
    if column[1:].equals(column[:-1]):  # as under a section's label. Looking up each cell takes far longer
        return _one_cell(column[0].as_py()).repeated(len(column))
    return Cells.of_texts(column)


@lru_cache(256)
def _one_cell(word: str) -> Cells:
    return Cells.of_texts(texts_of([word]))
