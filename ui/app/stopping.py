"""The stop button, in the same corner of every page for as long as a test runs."""

import time
from collections.abc import Sequence

import streamlit as st

from labstore.errors import InputError
from rig.remote.client import RunClient, find_runs
from ui.app import show
from ui.app.refreshing import refreshed
from ui.app.signing_in import is_admitted

_PLACE_KEPT = 30.0  # s


def show_stop_buttons(running: Sequence[RunClient], person: str | None) -> None:
    """They are in no fragment: a click on one would wait its turn, where this interrupts the page."""
    alive = {run.run_id for run in running}
    shown = _with_just_stopped(running) if running else []
    with st.container(key="stop-bar", horizontal=True, vertical_alignment="center", width="content"):
        if person:
            st.text(person)
        for run in shown:
            st.button(
                "■ STOP" if len(shown) == 1 else show.label(f"■ STOP {run.rig}"),
                key=f"stop-{run.run_id}",
                on_click=_stop,
                args=(run, person),
                disabled=run.run_id not in alive,
                wrap=False,
            )


def _with_just_stopped(running: Sequence[RunClient]) -> list[RunClient]:
    """A button keeps its place for a while, or a second click would land on another machine's."""
    runs = {run.run_id: run for run in running}
    for run, clicked_at in st.session_state.get("stopped", []):
        if time.monotonic() - clicked_at < _PLACE_KEPT:
            runs.setdefault(run.run_id, run)
    return sorted(runs.values(), key=lambda run: -run.began)


def show_failed_stop() -> None:
    if failure := st.session_state.pop("stop failure", None):
        show.banner(show.Tone.BAD, "NOT STOPPED", failure)


def _stop(run: RunClient, person: str | None) -> None:
    st.session_state.setdefault("stopped", []).append((run, time.monotonic()))
    try:
        run.abort(f"It was stopped from the app{f' by {person}' if person else ''}.")
    except InputError as error:
        if run.is_alive():
            st.session_state["stop failure"] = str(error)


@refreshed
def watch_for_other_runs(shown: list[str]) -> None:
    """A run may also be started or ended in another tab, or at a terminal."""
    with show.problems():
        if [run.run_id for run in find_runs()] != shown or not is_admitted():
            st.rerun()
