"""Exhibits on a page: the same ones that the terminal and the PDF show."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import streamlit as st

from labstore.exhibits import Chapter, Chart, Exhibit, Facts, Note, Scale, Table
from ui.app import show
from ui.app.charts import figure_of

_UNBROKEN = 16  # characters: a date with its time stays on one line
_PLOT_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"]}


def show_chart(chart: Chart, key: str, height: int = 320, on_drag: Callable[[], None] | None = None) -> None:
    """With `on_drag`, dragging across the chart selects a stretch of its x axis."""
    figure = figure_of(chart, show.units(), height)
    if not figure["data"]:
        figure["data"] = [{"type": "scatter", "x": [], "y": []}]
    look: dict[str, Any] = {"key": key, "theme": None, "height": height, "config": _PLOT_CONFIG}
    if on_drag:
        figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
        for trace in figure["data"]:  # Plotly reports a selection only where it has points to select
            trace |= {"mode": "lines+markers", "marker": {"size": 1, "color": trace["line"]["color"]}}
        look |= {"on_select": on_drag, "selection_mode": "box", "config": {"displayModeBar": False}}
    st.plotly_chart(figure, **look)
    if chart.caption:
        show.caption(chart.caption)


def show_table(table: Table, *, titled: bool = True) -> None:
    system = show.units()

    def row(tag: str, texts: Sequence[str]) -> str:
        cells = (_cell(tag, column, text) for column, text in zip(table.columns, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    if titled and table.title:
        show.subheading(table.title)
    head = row("th", [column.heading(system) for column in table.columns])
    body = "".join(row("td", texts) for texts in table.texts(system))
    st.html(f'<div class="fb-scroll"><table class="fb-table"><thead>{head}</thead>{body}</table></div>')
    if table.caption:
        show.caption(table.caption)


def _cell(tag: str, column: Scale, text: str) -> str:
    look = "fb-number" if column.kind else "fb-short" if tag == "td" and len(text) <= _UNBROKEN else ""
    return f'<{tag} class="{look}">{escape(text)}</{tag}>'


def show_exhibit(exhibit: Exhibit, key: str) -> None:
    if isinstance(exhibit, Chart):
        show_chart(exhibit, key)
    elif isinstance(exhibit, Table):
        show_table(exhibit)
    else:
        if exhibit.title:
            show.subheading(exhibit.title)
        if isinstance(exhibit, Facts):
            show.facts(exhibit.facts)
        for paragraph in exhibit.paragraphs if isinstance(exhibit, Note) else ():
            show.text(paragraph)


def show_exhibits(exhibits: Sequence[Exhibit], key: str) -> None:
    """Charts that follow one another go two to a row."""
    free_column = None
    for place, exhibit in enumerate(exhibits):
        following = exhibits[place + 1] if place + 1 < len(exhibits) else None
        if free_column:
            target, free_column = free_column, None
        elif isinstance(exhibit, Chart) and isinstance(following, Chart):
            target, free_column = st.columns(2)
        else:
            target = st.container()
        with target:
            show_exhibit(exhibit, f"{key}-{place}")


def show_chapters(chapters: Sequence[Chapter], key: str) -> None:
    for place, chapter in enumerate(chapters):
        show.heading(chapter.title)
        show_exhibits(chapter.exhibits, f"{key}-{place}")
