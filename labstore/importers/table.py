"""A file's columns as the file has them, before any has a role or a converted unit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from labstore.units import Floats

Texts: TypeAlias = Any  # an Arrow array of strings
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[Any]

_NO_WORDS = pa.nulls(0, pa.string())  # pa.array would import pandas, which a recording does not need
_FULL_WIDTH = ".*[\uff01-\uff5e].*"  # digits and brackets as East Asian keyboards type them


def texts_of(words: Iterable[str]) -> Texts:
    return pa.array(list(words), pa.string())


def matching(words: Texts, pattern: str) -> Flags:
    """Which words are wholly the pattern, in any case."""
    return np.asarray(pc.match_substring_regex(words, f"^(?:{pattern})$", ignore_case=True), dtype=bool)


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell is a number, one of `words`, or empty. A word may yet prove to be a number or a time."""

    numbers: Floats  # NaN where a cell is empty or a word
    codes: Integers | None = None  # places in `words`; -1 where a cell is none of them
    words: Texts = field(default_factory=lambda: _NO_WORDS)

    @classmethod
    def empty(cls, rows: int) -> "Cells":
        return cls(np.broadcast_to(np.nan, rows))

    @classmethod
    def of_texts(cls, texts: Texts) -> "Cells":
        coded = texts if pa.types.is_dictionary(texts.type) else texts.dictionary_encode()
        words = pc.utf8_trim_whitespace(coded.dictionary.cast(pa.string()))
        if not pc.all(pc.string_is_ascii(words)).as_py() and (wide := matching(words, _FULL_WIDTH)).any():
            words = pc.if_else(wide, pc.utf8_normalize(words, "NFKC"), words)
        codes = np.asarray(coded.indices.fill_null(-1) if coded.null_count else coded.indices, dtype=np.int32)
        if (blank := np.asarray(pc.binary_length(words)) == 0).any():
            codes = np.where(blank[codes], -1, codes)
        return cls(np.broadcast_to(np.nan, len(codes)), codes, words)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def may_hold_numbers(self) -> bool:
        """Cells that are all text or empty share one NaN, which takes no memory."""
        return bool(self.numbers.strides[0])

    @property
    def filled(self) -> Flags:
        return ~np.isnan(self.numbers) if self.codes is None else ~np.isnan(self.numbers) | (self.codes >= 0)

    def by_word(self, per_word: NDArray[Any], otherwise: object) -> NDArray[Any]:
        """For each cell, what `per_word` holds for its word."""
        if self.codes is None:
            return np.full(len(self), otherwise, dtype=per_word.dtype)
        choices = np.append(per_word, np.array(otherwise, dtype=per_word.dtype))
        return (
            choices.take(self.codes) if self.codes.strides[0] else choices[self.codes[:1]].repeat(len(self))
        )

    def repeated(self, rows: int) -> "Cells":
        """One cell as a whole column, which takes no more memory."""
        codes = None if self.codes is None else np.broadcast_to(self.codes, rows)
        return Cells(np.broadcast_to(self.numbers, rows), codes, self.words)

    def text(self, row: int) -> str:
        if self.codes is not None and self.codes[row] >= 0:
            return str(self.words[int(self.codes[row])].as_py())
        return "" if np.isnan(self.numbers[row]) else f"{self.numbers[row]:.15g}"

    def take(self, rows: Integers) -> "Cells":
        """The cells at `rows`, empty where that is -1, with only the words that they use."""
        numbers = Cells.empty(len(rows)).numbers
        if self.may_hold_numbers:
            numbers = np.where(rows < 0, np.nan, self.numbers[rows])
        if self.codes is None:
            return Cells(numbers)
        codes = np.where(rows < 0, -1, self.codes[rows])
        used = np.zeros(len(self.words) + 1, dtype=bool)
        used[codes] = True
        places = np.append(np.cumsum(used[:-1]) - 1, -1).astype(np.int32)
        return Cells(numbers, places[codes], self.words.filter(used[:-1]))


def joined(parts: Sequence[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    numbers = np.concatenate([part.numbers for part in parts])
    rows = accumulate(map(len, parts), initial=0)
    return Cells(numbers, *one_vocabulary(dict(zip(rows, parts, strict=False)), len(numbers)))


def one_vocabulary(parts: Mapping[int, Cells], rows: int) -> tuple[Integers | None, Texts]:
    """The codes and words of a column whose `parts` begin at the given rows."""
    if not any(len(part.words) for part in parts.values()):
        return None, _NO_WORDS
    coded = pa.concat_arrays([part.words for part in parts.values()]).dictionary_encode()
    places = np.split(np.asarray(coded.indices), np.cumsum([len(part.words) for part in parts.values()]))
    codes = np.full(rows, -1, dtype=np.int8 if len(coded.dictionary) < 128 else np.int32)
    for (row, part), own in zip(parts.items(), places, strict=False):
        codes[row : row + len(part)] = part.by_word(own.astype(codes.dtype), -1)
    return codes, coded.dictionary


class Heading(NamedTuple):
    text: str = ""
    name: str = ""  # the text without its unit
    unit: str | None = None
    group: str = ""  # a title above it, or its group in a binary file


@dataclass(frozen=True, eq=False)
class RawColumn:
    position: int  # counted from 1
    heading: Heading
    cells: Cells

    @property
    def name(self) -> str:
        return self.heading.name or f"column {self.position}"

    @property
    def title(self) -> str:
        return f'"{self.heading.text}"' if self.heading.text else f"{self.position}"

    @cached_property
    def is_empty(self) -> bool:
        return not (len(self.cells) and self.cells.text(0)) and not self.cells.filled.any()


def _sample(row: int) -> str:
    return f"sample {row + 1}"


@dataclass(frozen=True, eq=False)
class RawTable:
    """Columns of one length."""

    columns: Sequence[RawColumn]
    place_of: Callable[[int], str] = _sample  # a row's place in the file, such as "line 12"
    clock: RawColumn | None = None  # the time that the format itself gives
    restarts: Sequence[int] = ()  # the rows that follow a repeated heading
    titles: Mapping[int, str] = field(default_factory=dict)  # lines of one cell, by the row that follows
    decimal: str | None = None  # the decimal sign, where the file shows it

    def __len__(self) -> int:
        return len(self.columns[0].cells)


@dataclass(frozen=True)
class RawFile:
    path: Path
    format: str
    tables: Sequence[RawTable]  # one for each clock
    details: Mapping[str, str] = field(default_factory=dict)  # what was detected, such as the separator
    rows_left_out: Mapping[str, int] = field(default_factory=dict)  # by reason
    warnings: Sequence[str] = ()
    sheets: Sequence[str] = ()
    question: str = ""  # what the setup file must settle before the tables may be used
    properties: Mapping[str, str] = field(default_factory=dict)
    started: datetime | None = None

    @property
    def columns(self) -> list[RawColumn]:
        return [column for table in self.tables for column in table.columns]
