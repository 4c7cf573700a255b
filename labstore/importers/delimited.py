"""Delimited text: find the separator, the table and its headings, and read the numbers."""

import codecs
import csv
import re
from collections import Counter
from pathlib import Path

import numpy as np

from labstore.errors import InputError
from labstore.importers.headings import split_heading
from labstore.importers.table import RawColumn, RawTable

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_SAMPLE_LINES = 400

Row = list[str]


def read_delimited(path: Path) -> RawTable:
    lines = re.split(r"\r\n|\r|\n", _decode(path.read_bytes()))
    if not any(line.strip() for line in lines):
        raise InputError(f"{path}: the file is empty. Export the log from the machine again.")
    separator = _separator(lines[:_SAMPLE_LINES])
    rows = [_split(line, separator) for line in lines]
    first = _first_data_row(rows)
    if first is None:
        raise InputError(f"{path}: no table of numbers was found. Export the log as delimited text.")
    kept = [number for number in range(first, len(rows)) if _count_numbers(rows[number])]
    text_rows = sum(any(row) for row in rows[first:]) - len(kept)
    table = [rows[number] for number in kept]
    headings = _headings([row for row in rows[:first] if any(row)], table[0])
    headings += [("", None)] * (max(map(len, table)) - len(headings))
    columns = [_column(table, index, *heading) for index, heading in enumerate(headings)]
    left_out = {"text with no numbers": text_rows} if text_rows else {}
    return RawTable(path, columns, lambda row: f"line {kept[row] + 1}", left_out)


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _split(line: str, separator: str) -> Row:
    if separator == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator)) if '"' in line else line.split(separator)
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _count_numbers(row: Row) -> int:
    return sum(_NUMBER.fullmatch(cell) is not None for cell in row)


def _separator(lines: list[str]) -> str:
    """The first that gives about the most rows of numbers. A comma may be a decimal sign, so it is late."""

    def rows_of_numbers(separator: str) -> int:
        rows = (_split(line, separator) for line in lines)
        return sum(len(row) > 1 and _count_numbers(row) > 0 for row in rows)

    scores = {separator: rows_of_numbers(separator) for separator in "\t;, "}
    return next(separator for separator, score in scores.items() if score >= 0.6 * max(scores.values()))


def _first_data_row(rows: list[Row]) -> int | None:
    """The first row with about as many numbers as most have; a title block has fewer."""
    counts = [_count_numbers(row) for row in rows[:_SAMPLE_LINES]]
    usual = Counter(count for count in counts if count).most_common(1)
    return next((n for n, count in enumerate(counts) if usual and count > usual[0][0] / 2), None)


def _headings(above: list[Row], first_row: Row) -> list[tuple[str, str | None]]:
    """Each column's heading, and its unit where a row of units follows the headings."""
    width = max(index for index, cell in enumerate(first_row) if cell) + 1
    wide = [row for row in above[-2:] if len(row) >= width]
    if not wide or wide[-1] is not above[-1]:
        return []
    if len(wide) == 2 and sum(map(bool, wide[0])) >= sum(map(bool, wide[1])) and _are_units(wide[1]):
        units = [unit.strip("[]()") or None for unit in wide[1]]
        return list(zip(wide[0], units + [None] * len(wide[0]), strict=False))
    return [(heading, None) for heading in wide[-1]]


def _are_units(row: Row) -> bool:
    return all(len(cell) <= 8 for cell in row)


def _column(table: list[Row], index: int, heading: str, unit: str | None) -> RawColumn:
    numbers = np.full(len(table), np.nan)
    texts = {}
    for number, row in enumerate(table):
        cell = row[index] if index < len(row) else ""
        if _NUMBER.fullmatch(cell):
            numbers[number] = float(cell.replace(",", "."))
        elif cell:
            texts[number] = cell
    name, own_unit = (heading, unit) if unit else split_heading(heading)
    return RawColumn(index + 1, heading, name, own_unit, numbers, texts)
