"""Bench: start a test and watch it."""

from contextlib import suppress

import streamlit as st

from labstore.catalogue.runs import search_runs
from labstore.errors import InputError
from rig.remote.client import find_runs
from ui.app import library, show
from ui.app.bench.replaying import show_replay
from ui.app.bench.starting import show_start
from ui.app.bench.watching import show_run
from ui.app.once import allow_again, result_of
from ui.app.places import go_to


def show_page() -> None:
    asked = st.query_params
    if "replay" in asked:
        show_replay(asked["replay"])
        return
    running = find_runs()
    watched = next((run for run in find_runs(ended=True) if run.run_id == asked.get("run")), None)
    started = result_of("start", None)  # a second click may have cut the way to its page short
    mine = [run for run in running if started and run.run_id == started.run_id]
    if watched is None and (mine or (running and "new" not in asked)):
        watched = (mine or running)[0]
        st.query_params["run"] = watched.run_id  # so that the page goes on to show how it ended
    if watched:
        show_run(watched)
    else:
        if started and not started.is_alive() and not st.session_state.get("start"):
            allow_again("start")
        _welcome()
        show_start()
        _show_last_run()
    others = [run for run in running if not watched or run.run_id != watched.run_id]
    with st.container(horizontal=True):
        for run in others:
            if st.button(f"Watch run {run.run_id}"):
                go_to("bench", run=run.run_id)
        if watched and watched.is_alive() and st.button("Start a test on another rig", type="tertiary"):
            allow_again("start")
            go_to("bench", new="1")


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


def _show_last_run() -> None:
    for run in [run for run in find_runs(ended=True) if not run.is_alive()][:1]:
        status = run.state()["status"]
        if st.button(f"The last run here ended as {status}: show it", type="tertiary"):
            go_to("bench", run=run.run_id)
