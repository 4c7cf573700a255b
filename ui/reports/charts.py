"""Charts as vector drawings."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor

from analysis.events import runs_of
from labstore.exhibits import Chart, Scale, Style
from labstore.kinds import UnitSystem
from labstore.units import Floats
from ui import palette
from ui.reports.axes import Axis, placed, shown, side_values
from ui.reports.typography import BOLD, REGULAR, printable, shortened, width_of

_SIZE = 7.0
_MARGIN, _FOOT, _TITLE_ROOM, _LEGEND_ROW, _KEY = 40.0, 27.0, 16.0, 11.0, 16.0
_BARE_MARGIN = 10.0  # on a side with no axis


class _Entry(NamedTuple):
    """Of a legend."""

    offset: float
    label: str
    style: Style
    colour: Color


def legend_rows(chart: Chart, width: float) -> int:
    return len(_legend(chart, width))


def draw_chart(chart: Chart, system: UnitSystem, width: float, height: float, rows: int = 1) -> Drawing:
    """It leaves room for at least `rows` of a legend, so that its frame can be level with another's."""
    legend = _legend(chart, width)
    plot_height = height - _FOOT - _TITLE_ROOM - _LEGEND_ROW
    height += _LEGEND_ROW * (max(len(legend), rows, 1) - 1)

    def vertical(scale: Scale, on_right: bool) -> Axis:
        data = side_values(chart, scale, on_right, system)
        return Axis.around(scale, system, data, _FOOT, plot_height, 17, headroom=0.03)

    left, right = vertical(chart.y, False), vertical(chart.right, True) if chart.right else None
    start, end = _margin(left), width - (_margin(right) if right else _BARE_MARGIN)
    across = (shown(series.x, chart.x, system) for series in chart.series)
    x = Axis.around(chart.x, system, across, start, end - start, 30)
    shapes = [*_frame(chart, system, x, left, right), *_guides(chart, system, x, left)]
    for series, colour in zip(chart.series, _colours(chart), strict=True):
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


def _colours(chart: Chart) -> list[Color]:
    places = (n if series.colour is None else series.colour for n, series in enumerate(chart.series))
    return [HexColor(palette.series_colour(place)) for place in places]


def _margin(axis: Axis) -> float:
    """Room for its title and its ticks."""
    return max(_MARGIN, 17 + max((width_of(label, _SIZE) for _, label in axis.ticks()), default=0))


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
    yield _side_title(chart.y.heading(system), 8.0, left)
    if chart.right and right:
        yield _side_title(chart.right.heading(system), x_end + _margin(right) - 3, right)


def _side_title(text: str, x: float, axis: Axis) -> Group | String:
    """A lone µ is hard to know on its side."""
    middle = axis.start + axis.length / 2
    if len(text) == 1:
        return _text(x - 2, middle - 2, text, "middle", size=8.5)
    return Group(_text(0, 0, text, "middle"), transform=(0, 1, -1, 0, x, middle))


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
                at + (3 if fits else -3), y_end - 13, guide.label, "start" if fits else "end", size=6.5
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


def _legend(chart: Chart, width: float) -> list[list[_Entry]]:
    rows: list[list[_Entry]] = []
    offset = room = width - _MARGIN - (_MARGIN if chart.right else _BARE_MARGIN)
    for series, colour in zip(chart.series, _colours(chart), strict=True):
        if series.label:
            label = shortened(series.label, _SIZE, room - _KEY)
            needed = _KEY + width_of(label, _SIZE)
            if offset + needed > room:
                rows.append([])
                offset = 0.0
            rows[-1].append(_Entry(offset, label, series.style, colour))
            offset += needed + 6
    return rows
