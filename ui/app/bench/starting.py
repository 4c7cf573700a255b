"""Choosing a test and starting it."""

from functools import partial
from pathlib import Path

import streamlit as st

from labstore.errors import InputError
from labstore.importers.preview import setup_text
from labstore.opening import setup_tables
from labstore.setupfile import merge_setups
from labstore.units import format_duration
from procedures.registry import built_in, built_in_names, usual_procedures
from procedures.running.request import PreparedRun, RunRequest
from procedures.scripts import is_script, plan_of
from rig.loading import SIMULATED_PREFIX, load_rig
from rig.remote.client import RunClient, find_runs
from rig.sim.lining import built_in_linings
from ui import wording
from ui.app import library, show, uploads
from ui.app.bench.checks import forget_devices, show_checks
from ui.app.exhibits import show_table
from ui.app.once import once
from ui.app.parameter_form import parameter_form
from ui.app.places import go_to
from ui.app.signing_in import signed_in_name
from ui.app.specimens import specimen_fields
from ui.launch import launch_run

_SPEEDS = {"Real time": "1", "10 times": "10", "100 times": "100", "As fast as possible": "max"}
_WITH_LININGS = ("sim:chase", "sim:dyno", "sim:dyno_drum")


def show_start() -> None:
    choosing, checking = st.columns([5, 6], gap="large")
    with choosing, show.problems():
        show.heading("New test")
        request, speed = _choose()
        with checking, show.problems():
            _show_plan(request, request.prepare(), speed)


def _choose() -> tuple[RunRequest, str | None]:
    left, right = st.columns(2)
    with left:
        rig = library.rig_field("rig")
    with right:
        procedure = _procedure_field(rig)
    specimen = specimen_fields("bench")
    left, right = st.columns(2)
    person = signed_in_name()
    operator = left.text_input("Operator", person or "", key=f"operator {person}", persist_state="session")
    with right:
        setup = setup_tables(library.setup_field("Setup file", "None", "bench setup"))
    speed = material = None
    if rig.startswith(SIMULATED_PREFIX):
        left, right = st.columns(2)
        speed = _SPEEDS[left.selectbox("Speed of the simulation", _SPEEDS, index=2)]
        if rig in _WITH_LININGS:
            material = right.selectbox("Simulated lining", built_in_linings(), None, placeholder="The usual")
    chosen = plan_of(procedure).procedure if is_script(procedure) else built_in(procedure)
    request = RunRequest(
        procedure,
        rig,
        parameter_form(chosen, setup.get("parameters", {}), "bench"),
        uploads.keep("setup.toml", setup_text(merge_setups(setup, {"specimen": specimen})).encode()),
        operator=operator.strip() or None,
        material=material,
    )
    return request, speed


def _procedure_field(rig: str) -> str:
    """A built-in procedure's name or a script's path. Those that suit the rig come first."""
    offered = {name: built_in(name).title for name in usual_procedures(load_rig(rig).spec)}
    offered |= {str(path): name for name, path in library.files_in("procedures", ".py").items()}
    offered |= {name: built_in(name).title for name in built_in_names()}
    return st.selectbox(
        "Procedure", offered, format_func=offered.__getitem__, key=f"procedure {rig}", persist_state="session"
    )


def _show_plan(request: RunRequest, prepared: PreparedRun, speed: str | None) -> None:
    plan, simulated = prepared.plan, prepared.rig.free_running
    show.heading("Before the start", f"about {format_duration(plan.timing.expected)} of test time")
    passed = show_checks(prepared)
    with st.container(horizontal=True, vertical_alignment="center"):
        # Keyed by the rig: what was seen at one machine says nothing of the next.
        confirmed = simulated or st.checkbox(
            "The specimen is in and the guard is closed", key=f"confirmed {request.rig}"
        )
        ready = passed and confirmed
        clicked = st.button("Start the test", type="primary", disabled=not ready, width=200, key="start")
        if not simulated:
            st.button("Check again", on_click=forget_devices)
    if clicked and ready:
        forget_devices()
        with st.spinner("Starting…"):
            run = once("start", None, partial(_start, request, prepared.rig.spec.name, speed))
        go_to("bench", run=run.run_id)
    with st.expander("Schedule", expanded=True):
        show_table(wording.schedule_table(plan, brief=True), titled=False)
        show.caption(plan.procedure.standing)


def _start(request: RunRequest, rig_name: str, speed: str | None) -> RunClient:
    if busy := next((run for run in find_runs() if run.rig == rig_name), None):
        raise InputError(f"{rig_name} is running {busy.run_id}. Wait for it to end, or stop it.")
    options: dict[str, str | Path | None] = {
        "rig": request.rig,
        "setup": request.setup,
        "operator": request.operator,
        "material": request.material,
        "speed": speed,
    }
    arguments = [f"--{name}={value}" for name, value in options.items() if value]
    settings = [f"--set={name}={value}" for name, value in request.settings.items()]
    return launch_run([request.procedure, *arguments, *settings])
