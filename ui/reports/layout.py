"""Exhibits as things that flow down a page."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreak, Spacer
from reportlab.platypus import Table as Grid

from labstore.exhibits import Chapter, Chart, Exhibit, Fact, Facts, Note, Table, text_of
from labstore.kinds import UnitSystem
from ui import palette
from ui.reports import typography as fonts
from ui.reports.charts import draw_chart, legend_rows
from ui.reports.flowables import PADDING, Elastic, grid
from ui.reports.typography import paragraph, style, width_of

_CHART_HEIGHT, _LEAST_CHART_HEIGHT = 205.0, 160.0
_LONG_TABLE = 24  # rows. A shorter one is not split over two pages
_LONG_CELL = 400  # characters. In a narrow column, more may be taller than a page
_MOST_SPARE, _NARROW_SPARE = 85.0, 45.0  # in a column. Rather than be spread so thin, a table stays narrow
_AFTER_NUMBERS = 8.0  # between a column that is set right and one that is set left
_GUTTER = 12.0
_HEAD = style(8.2, bold=True)
_HEAD_RIGHT = style(8.2, bold=True, alignment=TA_RIGHT)
_RULE = HexColor(palette.RULE)


class Layout:
    def __init__(self, width: float, system: UnitSystem) -> None:
        self.width = width
        self.system = system

    def chapter(self, chapter: Chapter) -> Iterator[Flowable]:
        yield PageBreak() if chapter.own_page else CondPageBreak(90)
        opening: list[Flowable] = [paragraph(chapter.title, fonts.CHAPTER)]
        for row in _rows_of(chapter.exhibits):
            yield from self._flowing(opening, row)
            opening = []
        yield from opening

    def _flowing(self, opening: list[Flowable], row: Sequence[Exhibit]) -> Iterator[Flowable]:
        """`opening` is the chapter's title, which must not end a page."""
        first = row[0]
        if isinstance(first, Chart) and first.half_width:
            yield KeepTogether(
                opening + self._side_by_side([chart for chart in row if isinstance(chart, Chart)])
            )
        elif isinstance(first, Chart) and not opening:
            yield Elastic(partial(self.exhibit, first), (_LEAST_CHART_HEIGHT, _CHART_HEIGHT))
        elif isinstance(first, Note) or _length_of(first) > _LONG_TABLE:
            yield CondPageBreak(60 if isinstance(first, Note) else 130)
            for part in (opening or _gap_before(first)) + self.exhibit(first):
                part.keepWithNext = False  # or all of it would go to a new page
                yield part
        else:
            yield KeepTogether((opening or _gap_before(first)) + self.exhibit(first))

    def exhibit(self, exhibit: Exhibit, chart_height: float = _CHART_HEIGHT) -> list[Flowable]:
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
        rows = max(legend_rows(chart, width) for chart in charts)
        cells = [
            [draw_chart(chart, self.system, width, _CHART_HEIGHT, rows), *self._caption(chart)]
            for chart in charts
        ]
        flush = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT")]
        return [Spacer(0, 6), grid([cells], [width + _GUTTER, width][: len(cells)], *flush)]

    def _table(self, table: Table) -> Grid:
        headings = [column.heading(self.system) for column in table.columns]
        texts = table.texts(self.system)
        size = fonts.CELL.fontSize
        cell_widths = [[width_of(text, size) for text in row] for row in texts]
        numeric = [column.kind is not None for column in table.columns]
        indents = [
            _AFTER_NUMBERS if before and not own else 0.0 for before, own in pairwise([False, *numeric])
        ]
        widths = _column_widths(headings, cell_widths, self.width - sum(indents))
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
                    fonts.printable(text) if need <= width - 2 * PADDING else paragraph(text, fonts.CELL)
                    for text, need, width in zip(row, needed, widths, strict=True)
                ]
            )
        return grid(
            rows,
            [width + indent for width, indent in zip(widths, indents, strict=True)],
            ("BACKGROUND", (0, 0), (-1, 0), HexColor(palette.PANEL)),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, _RULE),
            *(("ALIGN", (n, 1), (n, -1), "RIGHT") for n, right in enumerate(numeric) if right),
            *(
                ("LEFTPADDING", (n, 0), (n, -1), PADDING + indent)
                for n, indent in enumerate(indents)
                if indent
            ),
            *_failures(texts),
            repeatRows=1,
            splitInRow=int(any(len(text) > _LONG_CELL for row in texts for text in row)),
        )


def _rows_of(exhibits: Sequence[Exhibit]) -> Iterator[Sequence[Exhibit]]:
    """Each alone, but for two half-width charts in a row."""
    for halves, run in groupby(exhibits, lambda exhibit: isinstance(exhibit, Chart) and exhibit.half_width):
        alike, count = list(run), 2 if halves else 1
        yield from (alike[n : n + count] for n in range(0, len(alike), count))


def _length_of(exhibit: Exhibit) -> int:
    return (
        len(exhibit.rows)
        if isinstance(exhibit, Table)
        else len(exhibit.facts)
        if isinstance(exhibit, Facts)
        else 0
    )


def _gap_before(exhibit: Exhibit) -> list[Flowable]:
    """A title brings its own."""
    return [] if exhibit.title else [Spacer(0, 5)]


def _failures(texts: Sequence[Sequence[str]]) -> Iterator[tuple[Any, ...]]:
    for y, row in enumerate(texts, start=1):
        for x in (x for x, text in enumerate(row) if text.upper() == "FAIL"):
            yield "FONTNAME", (x, y), (x, y), fonts.BOLD
            yield "TEXTCOLOR", (x, y), (x, y), HexColor(palette.BAD)


def _column_widths(headings: Sequence[str], cells: Sequence[Sequence[float]], room: float) -> list[float]:
    """Spare room is shared out. Where there is none, the widest columns give way and wrap."""
    size, padding = fonts.CELL.fontSize, 2 * PADDING + 1
    words = [max((width_of(word, size, fonts.BOLD) for word in text.split()), default=0) for text in headings]
    needed = [max(column) + padding for column in zip(words, *cells, strict=True)]
    if sum(needed) > room:
        return _capped(needed, room)
    whole = [
        max(width, width_of(text, size, fonts.BOLD) + padding)
        for width, text in zip(needed, headings, strict=True)
    ]
    needed = whole if sum(whole) <= room else needed
    spare = (room - sum(needed)) / len(needed)
    spare = _NARROW_SPARE if spare > _MOST_SPARE else spare
    return [width + spare for width in needed]


def _capped(needed: Sequence[float], room: float) -> list[float]:
    cap = 0.0
    for place, width in enumerate(sorted(needed)):
        cap = room / (len(needed) - place)
        if width > cap:
            break
        room -= width
    return [min(width, cap) for width in needed]
