"""What ReportLab lacks: a table in the report's own look, and a chart that fits the page."""

from collections.abc import Callable, Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable
from reportlab.platypus import Table as Grid

from ui import palette
from ui.reports import typography as fonts

PADDING = 4.0


def grid(rows: Sequence[list[Any]], widths: Sequence[float], *looks: Any, **options: Any) -> Grid:
    """A table with the report's own font and padding. Every cell that holds text must be printable."""
    everywhere = ((0, 0), (-1, -1))
    base: list[Any] = [
        ("FONT", *everywhere, fonts.REGULAR, fonts.CELL.fontSize, fonts.CELL.leading),
        ("TEXTCOLOR", *everywhere, HexColor(palette.INK)),
        ("VALIGN", *everywhere, "TOP"),
        *((f"{side}PADDING", *everywhere, PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, 2) for side in ("TOP", "BOTTOM")),
    ]
    return Grid(rows, list(widths), style=[*base, *looks], hAlign="LEFT", **options)


class Elastic(Flowable):
    """A chart that gives up some of its height, so that it and what follows it stay on the page."""

    def __init__(
        self,
        make: Callable[[float], list[Flowable]],
        heights: tuple[float, float],
        following: Sequence[Flowable] = (),
    ) -> None:
        super().__init__()
        self._make, self._heights, self._following = make, heights, following

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:  # noqa: N803
        least, most = self._heights
        self._block = _stacked(self._make(most), aW)
        after = _stacked(self._following, aW).wrap(aW, aH)[1] if self._following else 0
        over = self._block.wrap(aW, aH)[1] + after + 8 - aH
        if over > 0:
            self._block = _stacked(self._make(max(most - over, least)), aW)
        return self._block.wrap(aW, aH)

    def draw(self) -> None:
        self._block.drawOn(self.canv, 0, 0)


def _stacked(flowables: Sequence[Flowable], width: float) -> Flowable:
    flush = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    return grid([[list(flowables)]], [width], *flush)
