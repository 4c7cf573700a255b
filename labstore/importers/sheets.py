"""Typed sheets, which have no time: however their sections are laid out, give each row its own."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labstore.importers.headings import plain, role_of
from labstore.importers.numbers import NUMBER
from labstore.importers.table import Cells, Flags, Heading, RawColumn, RawTable, joined, matching, texts_of
from labstore.roles import Role

_SECTION = Heading("Section", "Section")
_MU = Heading("mu", "mu")


def with_sections(table: RawTable) -> tuple[RawTable, list[str]]:
    """The table with a column of sections where it shows them in some other way, and any warnings."""
    columns = [column for column in table.columns if not column.is_empty]
    roles = [role_of(column.heading) for column in columns]
    if blocks := _side_by_side(columns):
        return _stacked(table, blocks), []
    if Role.SECTION in roles:
        return table, []
    if blocks := _one_column_each(columns, roles):
        warning = "Each column beside the temperature was read as the mu of the section that heads it."
        return _stacked(table, blocks), [warning]
    if len(table.titles) > 1:
        titles = Cells.of_texts(texts_of(table.titles.get(row, "") for row in range(len(table))))
        return replace(
            table, columns=[*table.columns, RawColumn(len(table.columns) + 1, _SECTION, titles)]
        ), []
    return table, []


def _labelled(label: str, like: RawColumn) -> RawColumn:
    return RawColumn(
        0,
        _SECTION,
        Cells(np.full(len(like.cells), np.nan), np.zeros(len(like.cells), int), texts_of([label])),
    )


def _side_by_side(columns: Sequence[RawColumn]) -> list[list[RawColumn]]:
    """The same headings over and over, each set with a title above it or a column of sections."""
    named = [column for column in columns if role_of(column.heading)]
    keys = [(plain(column.heading.name), column.heading.unit) for column in named]
    size = len(set(keys))
    if size < 2 or len(keys) == size or keys != keys[:size] * (len(keys) // size):
        return []
    blocks = [named[start : start + size] for start in range(0, len(named), size)]
    if any(role_of(column.heading) is Role.SECTION for column in named):
        return blocks
    titles = [
        next((column.heading.group for column in block if column.heading.group), "") for block in blocks
    ]
    return [[_labelled(t, b[0]), *b] for t, b in zip(titles, blocks, strict=True)] if all(titles) else []


def _one_column_each(columns: Sequence[RawColumn], roles: Sequence[Role | None]) -> list[list[RawColumn]]:
    """Temperatures down the side, and sections across the top."""
    if len(columns) < 3 or roles[0] is not Role.TEMPERATURE or any(roles[1:]):
        return []
    blocks = []
    for column in columns[1:]:
        name = re.sub(r"(?i)^(?:mu|µ|cof)[ _]+|[ _,]+(?:mu|µ|cof)$", "", column.heading.name)
        words = column.cells.words
        fractions = matching(words.filter(matching(words, NUMBER)), r"0?[.,]\d+|0").all()
        if (
            not (name and fractions)
            or (column.cells.numbers > 1).any()
            or column.heading.unit not in (None, "-", "µ")
        ):
            return []
        blocks.append([_labelled(name, column), columns[0], replace(column, heading=_MU)])
    return blocks


def _stacked(table: RawTable, blocks: Sequence[Sequence[RawColumn]]) -> RawTable:
    """A row counts for a block where one of its values, other than the shared ones, is filled in."""
    rows = []
    for block in blocks:
        own = [
            c for c in block if role_of(c.heading) is not Role.SECTION and sum(c in b for b in blocks) == 1
        ]
        rows.append(np.flatnonzero(np.any([_has_number(column.cells) for column in own], axis=0)))
    columns = [
        RawColumn(
            place + 1,
            column.heading,
            joined([b[place].cells.take(r) for b, r in zip(blocks, rows, strict=True)]),
        )
        for place, column in enumerate(blocks[0])
    ]
    origins = np.concatenate(rows)
    if not len(origins):
        return table
    return RawTable(columns, lambda row: table.place_of(int(origins[row])), decimal=table.decimal)


def _has_number(cells: Cells) -> Flags:
    dashes: Flags = cells.by_word(matching(cells.words, "[-–—]+"), False)
    return cells.filled & ~dashes
