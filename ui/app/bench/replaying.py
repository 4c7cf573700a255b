"""A recording played through the bench's own view."""

import threading

import streamlit as st

from labstore.kinds import UnitSystem
from labstore.recording.reader import Recording
from procedures.running.playback import Playback
from rig.remote.protocol import Document
from ui.app import library, show
from ui.app.bench.instruments import readouts_html, show_traces
from ui.app.places import go_to
from ui.app.refreshing import refreshed

_SPEEDS = {"Hold": 0, "1×": 1, "10×": 10, "100×": 100, "1000×": 1000}
_LONG_TEST = 1200  # s


class _Replay:
    """A click runs the page again on a new thread, while the last frame may still be in the making."""

    def __init__(self, run_id: str) -> None:
        self.run_id = run_id
        self.playback = Playback(Recording(library.folder_of(run_id)))
        self._lock = threading.Lock()

    def go_on_at(self, speed: float) -> Document:
        with self._lock:
            self.playback.speed = 0  # the time spent on another page does not count
            state = self.playback.state()
            self.playback.speed = speed
            return state

    def next_state(self, units: UnitSystem) -> Document:
        with self._lock:
            return self.playback.state(units)


def show_replay(run_id: str) -> None:
    replay: _Replay | None = st.session_state.get("replay")
    if replay is None or replay.run_id != run_id:
        replay = st.session_state["replay"] = _Replay(run_id)
    usual = "100×" if replay.playback.duration > _LONG_TEST else "10×"
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container()
        speed = st.segmented_control(
            "Speed", _SPEEDS, default=usual, required=True, label_visibility="collapsed"
        )
        st.button("From the start", on_click=st.session_state.pop, args=("replay", None))
        if st.button("Open the results", type="primary"):
            go_to("runs", run=run_id)
    state = replay.go_on_at(_SPEEDS[speed])
    with heading:
        show.heading("Replay", f"{'SIMULATED · ' if state['simulated'] else ''}run {state['run_id']}")
    _show_frame(replay)


@refreshed
def _show_frame(replay: _Replay) -> None:
    with show.problems():
        state = replay.next_state(show.units())
        if state["status"] != "running":
            state["step"] = "The recording ends here."
        st.html(readouts_html(state))
        show_traces(replay.playback)
