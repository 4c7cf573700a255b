"""What a test needs from the operator, above whichever page is open."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rig.remote.client import RunClient
from ui.app import show
from ui.app.places import go_to
from ui.app.refreshing import refreshed
from ui.app.show import Tone


def show_alerts(running: Sequence[RunClient], watched: str | None) -> None:
    """The run that is `watched` on the Bench page speaks for itself there."""
    followed: dict[str, RunClient] = st.session_state.setdefault("followed runs", {})
    followed |= {run.run_id: run for run in running}
    if watched and watched not in (run.run_id for run in running):
        followed.pop(watched, None)
    if followed.keys() - {watched}:
        _show_followed(followed, watched)


@refreshed
def _show_followed(followed: dict[str, RunClient], watched: str | None) -> None:
    for run in [run for run in followed.values() if run.run_id != watched]:
        try:
            state = run.state()
        except FileNotFoundError:  # it ended a week ago, and has been forgotten
            continue
        test = f"The test on {run.rig}"
        if state["status"] == "running" and state["activity"] == "unresponsive":
            _alert(run, Tone.BAD, "NO REPLY", f"{test} does not reply. Use the machine's emergency stop.")
        elif state["status"] == "running" and state["prompt"]:
            _alert(run, Tone.CAUTION, "MEASURE", f"{test} is waiting: {state['prompt']['text']}")
        elif state["status"] != "running":
            tone = Tone.GOOD if state["status"] == "complete" else Tone.BAD
            with _alert(run, tone, state["status"].upper(), f"{test} has ended. {state['reason'] or ''}"):
                if st.button("Dismiss", key=f"dismiss {run.run_id}"):
                    followed.pop(run.run_id, None)
                    st.rerun()


def _alert(run: RunClient, tone: Tone, word: str, message: str) -> DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    with row:
        show.banner(tone, word, message)
        if st.button("Show it", key=f"show {run.run_id}"):
            go_to("bench", run=run.run_id)
    return row
