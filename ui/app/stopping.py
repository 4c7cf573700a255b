"""The stop button, in the same corner of every page for as long as a test runs."""

from collections.abc import Sequence

import streamlit as st

from labstore.errors import InputError
from rig.remote.client import RunClient, find_runs
from ui.app import show
from ui.app.signing_in import is_admitted


def show_stop_buttons(running: Sequence[RunClient], person: str | None) -> None:
    """They are in no fragment: a click on one would wait its turn, where this interrupts the page."""
    with st.container(key="stop-bar", horizontal=True, vertical_alignment="center", width="content"):
        if person:
            st.text(person)
        for run in running:
            text = "■ STOP" if len(running) == 1 else show.label(f"■ STOP {run.rig}")
            st.button(text, key=f"stop-{run.run_id}", on_click=_stop, args=(run, person), wrap=False)
    _watch([run.run_id for run in running])


def show_failed_stop() -> None:
    if failure := st.session_state.pop("stop failure", None):
        show.banner(show.Tone.BAD, "NOT STOPPED", failure)


def _stop(run: RunClient, person: str | None) -> None:
    try:
        run.abort(f"It was stopped from the app{f' by {person}' if person else ''}.")
    except InputError as error:
        if run.is_alive():
            st.session_state["stop failure"] = str(error)


@st.fragment(run_every=show.REFRESH)
def _watch(shown: list[str]) -> None:
    """A run may also be started or ended in another tab, or at a terminal."""
    with show.problems():
        if [run.run_id for run in find_runs()] != shown or not is_admitted():
            st.rerun()
