"""The pages, and going from one to another. What a page shows is in its address, so a reload keeps it."""

from typing import NoReturn

import streamlit as st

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
    st.switch_page(st.session_state["pages"][page], query_params=parameters)
