"""How a text file writes its table: the separator, the decimal sign, and quotes round whole lines."""

import re
from collections.abc import Sequence

import pyarrow as pa

from labstore.importers import limits
from labstore.importers.grid import grid_of_text
from labstore.importers.headings import is_familiar
from labstore.importers.layout import SAMPLE_ROWS, Use, find_start, shape_of
from labstore.importers.numbers import NUMBER, decimal_sign_in
from labstore.importers.spaced import label_column
from labstore.importers.table import Cells, matching, texts_of

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
_DIGITS = r"[-+\d'.e]*\d"
_TORN = rf"(?:.* )?{_DIGITS} +{_DIGITS}(?: .*)?|{_DIGITS} .* {_DIGITS}"
_WRAPPED = rb'(?m)^"((?:[^"\n]|"")*+)"\r?$'


def is_wrapped(head: bytes) -> bool:
    """A spreadsheet that opened the file into one column saves each line as one quoted cell."""
    lines = head.rstrip().rsplit(b"\n", 10)[1:]
    if not all(re.match(_WRAPPED, line) for line in lines):
        return False
    return not matching(texts_of(unwrapped(line).decode() for line in lines), NUMBER).all()  # one column


def unwrapped(text: bytes) -> bytes:
    return re.sub(_WRAPPED, lambda line: line[1].replace(b'""', b'"'), text)


def separator_of(head: bytes) -> str:
    """The first that gives about the most rows of numbers. A comma may be a decimal sign, so it is late."""
    if told := re.match(rb'"?sep=([\t;|,])', head, re.IGNORECASE):
        return told[1].decode()
    lines = head.split(b"\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    # In runs: every nth line might be the same line of each step's own header.
    period = len(lines) // 5 + 1
    text = b"\n".join(lines[:60] + [line for n, line in enumerate(lines[60:]) if n % period < 40])
    scores: dict[str, float] = {}
    for separator in SEPARATORS:
        scores[separator] = _rows_of_numbers(text, separator)
        if scores[separator] >= 0.9 * text.count(b"\n") > 0:  # no later one can do much better
            break
    first, *others = (separator for separator, score in scores.items() if score >= 0.6 * max(scores.values()))
    if not (others := [separator for separator in others if separator != " " and scores[separator]]):
        return first
    # Cells may be parted by a comma and a tab, or one may hold a list such as 0|1|0.
    return max(first, *others, key=lambda separator: max(_familiar_columns(text, separator), 1))


def _familiar_columns(text: bytes, separator: str) -> int:
    grid = grid_of_text(text, separator)
    if grid.widths.max() > limits.COLUMNS or (start := find_start(grid)) is None:
        return 0
    return sum(is_familiar(own) for place, own in enumerate(start.headings) if place in start.shape.numeric)


def _rows_of_numbers(text: bytes, separator: str) -> float:
    if separator.encode() not in text:
        return 0
    if separator == " " and (labels := label_column(text)):
        text = labels.quoted(text)
    grid = grid_of_text(text, separator)
    if grid.widths.max() > limits.COLUMNS:
        return 0 if separator == " " else len(grid)  # so that it is refused for its width
    if (shape := shape_of(grid)) is None or shape.width < 2:
        return 0
    rows = int((shape.uses(grid) == Use.DATA).sum())
    # Cut at its decimal commas, "0,5 1,2" leaves the cell "5 1".
    if separator == "," and grid.cells.by_word(matching(grid.cells.words, _TORN), False).sum() >= rows:
        start = find_start(grid)
        is_headed = start and sum(bool(heading.text) for heading in start.headings) > 1
        return rows if is_headed else rows / 2
    if separator == " " and 2 * len(shape.numeric) < shape.width:  # sentences such as "Ball load = 20 N"
        return rows / 20
    return rows / 2 if separator == " " and len(shape.numeric) < 2 else rows  # titles such as "Rig 2"


def decimal_sign_of(columns: Sequence[Cells], separator: str) -> str | None:
    words = pa.concat_arrays([cells.words for cells in columns])
    commas_only_part = separator == "," and not matching(words, r"[-+\d]+,\d+").any()
    return decimal_sign_in(words, "." if commas_only_part else None)
