"""The stop button, in the same corner of every page for as long as a test runs."""

import streamlit as st

from labstore.errors import InputError
from rig.remote.client import RunClient, find_runs
from ui.app import show
from ui.app.places import go_to
from ui.app.signing_in import is_admitted, signed_in_name


def show_stop_buttons() -> None:
    """They are in no fragment: a click on one would wait its turn, where this interrupts the page."""
    runs = find_runs()
    st.session_state["seen running"] = st.session_state.get("seen running", {}) | {
        run.run_id: run for run in runs
    }
    if runs:
        with st.container(key="stop-bar", horizontal=True, width="content"):
            if failure := st.session_state.pop("stop failure", None):
                st.text(failure)
            for run in runs:
                text = "■ STOP" if len(runs) == 1 else f"■ STOP {run.run_id[-6:]}"
                st.button(text, key=f"stop-{run.run_id}", on_click=_stop, args=(run,))
    _watch([run.run_id for run in runs])


def show_early_ends() -> None:
    """A trip must not pass unseen because another page was open. It shows until it is dismissed."""
    seen: dict[str, RunClient] = st.session_state.get("seen running", {})
    for run in [run for run in seen.values() if not run.is_alive()]:
        state = run.state()
        if state["status"] == "complete" or st.query_params.get("run") == run.run_id:
            del seen[run.run_id]
            continue
        with st.container(horizontal=True, vertical_alignment="center"):
            show.banner(
                show.Tone.BAD,
                state["status"].upper(),
                f"The test on {state['rig']} has ended. {state['reason'] or ''}",
            )
            if st.button("Show it", key=f"show {run.run_id}"):
                go_to("bench", run=run.run_id)
            if st.button("Dismiss", key=f"dismiss {run.run_id}"):
                del seen[run.run_id]
                st.rerun()


def _stop(run: RunClient) -> None:
    name = signed_in_name()
    try:
        run.abort(f"It was stopped from the app{f' by {name}' if name else ''}.")
    except InputError as error:
        if run.is_alive():
            st.session_state["stop failure"] = str(error)


@st.fragment(run_every=1.0)
def _watch(shown: list[str]) -> None:
    """A run may also be started or ended in another tab, or at a terminal."""
    if [run.run_id for run in find_runs()] != shown or not is_admitted():
        st.rerun()
