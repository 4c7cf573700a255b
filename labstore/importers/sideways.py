"""A typed sheet that runs from left to right, with its headings down the side or its temperatures on top."""

import re
from itertools import pairwise

from labstore.importers.grid import Content, Grid, grid_of_values
from labstore.importers.headings import is_familiar, read_heading, role_of
from labstore.importers.layout import Start, find_start
from labstore.importers.numbers import NUMBER
from labstore.roles import Role

_MOST_ROWS, _MOST_CELLS = 60, 20_000  # so small that the first grid of a file is all of it
_DEGREES = re.compile(rf"(?:{NUMBER}) ?(?:[°º] ?|deg ?)?[CF]", re.IGNORECASE)


def set_upright(grid: Grid, start: Start | None) -> tuple[Grid, Start] | None:
    """Such a sheet's table with its rows as columns. `start` is what was found when reading it downwards."""
    is_ordinary = start and sum(map(is_familiar, start.headings)) > 1
    if is_ordinary or len(grid) > _MOST_ROWS or len(grid.cells) > _MOST_CELLS:
        return None
    if len(table := _table(grid)) < 2:
        return None
    left = min(next(place for place, cell in enumerate(cells) if cell) for cells in table)
    table = [cells[left:] for cells in table]
    if all(map(_DEGREES.fullmatch, table[0][1:])) and not _is_temperature(table[0][0]):
        table[0][0] = "Temperature"
    if not _runs_sideways(table):
        return None
    turned = grid_of_values(list(zip(*table, strict=True)), left + 1)
    return (turned, found) if (found := find_start(turned)) else None


def _table(grid: Grid) -> list[list[str]]:
    """From the first wide row on, those that are wide or hold a number, all of one length."""
    rows = [(grid.row(row), count) for row, count in enumerate(grid.count(Content.NUMBER))]
    width = max((_width(cells) for cells, numbers in rows if numbers), default=0)
    table: list[list[str]] = []
    for cells, numbers in rows:
        if (width > 2 and 2 * _width(cells) > width and sum(map(bool, cells)) > 2) or (table and numbers):
            table.append((cells + [""] * width)[:width])
    return [cells for cells in table if any(cells)]


def _runs_sideways(table: list[list[str]]) -> bool:
    side = [cells[0] for cells in table]
    if not all(re.match(r"\d?[^\W\d]", cell) for cell in side):
        return False
    if _is_temperature(side[0]) and all(re.match(NUMBER, cell) for cell in table[0][1:]):
        return True
    if any(above == cell for above, cell in pairwise(side)):  # a column of labels, below some settings
        return False
    roles = {role_of(heading) for heading in map(read_heading, side) if is_familiar(heading)}
    return len(roles - {None, Role.SECTION, Role.WEAR}) > 1  # "Wear" is also a section


def _is_temperature(text: str) -> bool:
    return role_of(read_heading(text)) is Role.TEMPERATURE


def _width(cells: list[str]) -> int:
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)
