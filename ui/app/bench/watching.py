"""A test in progress, and how it ended."""

import time
from typing import NoReturn

import streamlit as st

from rig.remote.client import RunClient
from rig.remote.protocol import Document
from ui.app import library, show
from ui.app.bench.instruments import readouts_html, show_traces
from ui.app.findings import show_answer
from ui.app.once import allow_again
from ui.app.places import go_to
from ui.app.refreshing import refreshed
from ui.app.show import Tone

DOUBLE_CLICK = 0.7  # s

_ACTIVITIES = {
    "starting": (Tone.PLAIN, "STARTING", "The sensors are being checked and zeroed."),
    "paused": (Tone.CAUTION, "PAUSED", "The specimen is unloaded. The audit counts this as an interruption."),
    "resuming": (Tone.PLAIN, "RESUMING", "The machine is coming back to its setpoints."),
    "ending": (Tone.PLAIN, "ENDING", "The outputs are being made safe."),
}
_NO_REPLY = "The test's process does not reply, so there are no readings. Use the machine's emergency stop."
_AFTER_AN_END = {
    "aborted": "The machine may still be hot or turning. What was recorded is kept, as an incomplete test.",
    "faulted": "Check that the machine is safe, and mend the cause before starting a new test. "
    "Nothing restarts by itself. What was recorded is kept.",
    "interrupted": "Check at the machine that heater, load and motor are off. What reached the disk is kept.",
}


def show_run(run: RunClient) -> None:
    state = run.state(show.units())
    with st.container(horizontal=True, vertical_alignment="center"):
        simulated = "SIMULATED · " if state["simulated"] else ""
        show.heading(f"{state['procedure']} on {state['rig']}", f"{simulated}run {run.run_id}")
        if state["status"] == "running":
            clicked = _pause_button(run, state)
        else:
            _next_steps(run, state)
    if state["status"] != "running":
        _show_end(run, state)
        return
    is_settled = _has_settled(run, state)
    if clicked and (is_settled or not state["paused"]):
        with show.problems():
            (run.resume if state["paused"] else run.pause)()
            st.rerun()
    if state["prompt"]:
        _ask(run, state["prompt"], is_settled)
    _show_live(run, _phase(state))
    show.cautions(state["warnings"])


def _pause_button(run: RunClient, state: Document) -> bool:
    text = "Resume: the machine starts" if state["paused"] else "Pause"
    return st.button(
        text,
        key=f"{text} {run.run_id}",
        type="primary" if state["paused"] else "secondary",
        disabled=bool(state["prompt"]),
    )


def _next_steps(run: RunClient, state: Document) -> None:
    if state["time_s"] and st.button("Open the results", type="primary"):
        go_to("runs", run=run.run_id)
    if state["status"] == "complete" and st.button("Issue the report"):
        go_to("reports", run=run.run_id)
    if st.button("New test"):
        go_to_new_test()


def go_to_new_test() -> NoReturn:
    allow_again("start")
    go_to("bench", new="1")


def _has_settled(run: RunClient, state: Document) -> bool:
    """The second half of a double click must not start the machine by the button that has just appeared."""
    showing = run.run_id, _phase(state)
    if st.session_state.get("controls", (None,))[0] != showing:
        st.session_state["controls"] = showing, time.monotonic()
    return bool(time.monotonic() - st.session_state["controls"][1] > DOUBLE_CLICK)


def _phase(state: Document) -> tuple[object, ...]:
    """When this changes, so do the controls, which are outside the part that refreshes."""
    return state["status"], state["paused"], (state["prompt"] or {}).get("number")


@refreshed
def _show_live(run: RunClient, phase: tuple[object, ...]) -> None:
    state = run.state(show.units())
    if state["activity"] == "unresponsive":  # the rest of its state is then old
        show.banner(Tone.BAD, "NO REPLY", _NO_REPLY)
        return
    if _phase(state) != phase:
        st.rerun()
    notices = [_ACTIVITIES[state["activity"]]] if state["activity"] in _ACTIVITIES else []
    notices += [
        (Tone.CAUTION, "OPEN", f'Close "{name}" before the machine can start.')
        for name in state["open_contacts"]
    ]
    st.html(readouts_html(state, "".join(show.banner_html(*notice) for notice in notices)))
    show_traces(run)


def _ask(run: RunClient, prompt: Document, is_settled: bool) -> None:
    with st.form(f"prompt {run.run_id} {prompt['number']}"):
        show.banner(Tone.CAUTION, "MEASURE", prompt["text"])
        values = "The value" if prompt["count"] == 1 else f"{prompt['count']} values, with spaces between,"
        default = (
            f"Empty takes the gauge's {prompt['default']}" if prompt["default"] else "Empty: not measured"
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = st.text_input(
                show.label(f"{values} and the unit, such as {prompt['unit']}"),
                key=f"answer {run.run_id} {prompt['number']}",
                placeholder=default,
                autocomplete="off",
            )
            text = "Hands clear: go on" if prompt["starts_machine"] else "Enter"
            sent = st.form_submit_button(text, type="primary", key=f"send {run.run_id} {prompt['number']}")
        if sent and is_settled:
            with show.problems():
                run.answer(prompt["number"], typed)
                st.rerun()


def _show_end(run: RunClient, state: Document) -> None:
    if state["status"] == "complete":
        show.banner(Tone.GOOD, "COMPLETE", "Every step ran. The machine may still be hot.")
        with show.problems():
            show_answer(library.evaluation_of(run.run_id))
    else:
        show.banner(Tone.BAD, state["status"].upper(), state["reason"] or "")
        show.hint(_AFTER_AN_END[state["status"]])
    if len(run.history()["time"]):
        show_traces(run)
