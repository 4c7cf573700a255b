"""Exhibits as things that flow down a page."""

from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreak, Spacer
from reportlab.platypus import Table as Grid

from labstore.exhibits import Chapter, Chart, Exhibit, Fact, Facts, Note, Table, text_of
from labstore.kinds import UnitSystem
from ui import palette
from ui.reports import typography as fonts
from ui.reports.charts import draw_chart
from ui.reports.typography import paragraph, style, width_of

_PADDING = 4.0
_GUTTER = 12.0
_HEAD = style(8.2, bold=True)
_HEAD_RIGHT = style(8.2, bold=True, alignment=TA_RIGHT)
_RULE = HexColor(palette.RULE)


def grid(rows: Sequence[list[Any]], widths: Sequence[float], *looks: Any, **options: Any) -> Grid:
    """A table with the report's own font and padding. Every cell that holds text must be printable."""
    everywhere = ((0, 0), (-1, -1))
    base: list[Any] = [
        ("FONT", *everywhere, fonts.REGULAR, fonts.CELL.fontSize, fonts.CELL.leading),
        ("TEXTCOLOR", *everywhere, HexColor(palette.INK)),
        ("VALIGN", *everywhere, "TOP"),
        *((f"{side}PADDING", *everywhere, _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, 2) for side in ("TOP", "BOTTOM")),
    ]
    return Grid(rows, list(widths), style=[*base, *looks], hAlign="LEFT", **options)


class Layout:
    def __init__(self, width: float, system: UnitSystem) -> None:
        self.width = width
        self.system = system

    def chapter(self, chapter: Chapter) -> Iterator[Flowable]:
        yield PageBreak() if chapter.own_page else CondPageBreak(90)
        heading: list[Flowable] = [paragraph(chapter.title, fonts.CHAPTER)]
        waiting = list(chapter.exhibits)
        while waiting:
            exhibit = waiting.pop(0)
            if isinstance(exhibit, Chart) and exhibit.half_width:
                pair = waiting[0] if waiting else None
                charts = [exhibit, pair] if isinstance(pair, Chart) and pair.half_width else [exhibit]
                del waiting[: len(charts) - 1]
                parts = self._side_by_side(charts)
            else:
                parts = self.exhibit(exhibit)
            if isinstance(exhibit, Table) and len(exhibit.rows) > 24:
                yield CondPageBreak(130)
                for part in heading + parts:
                    part.keepWithNext = False  # or it would start a new page
                    yield part
            else:
                yield KeepTogether(heading + parts)
            heading = []
        yield from heading

    def exhibit(self, exhibit: Exhibit, chart_height: float = 205) -> list[Flowable]:
        if isinstance(exhibit, Chart):
            drawing = draw_chart(exhibit, self.system, self.width, chart_height)
            return [Spacer(0, 6), drawing, *self._caption(exhibit)]
        title: list[Flowable] = [paragraph(exhibit.title, fonts.HEADING)] if exhibit.title else []
        if isinstance(exhibit, Note):
            return [*title, *(paragraph(text_of(part, self.system)) for part in exhibit.paragraphs)]
        if isinstance(exhibit, Facts):
            return [*title, self.facts(exhibit.facts, self.width, 150)] if exhibit.facts else []
        return [*title, self._table(exhibit), *self._caption(exhibit)]

    def facts(self, facts: Sequence[Fact], width: float, label_width: float) -> Grid:
        def value(fact: Fact) -> str:
            remark = text_of(fact.remark, self.system)
            return text_of(fact.value, self.system) + (f" ({remark})" if remark else "")

        rows = [[paragraph(fact.label, fonts.LABEL), paragraph(value(fact), fonts.CELL)] for fact in facts]
        lines = ("LINEBELOW", (0, 0), (-1, -1), 0.3, _RULE)
        return grid(rows, [label_width, width - label_width], lines, splitInRow=1)

    def _caption(self, exhibit: Chart | Table) -> list[Flowable]:
        return [paragraph(text_of(exhibit.caption, self.system), fonts.CAPTION)] if exhibit.caption else []

    def _side_by_side(self, charts: Sequence[Chart]) -> list[Flowable]:
        width = (self.width - _GUTTER) / 2
        cells = [[draw_chart(chart, self.system, width, 205), *self._caption(chart)] for chart in charts]
        flush = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT")]
        return [Spacer(0, 6), grid([cells], [width + _GUTTER, width][: len(cells)], *flush)]

    def _table(self, table: Table) -> Grid:
        headings = [column.heading(self.system) for column in table.columns]
        texts = table.texts(self.system)
        size = fonts.CELL.fontSize
        cell_widths = [[width_of(text, size) for text in row] for row in texts]
        widths = self._column_widths(headings, cell_widths)
        numeric = [column.kind is not None for column in table.columns]
        rows: list[list[Any]] = [
            [
                paragraph(text, _HEAD_RIGHT if right else _HEAD)
                for text, right in zip(headings, numeric, strict=True)
            ]
        ]
        # Plain strings set far faster than paragraphs, so only what must wrap is a paragraph.
        for row, needed in zip(texts, cell_widths, strict=True):
            rows.append(
                [
                    fonts.printable(text) if need <= width - 2 * _PADDING else paragraph(text, fonts.CELL)
                    for text, need, width in zip(row, needed, widths, strict=True)
                ]
            )
        return grid(
            rows,
            widths,
            ("BACKGROUND", (0, 0), (-1, 0), HexColor(palette.PANEL)),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, _RULE),
            *(("ALIGN", (n, 1), (n, -1), "RIGHT") for n, right in enumerate(numeric) if right),
            repeatRows=1,
        )

    def _column_widths(self, headings: Sequence[str], cells: Sequence[Sequence[float]]) -> list[float]:
        """Spare room is shared out. Where there is none, the widest columns give way and wrap."""
        size = fonts.CELL.fontSize
        words = [
            max((width_of(word, size, fonts.BOLD) for word in text.split()), default=0) for text in headings
        ]
        needed = [max(column) + 2 * _PADDING + 1 for column in zip(words, *cells, strict=True)]
        if sum(needed) <= self.width:
            whole = [width_of(text, size, fonts.BOLD) + 2 * _PADDING + 1 for text in headings]
            roomy = [max(pair) for pair in zip(needed, whole, strict=True)]
            needed = roomy if sum(roomy) <= self.width else needed
            return [width * self.width / sum(needed) for width in needed]
        room, cap = self.width, 0.0
        for place, width in enumerate(sorted(needed)):
            cap = room / (len(needed) - place)
            if width > cap:
                break
            room -= width
        return [min(width, cap) for width in needed]
