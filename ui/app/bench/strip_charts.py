"""Live charts as plain SVG.

Streamlit builds a Plotly chart anew whenever its data changes, which flickers and keeps the computer busy.
"""

from collections.abc import Iterator
from html import escape

import numpy as np

from analysis.events import runs_of
from labstore.exhibits import Chart, Scale, Series, Style
from labstore.kinds import UnitSystem
from labstore.units import Floats
from ui import palette
from ui.reports.axes import Axis, placed, shown, side_values

WIDTH, HEIGHT = 430, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 44, 46, 38
_DOT_SIZES = {Style.POINTS: 3.5, Style.RINGS: 11}


def svg_of(chart: Chart, system: UnitSystem) -> str:
    def vertical(scale: Scale, on_right: bool) -> Axis:
        data = side_values(chart, scale, on_right, system)
        return Axis.around(scale, system, data, _BOTTOM, HEIGHT - _TOP - _BOTTOM, 28)

    times = (shown(series.x, chart.x, system) for series in chart.series)
    x = Axis.around(chart.x, system, times, _LEFT, WIDTH - _LEFT - (_RIGHT if chart.right else 14), 42)
    left, right = vertical(chart.y, False), vertical(chart.right, True) if chart.right else None
    parts = [_text(0, 14, chart.title, "start", 'font-weight="650" font-size="15"'), *_grid(x, left, right)]
    parts.append(_text(x.start + x.length / 2, HEIGHT - 4, chart.x.heading(system), "middle"))
    for scale, on_right in ((chart.y, False), (chart.right, True)):
        if scale:  # an axis is named in its curve's colour, on its own side, so no legend is needed
            colour = next(_colour(s) for s in chart.series if s.on_right == on_right)
            place = (WIDTH, "end") if on_right else (0, "start")
            parts.append(
                _text(
                    place[0], _TOP - 12, scale.heading(system), place[1], f'fill="{colour}" font-weight="650"'
                )
            )
    parts += [_curve(series, *placed(chart, series, system, x, left, right)) for series in chart.series]
    look = f'viewBox="0 0 {WIDTH} {HEIGHT}" role="img" font-size="12" fill="{palette.INK}"'
    return f'<svg {look} aria-label="{escape(chart.title)}">{"".join(parts)}</svg>'


def _colour(series: Series) -> str:
    return palette.series_colour(series.colour or 0)


def _text(x: float, y: float, words: str, anchor: str, look: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {look}>{escape(words)}</text>'


def _grid(x: Axis, left: Axis, right: Axis | None) -> Iterator[str]:
    lines = [f"M{at:.1f} {_TOP}v{left.length}" for at, _ in x.ticks()]
    lines += [f"M{x.start} {HEIGHT - at:.1f}h{x.length}" for at, _ in left.ticks()]
    yield f'<path d="{"".join(lines)}" stroke="{palette.RULE}" stroke-width="0.7"></path>'
    yield from (_text(at, HEIGHT - _BOTTOM + 15, label, "middle") for at, label in x.ticks())
    yield from (_text(x.start - 5, HEIGHT - at + 4, label, "end") for at, label in left.ticks())
    for at, label in right.ticks() if right else ():
        yield _text(x.start + x.length + 5, HEIGHT - at + 4, label, "start")


def _curve(series: Series, x: Floats, y: Floats, upper: Floats | None) -> str:
    def corners(across: Floats, up: Floats) -> list[str]:
        return [f"{a:.1f} {HEIGHT - b:.1f}" for a, b in zip(across.tolist(), up.tolist(), strict=True)]

    known, colour = np.isfinite(x + y + (0 if upper is None else upper)), _colour(series)
    if upper is not None:
        outline = corners(x[known], y[known]) + corners(x[known], upper[known])[::-1]
        return f'<polygon points="{" ".join(outline)}" fill="{colour}" opacity="0.25"></polygon>'
    if series.style in _DOT_SIZES:  # a line of no length with round ends is a dot
        path = "".join(f"M{corner}h0" for corner in corners(x[known], y[known]))
    else:
        path = "".join(f"M{' '.join(corners(x[run], y[run]))}h0" for run in runs_of(known))
    look = f'stroke="{colour}" stroke-width="{_DOT_SIZES.get(series.style, 1.6)}" fill="none"'
    return f'<path d="{path}" {look} stroke-linecap="round" stroke-linejoin="round"></path>'
