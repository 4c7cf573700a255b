"""Charts as Plotly figures."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from labstore.exhibits import Chart, Scale, Series, Style
from labstore.kinds import UnitSystem
from labstore.units import Floats
from ui import palette
from ui.reports.axes import Axis, shown

_MODES = {
    Style.LINE: "lines",
    Style.DASHED: "lines",
    Style.BAND: "lines",
    Style.LINE_AND_POINTS: "lines+markers",
}
_OPEN_MARKERS = {Style.RINGS: "circle-open", Style.SQUARES: "square-open"}


def _plain(text: str) -> str:
    """Plotly reads a little HTML, links included."""
    return escape(text, quote=False)


def figure_of(chart: Chart, system: UnitSystem, height: int) -> dict[str, Any]:
    left, right = ([s for s in chart.series if s.on_right == side] for side in (False, True))
    layout: dict[str, Any] = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 52 if any(s.label for s in chart.series) else 30, "b": 8},
        "title": {
            "text": f"<b>{_plain(chart.title)}</b>",
            "font": {"size": 14},
            "x": 0,
            "y": 1,
            "pad": {"t": 6},
        },
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}},
        "font": {"color": palette.INK, "family": "Source Sans, sans-serif"},
        "plot_bgcolor": "white",
        "template": {},
        "uirevision": chart.title,  # a zoom survives a refresh
        "xaxis": _axis(chart.x, system, [s.x for s in chart.series]),
        "yaxis": _axis(chart.y, system, [v for s in left for v in (s.y, () if s.upper is None else s.upper)]),
        "shapes": _guides(chart, system),
    }
    if chart.right:
        beside = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        layout["yaxis2"] = _axis(chart.right, system, [s.y for s in right]) | beside
    return {
        "data": [_trace(chart, s, place, system) for place, s in enumerate(chart.series)],
        "layout": layout,
    }


def _axis(scale: Scale, system: UnitSystem, data: Sequence[Floats | Sequence[float]]) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "title": {"text": _plain(scale.heading(system)), "font": {"size": 12}, "standoff": 6},
        "automargin": True,
        "gridcolor": "#e8ebef",
        "linecolor": palette.MUTED,
        "zeroline": False,
    }
    if scale.span:
        rounded = Axis.around(scale, system, (shown(values, scale, system) for values in data), 0, 12, 1)
        axis["range"] = [rounded.low, rounded.high]
    return axis


def _trace(chart: Chart, series: Series, place: int, system: UnitSystem) -> dict[str, Any]:
    scale = chart.right if series.on_right and chart.right else chart.y
    x, y = shown(series.x, chart.x, system), shown(series.y, scale, system)
    colour = palette.series_colour(place if series.colour is None else series.colour)
    symbol = _OPEN_MARKERS.get(series.style, "circle")
    trace: dict[str, Any] = {
        "type": "scatter",
        "name": _plain(series.label),
        "showlegend": bool(series.label),
        "mode": _MODES.get(series.style, "markers"),
        "line": {"color": colour, "width": 1.6, "dash": "dash" if series.style is Style.DASHED else "solid"},
        "marker": {
            "color": colour,
            "symbol": symbol,
            "size": 12 if symbol != "circle" else 6 if len(x) <= 60 else 4,
        },
        "yaxis": "y2" if scale is chart.right else "y",
        "hovertemplate": "%{x:.5~g}, %{y:.4~g}" + ("" if series.label else "<extra></extra>"),
    }
    if series.style is Style.BAND and series.upper is not None:
        upper = shown(series.upper, scale, system)
        known = np.isfinite(x + y + upper)
        x, y = np.r_[x[known], x[known][::-1]], np.r_[y[known], upper[known][::-1]]
        trace |= {
            "fill": "toself",
            "fillcolor": colour,
            "opacity": 0.18,
            "line": {"width": 0},
            "hoverinfo": "skip",
        }
        del trace["hovertemplate"]
    return trace | {"x": x, "y": y}


def _guides(chart: Chart, system: UnitSystem) -> list[dict[str, Any]]:
    shapes = []
    for guide in chart.guides:
        if guide.y is not None:
            y = float(shown([guide.y], chart.y, system)[0])
            place = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        else:
            x = float(shown([guide.x or 0.0], chart.x, system)[0])
            place = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
        font = {"size": 10, "color": palette.MUTED}
        label: dict[str, Any] = {
            "text": _plain(guide.label),
            "textposition": "end",
            "yanchor": "top",
            "font": font,
        }
        if guide.y is None:
            label |= {"textangle": 0, "xanchor": "left"}
        line = {"color": palette.MUTED, "width": 1, "dash": "dot"}
        shapes.append({"type": "line", "layer": "below", "line": line, "label": label, **place})
    return shapes
