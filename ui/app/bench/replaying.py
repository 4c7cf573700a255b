"""A recording played through the bench's own view."""

import streamlit as st

from labstore.recording.reader import Recording
from procedures.running.playback import Playback
from ui.app import library, show
from ui.app.bench.instruments import REFRESH, readouts_html, show_traces
from ui.app.places import go_to

_SPEEDS = {"Hold": 0, "1×": 1, "10×": 10, "100×": 100, "1000×": 1000}
_LONG_TEST = 1200  # s


def show_replay(run_id: str) -> None:
    if st.session_state.get("replay", ("",))[0] != run_id:
        _rewind(run_id)
    usual = "100×" if st.session_state["replay"][1].duration > _LONG_TEST else "10×"
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container()
        speed = st.segmented_control(
            "Speed", _SPEEDS, default=usual, required=True, label_visibility="collapsed"
        )
        if st.button("From the start"):
            _rewind(run_id)
        if st.button("Open the results", type="primary"):
            go_to("runs", run=run_id)
    playback: Playback = st.session_state["replay"][1]
    playback.speed = 0  # the time spent on another page does not count
    state = playback.state()
    playback.speed = _SPEEDS[speed]
    with heading:
        show.heading("Replay", f"{'SIMULATED · ' if state['simulated'] else ''}run {state['run_id']}")
    _show_frame(playback)


def _rewind(run_id: str) -> None:
    st.session_state["replay"] = run_id, Playback(Recording(library.folder_of(run_id)))


@st.fragment(run_every=REFRESH)
def _show_frame(playback: Playback) -> None:
    st.html(readouts_html(playback.state(show.units()), live=True))
    show_traces(playback)
