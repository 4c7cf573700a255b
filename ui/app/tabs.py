"""Tabs of which only the open one is drawn."""

from collections.abc import Callable, Mapping

import streamlit as st

from ui.app import show


def show_tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    for tab, view in zip(st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab, show.problems():
                view()
