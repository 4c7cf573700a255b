"""Bench: start a test and watch it."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from labstore.catalogue.runs import search_runs
from labstore.errors import InputError
from rig.remote.client import RunClient, find_runs
from ui.app import library, show
from ui.app.bench.replaying import show_replay
from ui.app.bench.starting import show_start
from ui.app.bench.watching import go_to_new_test, show_run
from ui.app.once import allow_again, result_of
from ui.app.places import go_to


def show_page() -> None:
    if replayed := st.query_params.get("replay"):
        show_replay(replayed)
        return
    recent = find_runs(ended=True)
    running = [run for run in recent if run.is_alive()]
    watched = _run_to_watch(recent, running)
    _offer_others([run for run in running if run is not watched])
    if watched:
        if st.query_params.get("run") != watched.run_id:
            st.query_params["run"] = watched.run_id  # so that the page goes on to show how it ended
        show_run(watched)
    else:
        _welcome()
        show_start()
    if watched in running and st.button("Start a test on another rig", type="tertiary"):
        go_to_new_test()
    last = next((run for run in recent if run not in running), None)
    if last and not watched and st.button("Show how the last test ended", type="tertiary"):
        go_to("bench", run=last.run_id)


def _offer_others(others: Sequence[RunClient]) -> None:
    with st.container(horizontal=True):
        for run in others:
            if st.button(show.label(f"Watch {run.rig}"), key=f"watch {run.run_id}"):
                go_to("bench", run=run.run_id)


def _run_to_watch(recent: Sequence[RunClient], running: Sequence[RunClient]) -> RunClient | None:
    if asked := next((run for run in recent if run.run_id == st.query_params.get("run")), None):
        return asked
    if started := result_of("start", None):  # a second click may have cut the way to its page short
        if mine := next((run for run in running if run.run_id == started.run_id), None):
            return mine
        if not st.session_state.get("start"):
            allow_again("start")
    return running[0] if running and "new" not in st.query_params else None


def _welcome() -> None:
    with suppress(InputError):
        if search_runs(size=1).rows or library.files_in("rigs", ".toml"):
            return
    with st.container(horizontal=True, vertical_alignment="center"):
        show.hint(
            "New here? Open a sample and download its report, or start a test on a simulated machine below."
        )
        first = next(iter(library.samples()))
        if st.button("Open a sample", type="primary"):
            go_to("runs", run=first)
        if st.button("Replay it"):
            go_to("bench", replay=first)
