"""A list whose rows each have a button, a page at a time."""

from collections.abc import Sequence

import streamlit as st

from labstore.exhibits import Phrase
from ui.app import show

PAGE_SIZE = 10
_BUTTON_WIDTH = 76  # px


def _cells(cells: Sequence[Phrase | None], widths: Sequence[float], look: str = "") -> None:
    columns = " ".join(f"minmax(0, {width}fr)" for width in widths)
    spans = "".join(f'<span title="{show.escaped(cell)}">{show.escaped(cell)}</span>' for cell in cells)
    st.html(f'<div class="fb-row {look}" style="grid-template-columns: {columns}">{spans}</div>')


def chosen_row(key: str, columns: dict[str, float], rows: Sequence[Sequence[Phrase | None]]) -> int | None:
    """`columns` gives each heading its share of the width. Returns the row that was opened, if any."""
    widths, chosen = list(columns.values()), None
    with st.container(horizontal=True, key=f"row-{key}"):
        _cells(list(columns), widths, "fb-head")
        st.space(_BUTTON_WIDTH)
    for place, row in enumerate(rows):
        with st.container(horizontal=True, vertical_alignment="center", key=f"row-{key}-{place}"):
            _cells(row, widths)
            # Keyed by what it shows, so that a click cannot land on a row that has moved up meanwhile.
            if st.button("Open", key=f"open-{key}-{place}-{hash(tuple(row))}", width=_BUTTON_WIDTH):
                chosen = place
    return chosen


def page_number(key: str, query: object) -> int:
    """Back to the first page whenever the query changes."""
    asked, page = st.session_state.get(f"page {key}", (query, 1))
    return int(page) if asked == query else 1


def show_pager(key: str, query: object, *, more: bool) -> None:
    page = page_number(key, query)
    if page == 1 and not more:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for text, target, possible in (("Previous", page - 1, page > 1), ("Next", page + 1, more)):
            if st.button(text, key=f"{text}-{key}", disabled=not possible):
                st.session_state[f"page {key}"] = query, target
                st.rerun()
        show.caption(f"Page {page}")
