"""Charts as vector drawings."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor

from analysis.events import runs_of
from labstore.exhibits import Chart, Scale, Series, Style
from labstore.kinds import UnitSystem
from labstore.units import Floats
from ui import palette
from ui.reports.axes import Axis, placed, shown, side_values
from ui.reports.typography import BOLD, REGULAR, printable, shortened, width_of

_SIZE = 7.0
_MARGIN, _FOOT, _TITLE_ROOM, _LEGEND_ROW, _KEY = 40.0, 27.0, 16.0, 11.0, 16.0


def draw_chart(chart: Chart, system: UnitSystem, width: float, height: float) -> Drawing:
    colours = [
        HexColor(palette.series_colour(n if s.colour is None else s.colour))
        for n, s in enumerate(chart.series)
    ]
    plot_width = width - _MARGIN - (_MARGIN if chart.right else 10)
    legend = _legend_rows(chart.series, colours, plot_width)
    height += _LEGEND_ROW * max(len(legend) - 1, 0)
    plot_height = height - _FOOT - _TITLE_ROOM - _LEGEND_ROW * max(len(legend), 1)

    def vertical(scale: Scale, on_right: bool) -> Axis:
        data = side_values(chart, scale, on_right, system)
        return Axis.around(scale, system, data, _FOOT, plot_height, 17, headroom=0.03)

    x = Axis.around(
        chart.x, system, (shown(s.x, chart.x, system) for s in chart.series), _MARGIN, plot_width, 30
    )
    left, right = vertical(chart.y, False), vertical(chart.right, True) if chart.right else None
    shapes = [*_frame(chart, system, x, left, right), *_guides(chart, system, x, left)]
    for series, colour in zip(chart.series, colours, strict=True):
        shapes += _marks(series.style, *placed(chart, series, system, x, left, right), colour)
    shapes.append(
        _text(0, height - 10, shortened(chart.title, 9, width, BOLD), size=9, font=BOLD, colour=palette.INK)
    )
    for number, row in enumerate(legend):
        baseline = height - _TITLE_ROOM - _LEGEND_ROW * number - 6
        for offset, label, style, colour in row:
            shapes += _key(style, _MARGIN + offset, baseline + 2.5, colour)
            shapes.append(_text(_MARGIN + offset + _KEY, baseline, label))
    return Drawing(width, height, *shapes)


def _text(
    x: float,
    y: float,
    text: str,
    anchor: Literal["start", "middle", "end"] = "start",
    *,
    size: float = _SIZE,
    font: str = REGULAR,
    colour: str = palette.MUTED,
) -> String:
    return String(
        x, y, printable(text), fontName=font, fontSize=size, fillColor=HexColor(colour), textAnchor=anchor
    )


def _outline(x: float, y: float, width: float, height: float, colour: Color, weight: float) -> Rect:
    look: dict[str, Any] = {"fillColor": None, "strokeColor": colour, "strokeWidth": weight}
    return Rect(x, y, width, height, **look)


def _frame(chart: Chart, system: UnitSystem, x: Axis, left: Axis, right: Axis | None) -> Iterator[Any]:
    grid: dict[str, Any] = {"strokeColor": HexColor(palette.RULE), "strokeWidth": 0.3}
    x_end, y_end = x.start + x.length, left.start + left.length
    for at, label in x.ticks():
        yield Line(at, left.start, at, y_end, **grid)
        yield _text(at, left.start - 9, label, "middle")
    for at, label in left.ticks():
        yield Line(x.start, at, x_end, at, **grid)
        yield _text(x.start - 3, at - 2.4, label, "end")
    for at, label in right.ticks() if right else ():
        yield _text(x_end + 3, at - 2.4, label)
    yield _outline(x.start, left.start, x.length, left.length, HexColor(palette.MUTED), 0.5)
    yield _text(x.start + x.length / 2, left.start - 20, chart.x.heading(system), "middle")
    for scale, at in ((chart.y, 8.0), (chart.right, x_end + _MARGIN - 3)):
        if scale:
            turned = (0, 1, -1, 0, at, left.start + left.length / 2)
            yield Group(_text(0, 0, scale.heading(system), "middle"), transform=turned)


def _guides(chart: Chart, system: UnitSystem, x: Axis, y: Axis) -> Iterator[Any]:
    look: dict[str, Any] = {
        "strokeColor": HexColor(palette.MUTED),
        "strokeWidth": 0.5,
        "strokeDashArray": [2, 2],
    }
    x_end, y_end = x.start + x.length, y.start + y.length
    for guide in chart.guides:
        if guide.y is not None and y.start <= (at := y.place(shown([guide.y], chart.y, system))[0]) <= y_end:
            yield Line(x.start, at, x_end, at, **look)
            yield _text(x_end - 2, at - 7.5 if at > y.start + 9 else at + 2, guide.label, "end", size=6.5)
        if guide.x is not None and x.start <= (at := x.place(shown([guide.x], chart.x, system))[0]) <= x_end:
            yield Line(at, y.start, at, y_end, **look)
            fits = at + width_of(guide.label, 6.5) < x_end - 4
            yield _text(
                at + (3 if fits else -3), y.start + 4, guide.label, "start" if fits else "end", size=6.5
            )


def _marks(style: Style, x: Floats, y: Floats, upper: Floats | None, colour: Color) -> Iterator[Any]:
    known = np.isfinite(x) & np.isfinite(y) & (True if upper is None else np.isfinite(upper))
    for run in runs_of(known):
        points = np.column_stack([x[run], y[run]]).ravel().tolist()
        if style is Style.BAND and upper is not None:
            back = np.column_stack([x[run], upper[run]])[::-1].ravel().tolist()
            yield Polygon(points + back, fillColor=colour, fillOpacity=0.18, strokeColor=None, strokeWidth=0)
        elif style in (Style.LINE, Style.DASHED, Style.LINE_AND_POINTS) and len(points) > 2:
            dashes = [4, 2] if style is Style.DASHED else []
            yield PolyLine(
                points, strokeColor=colour, strokeWidth=0.9, strokeLineJoin=1, strokeDashArray=dashes
            )
    dot = 1.9 if known.sum() <= 40 else 1.1
    for at_x, at_y in zip(x[known].tolist(), y[known].tolist(), strict=True):
        if style in (Style.POINTS, Style.LINE_AND_POINTS):
            yield Circle(at_x, at_y, dot, fillColor=colour, strokeColor=None)
        elif style is Style.RINGS:
            yield Circle(at_x, at_y, 3.8, fillColor=None, strokeColor=colour, strokeWidth=0.7)
        elif style is Style.SQUARES:
            yield _outline(at_x - 3.4, at_y - 3.4, 6.8, 6.8, colour, 0.7)


def _key(style: Style, x: float, y: float, colour: Color) -> Iterator[Any]:
    across, level = np.array([x, x + 12]), np.array([y, y])
    if style is Style.BAND:
        yield from _marks(style, across, level - 3, level + 3, colour)
    if style in (Style.LINE, Style.DASHED, Style.LINE_AND_POINTS):
        yield from _marks(Style.DASHED if style is Style.DASHED else Style.LINE, across, level, None, colour)
    yield from _marks(style, np.array([x + 6]), level[:1], None, colour)


def _legend_rows(
    series: Sequence[Series], colours: Sequence[Color], room: float
) -> list[list[tuple[float, str, Style, Color]]]:
    rows: list[list[tuple[float, str, Style, Color]]] = []
    offset = room
    for one, colour in zip(series, colours, strict=True):
        if one.label:
            label = shortened(one.label, _SIZE, room - _KEY)
            width = _KEY + width_of(label, _SIZE)
            if offset + width > room:
                rows.append([])
                offset = 0.0
            rows[-1].append((offset, label, one.style, colour))
            offset += width + 6
    return rows
