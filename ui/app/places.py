"""The pages, and going from one to another. What a page shows is in its address, so a reload keeps it."""

from typing import NoReturn

import streamlit as st

from ui.app.refreshing import stop_refreshing

PAGES = {
    "bench": "Bench",
    "runs": "Runs",
    "importing": "Import",
    "reports": "Reports",
    "compare": "Compare",
    "models": "Models",
    "lab": "Lab",
}


def go_to(page: str, **parameters: str) -> NoReturn:
    destination = st.session_state["pages"][page]
    stop_refreshing()
    st.switch_page(destination, query_params=parameters)
