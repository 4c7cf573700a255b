"""A column of labels as the sections of a test."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from labstore.importers import limits
from labstore.importers.table import Cells, Integers

_DITTO = r"(?i)-? ?(?:[\"“”„〃]|'') ?-?|ditto|dito"


def changes_in(cells: Cells) -> Integers:
    """The first row, and each whose cell differs from the one above."""
    keys = np.nan_to_num(cells.numbers, nan=-np.inf) if cells.may_hold_numbers else None, cells.codes
    changed = np.zeros(max(len(cells) - 1, 0), dtype=bool)
    for key in keys:
        changed |= key is not None and key[1:] != key[:-1]
    return np.flatnonzero(np.r_[len(cells) > 0, changed])


def labels_of(cells: Cells) -> list[tuple[int, str]] | None:
    """Each row at which the label changes, in more than spelling. None if there are too many."""
    rows = changes_in(cells)
    if len(rows) > limits.SECTION_CHANGES:
        return None
    labels: list[tuple[int, str]] = []
    for row in rows.tolist():
        words = _words(label := cells.text(row))
        if labels and re.fullmatch(_DITTO, label):
            continue
        if len(labels) > 1 and labels[-1] == (row - 1, "") and words == _words(labels[-2][1]):
            labels.pop()  # one cell that was left empty
        elif not labels or words != _words(labels[-1][1]):
            labels.append((row, label))
    return labels


def _words(label: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", label).casefold())


def carried_down(labels: Sequence[tuple[int, str]], rows: int, *, timed: bool) -> list[tuple[int, str]]:
    """A merged cell, or a label typed once, also names the rows below it.

    In a log whose labels are repeated on their rows, an empty cell means between two sections.
    """
    ends = [*(row for row, _ in labels[1:]), rows]
    once_each = all(end - row == 1 for (row, label), end in zip(labels, ends, strict=True) if label)
    return [(row, label) for row, label in labels if label or (timed and not once_each)]
