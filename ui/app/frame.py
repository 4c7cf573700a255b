"""What surrounds every page: the login, the navigation, the stop button and the last guard against errors."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path

import streamlit as st

from labstore.catalogue.log import acting_as
from labstore.errors import InputError
from labstore.lab import load_lab
from rig.remote.client import find_runs
from ui import palette
from ui.app import show, signing_in
from ui.app.alerts import show_alerts
from ui.app.places import PAGES
from ui.app.refreshing import arrive_at
from ui.app.stopping import show_failed_stop, show_stop_buttons, watch_for_other_runs

_ICON = Path(__file__).with_name("icon.svg")
_COLOURS = ("ink", "muted", "rule", "panel", "accent", "good", "caution", "bad")


@cache
def _style() -> str:
    colours = "".join(f"--fb-{name}: {getattr(palette, name.upper())};" for name in _COLOURS)
    return f"<style>:root {{{colours}}}{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"


def show_app() -> None:
    st.set_page_config(page_title="frictionbench", page_icon=_ICON, layout="wide")
    st.logo(_ICON)
    st.html(_style())
    _guarded(_show_frame)


def _show_frame() -> None:
    pages = {
        name: st.Page(partial(_show_page, name), title=title, url_path=title.lower(), default=name == "bench")
        for name, title in PAGES.items()
    }
    st.session_state["pages"] = pages
    if not signing_in.is_admitted():
        st.navigation(list(pages.values()), position="hidden")
        signing_in.show_login_form()
        return
    page = st.navigation(list(pages.values()), position="top")
    arrive_at(page.title)
    running, person = find_runs(), signing_in.signed_in_name()
    with (chrome := st.container(key="chrome")):
        show_stop_buttons(running, person)
        signing_in.remember_session()
    with suppress(InputError, OSError):  # the Lab page says what is wrong with the file
        st.session_state["units"] = load_lab().units
    with st.container():
        show_failed_stop()
    above_the_page = st.container()
    with acting_as(person):
        page.run()
    with chrome:  # no sooner: Streamlit can lose the end of a page if a refresh arrives as it finishes
        watch_for_other_runs([run.run_id for run in running])
    with above_the_page:  # only now is it settled which run the Bench page shows
        show_alerts(running, watched=st.query_params.get("run") if page is pages["bench"] else None)


def _show_page(name: str) -> None:
    _guarded(lambda: import_module(f"ui.app.screens.{name}").show_page())


def _guarded(page: Callable[[], None]) -> None:
    try:
        with show.problems():
            page()
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        show.problem(
            f"This page met an error of its own ({type(error).__name__}). A running test is not affected. "
            "Reload the page. If it happens again, report the message in the terminal that started the app."
        )
