"""Choosing a test, checking that it can run, and starting it."""

import time
from functools import partial
from pathlib import Path

import streamlit as st

from labstore.errors import InputError
from labstore.importers.preview import setup_text
from labstore.setupfile import merge_setups
from labstore.tomlfile import read_toml
from labstore.units import format_duration
from procedures.parameters import Standing
from procedures.registry import built_in, built_in_names, usual_procedures
from procedures.running.readiness import Check, checks_before
from procedures.running.request import PreparedRun, RunRequest
from procedures.scripts import is_script, plan_of
from rig.loading import SIMULATED_PREFIX, load_rig
from rig.remote.client import RunClient, find_runs
from rig.sim.lining import built_in_linings
from ui import wording
from ui.app import library, show
from ui.app.exhibits import show_table
from ui.app.once import once
from ui.app.places import go_to
from ui.app.show import Tone
from ui.app.signing_in import signed_in_name
from ui.app.specimens import specimen_fields
from ui.launch import launch_run

_SPEEDS = {"Real time": "1", "10 times": "10", "100 times": "100", "As fast as possible": "max"}
_DEVICE_CHECKS_LAST = 20.0  # s
_WITH_LININGS = ("sim:chase", "sim:dyno", "sim:dyno_drum")


def show_start() -> None:
    choosing, checking = st.columns([5, 6], gap="large")
    with choosing, show.problems():
        show.heading("New test")
        request, speed = _choose()
        with checking, show.problems():
            prepared = request.prepare()
            _show_plan(request, prepared, speed)


def _choose() -> tuple[RunRequest, str | None]:
    rigs, setups = library.rigs(), library.files_in("setups", ".toml")
    left, right = st.columns(2)
    rig = left.selectbox(
        "Rig", rigs, format_func=partial(_rig_name, rigs), key="rig", persist_state="session"
    )
    scripts = library.files_in("procedures", ".py")
    usual = usual_procedures(load_rig(rigs[rig]).spec)
    names = [*usual, *scripts, *(name for name in built_in_names() if name not in usual)]
    name = right.selectbox("Procedure", names, format_func=_procedure_name, key=f"procedure {rig}")
    procedure = str(scripts.get(name, name))
    specimen = specimen_fields("bench")
    left, right = st.columns(2)
    operator = left.text_input("Operator", signed_in_name() or "", key="operator", persist_state="session")
    setup = right.selectbox(
        "Setup file", setups, index=None, placeholder="None" if setups else "None in setups/"
    )
    speed = material = None
    if rig.startswith(SIMULATED_PREFIX):
        left, right = st.columns(2)
        speed = _SPEEDS[left.selectbox("Speed of the simulation", _SPEEDS, index=2)]
        if rig in _WITH_LININGS:
            material = right.selectbox(
                "Simulated lining", built_in_linings(), index=None, placeholder="The usual"
            )
    tables = merge_setups(read_toml(setups[setup]) if setup else {}, {"specimen": specimen})
    settings = _parameters(procedure, {key: str(v) for key, v in tables.get("parameters", {}).items()})
    setup_file = library.keep_upload("setup.toml", setup_text(tables).encode())
    return RunRequest(procedure, rigs[rig], settings, setup_file, None, operator or None, 0, material), speed


def _rig_name(rigs: dict[str, str], rig: str) -> str:
    return load_rig(rigs[rig]).spec.name if rig.startswith(SIMULATED_PREFIX) else rig


def _procedure_name(name: str) -> str:
    return name if is_script(name) else built_in(name).title


