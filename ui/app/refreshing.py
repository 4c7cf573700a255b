"""Parts of a page that draw themselves anew, without undoing a change of page.

A timer in the browser asks for each refresh, and says which address it is at. If the app has moved on
meanwhile, Streamlit goes back to that address for the one part and blanks all the rest, Stop included. But it
ignores a request for a part that it does not know. So parts are named by their address, and forgotten on
leaving it.
"""

from collections.abc import Callable
from functools import partial, update_wrapper, wraps
from typing import ParamSpec

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

Arguments = ParamSpec("Arguments")

REFRESH = 1.0  # s


def refreshed(part: Callable[Arguments, None]) -> Callable[Arguments, None]:
    @wraps(part)
    def show_part(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        here = update_wrapper(partial(part, *arguments, **keywords), part)
        here.__qualname__ += f" at {st.session_state.get('address')}"
        st.fragment(here, run_every=REFRESH)()

    return show_part


def arrive_at(page: str) -> None:
    address = page, st.query_params.to_dict()
    if st.session_state.get("address") != address:
        stop_refreshing()
        st.session_state["address"] = address


def stop_refreshing() -> None:
    if context := get_script_run_ctx():
        context.fragment_storage.clear()
