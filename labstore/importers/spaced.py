"""Text whose cells are parted by spaces, and whose column of labels may hold several words, or none."""

import re
from collections import Counter
from dataclasses import dataclass

_NUMBER = re.compile(rb"[-+]?[.,]?\d[-+\d.,:/'eE]*|(?i:[-+]?(?:nan|inf)|n/?a)|---+")  # or a time, or none
_LABEL = re.compile(rb"(?:\d?[^\d ]\S*(?: [^\d ]\S*)*(?: \d\d?)?)?")  # "2nd Fade" and "Fade 2" too
_LINES_LOOKED_AT = 500


@dataclass(frozen=True)
class LabelColumn:
    """A row's label is what stands between this many numbers on either side."""

    before: int
    after: int

    @property
    def numbers(self) -> int:
        return self.before + self.after

    def quoted(self, text: bytes) -> bytes:
        """With each label that is not one word in quotes, so that it makes one cell."""
        lines = text.split(b"\n")
        return b"\n".join(map(self._quoted, lines, [b"", *lines], [*lines[1:], b""]))

    def _quoted(self, line: bytes, above: bytes, below: bytes) -> bytes:
        cells = line.split()
        if len(cells) != len(above.split()) and (around := self._label(above)) == self._label(below):
            end = self.before + len(around)
            if around and cells[self.before : end] == around:  # a cell is lost or extra, not a label's number
                return b" ".join([*cells[: self.before], b'"%b"' % b" ".join(around), *cells[end:]])
        if len(cells) == self.numbers + 1 or len(cells) < self.numbers or b'"' in line:
            return line
        before, after = cells[: self.before], cells[len(cells) - self.after :]
        label = b" ".join(cells[self.before : len(cells) - self.after])
        is_row = all(map(_NUMBER.fullmatch, before + after)) and _LABEL.fullmatch(label)
        if not is_row or _NUMBER.fullmatch(label):
            return line
        return b" ".join([*before, b'"%b"' % label, *after])

    def _label(self, line: bytes) -> list[bytes]:
        cells = line.split()
        return [] if b'"' in line else cells[self.before : max(len(cells) - self.after, 0)]


def label_column(head: bytes) -> LabelColumn | None:
    """The one run of words among a table's numbers, if many of the lines show it."""
    lines = [line for line in head.split(b"\n", _LINES_LOOKED_AT)[:_LINES_LOOKED_AT] if line.strip()]
    seen: Counter[LabelColumn] = Counter()
    for line in lines:
        kinds = "".join("n" if _NUMBER.fullmatch(cell) else "w" for cell in line.split())
        if row := re.fullmatch("(n*)w+(n*)", kinds):
            seen[LabelColumn(len(row[1]), len(row[2]))] += 1
    usual = [column for column, count in seen.items() if count > len(lines) / 4 and column.numbers > 1]
    # In "Fade 2 200 0.41" the label has a number of its own, as "Burnish 200 0.41" shows.
    return min(usual, key=lambda column: column.numbers, default=None)