def _parameters(procedure: str, preset: dict[str, str]) -> dict[str, str]:
    """Those that the operator changed. A change to any but the lab's own is a modification."""
    owner = plan_of(procedure).procedure if is_script(procedure) else built_in(procedure)
    declared = owner.parameters.declared()
    changed: dict[str, str] = {}
    own = [name for name, parameter in declared.items() if parameter.standing is Standing.LAB]
    groups = {"Test conditions": own, "Modify the procedure": [name for name in declared if name not in own]}
    for title, names in groups.items():
        if not names:
            continue
        with st.expander(title):
            columns = st.columns(2)
            for place, name in enumerate(names):
                parameter, column = declared[name], columns[place % 2]
                text, default = show.label(parameter.description), preset.get(name, parameter.default)
                key = f"{procedure} {name} {default}"
                if default in parameter.options:
                    typed = column.selectbox(
                        text, parameter.options, parameter.options.index(default), key=key
                    )
                else:
                    typed = column.text_input(text, default, key=key)
                changed |= {name: typed} if typed != default else {}
    return changed


def _show_plan(request: RunRequest, prepared: PreparedRun, speed: str | None) -> None:
    plan, simulated = prepared.plan, prepared.rig.free_running
    show.heading("Before the start", f"about {format_duration(plan.timing.expected)} of test time")
    checks = _checks(request, prepared)
    st.html("".join(show.banner_html(Tone.GOOD if c.passed else Tone.BAD, c.name, c.detail) for c in checks))
    if prepared.warnings:
        show.banner(Tone.CAUTION, "Calibration", "\n".join(prepared.warnings))
    else:
        show.banner(
            Tone.GOOD, "Calibration", "A simulated machine needs none." if simulated else "All are valid."
        )
    if unguarded := prepared.rig.spec.unguarded:
        show.banner(Tone.CAUTION, "Watchdog", f"None guards {', '.join(unguarded)}. Stay with the machine.")
    if modified := plan.parameters.modified():
        show.banner(Tone.CAUTION, "Modified", f"The report will list as deviations: {', '.join(modified)}.")
    with st.container(horizontal=True, vertical_alignment="center"):
        confirmed = simulated or st.checkbox("The specimen is in and the guard is closed")
        ready = confirmed and all(check.passed for check in checks)
        start = st.button("Start the test", type="primary", disabled=not ready, width=200, key="start")
        if not simulated and st.button("Check again"):
            st.session_state.pop("device checks", None)
            st.rerun()
    if start and ready:
        st.session_state.pop("device checks", None)
        with st.spinner("Starting…"):
            run = once("start", None, partial(_start, request, prepared.rig.spec.name, speed))
        go_to("bench", run=run.run_id)
    with st.expander("Schedule", expanded=True):
        show_table(wording.schedule_table(plan, brief=True), titled=False)
        show.caption(plan.procedure.standing)


def _checks(request: RunRequest, prepared: PreparedRun) -> list[Check]:
    """The devices are not asked at every keystroke. The run itself checks them again."""
    checks = checks_before(prepared, connect=prepared.rig.free_running)
    if prepared.rig.free_running or not all(check.passed for check in checks):
        return checks
    rig_file, asked_at, answers = st.session_state.get("device checks", ("", 0.0, []))
    if rig_file != prepared.rig.text or time.monotonic() - asked_at > _DEVICE_CHECKS_LAST:
        with st.spinner("Asking the devices…"):
            answers = checks_before(prepared)[len(checks) :]
        st.session_state["device checks"] = prepared.rig.text, time.monotonic(), answers
    return [*checks, *answers]


def _start(request: RunRequest, rig_name: str, speed: str | None) -> RunClient:
    if busy := next((run for run in find_runs() if run.state()["rig"] == rig_name), None):
        raise InputError(f"{rig_name} is running {busy.run_id}. Wait for it to end, or stop it.")
    options: dict[str, str | Path | None] = {
        "rig": request.rig,
        "setup": request.setup,
        "operator": request.operator,
        "material": request.material,
        "speed": speed,
    }
    arguments = [f"--{name}={value}" for name, value in options.items() if value]
    return launch_run(
        [request.procedure, *arguments, *(f"--set={k}={v}" for k, v in request.settings.items())]
    )
