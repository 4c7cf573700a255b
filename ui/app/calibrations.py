"""Sensors and their calibrations."""

from datetime import timedelta

import streamlit as st

from labstore.catalogue.calibrations import calibration_history
from labstore.catalogue.sensors import list_sensors
from labstore.errors import InputError
from labstore.exhibits import Scale, Table
from procedures.calibration.exhibits import calibration_exhibits
from procedures.calibration.in_force import today
from procedures.calibration.sheet import enter, fit_sheet, withdraw
from rig.loading import load_rig
from ui.app import library, rows, show
from ui.app.exhibits import show_exhibits, show_table
from ui.app.once import once
from ui.app.signing_in import signed_in_name

_COLUMNS = {"Sensor": 1.5, "Rig": 2, "Input": 1.2, "Certificate": 1.3, "Calibrated": 1, "Due": 1, "State": 1}


def show_calibrations() -> None:
    history = calibration_history(today())
    if not history:
        show.hint(
            "No sensor has a calibration yet, and every report will say so. Enter one under New calibration."
        )
        return
    cells = [
        [
            c.sensor,
            c.rig,
            c.input,
            c.certificate,
            str(c.calibrated_on),
            str(c.due_on),
            state.upper() if state == "expired" else state,
        ]
        for c, state in ((standing.calibration, standing.state) for standing in history)
    ]
    if (place := rows.chosen_row("calibrations", _COLUMNS, cells)) is not None:
        st.session_state["calibration"] = history[place].calibration.id
    opened = next((s for s in history if s.calibration.id == st.session_state.get("calibration")), None)
    if opened:
        show_exhibits(calibration_exhibits(opened.calibration), "calibration")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            reason = st.text_input("Why it must no longer be used", key=f"withdrawal {opened.calibration.id}")
            wanted = st.button("Withdraw it", disabled=not reason.strip())
        if wanted:
            withdraw(opened.calibration.id, reason)
            st.rerun()
    sensors = [[s.name, s.role.replace("_", " "), s.rig, s.input] for s in list_sensors()]
    show_table(Table("Sensors", [Scale(title) for title in ("Sensor", "Measures", "Rig", "Input")], sensors))


def show_new_calibration() -> None:
    entering, result = st.columns(2, gap="large")
    with entering:
        rigs, (left, middle, right) = library.rigs(), st.columns(3)
        rig = load_rig(rigs[left.selectbox("Rig", rigs)])
        with_roles = [name for name, channel in rig.spec.inputs.items() if channel.role]
        sheet = {
            "input": middle.selectbox("Input", with_roles),
            "sensor": right.text_input("Sensor", placeholder="Make and serial number"),
            "certificate": left.text_input("Certificate"),
            "calibrated_on": middle.date_input("Calibrated on", today(), format="YYYY-MM-DD"),
            "due_on": right.date_input("Due on", today() + timedelta(days=365), format="YYYY-MM-DD"),
            "relative_uncertainty": left.text_input("Uncertainty, of reading", placeholder="0.25 %"),
            "absolute_uncertainty": middle.text_input("Uncertainty, absolute", placeholder="0.5 N"),
            "coverage_factor": right.number_input("Coverage factor", 1.0, 5.0, 2.0, 0.1),
            "calibrated_by": left.text_input("Calibrated by", signed_in_name() or ""),
            "degree": middle.selectbox("Degree of the fit", (1, 2, 3)),
        }
        typed = st.text_area(
            "Points, one a line: reference; indicated", placeholder="0 N; 0.4 N\n500 N; 501.2 N", height=170
        )
    with result, show.problems():
        if not typed.strip() or not sheet["certificate"]:
            show.hint("Fill in the certificate and its points. You see the fit before it is stored.")
            return
        tables = {key: value for key, value in sheet.items() if value} | {"points": _points(typed)}
        calibration = fit_sheet(tables, rig, "The calibration")
        exhibits = calibration_exhibits(calibration)
        if st.button("Store this calibration", type="primary"):
            once("calibrate", repr(tables), lambda: enter(calibration))
            show.success("Stored. It is in force from the next run on.")
        show_exhibits(exhibits, "new calibration")


def _points(typed: str) -> list[dict[str, str]]:
    points = []
    for number, line in enumerate(typed.splitlines(), start=1):
        values = line.replace("\t", ";").split(";")
        if line.strip() and len(values) != 2:
            raise InputError(
                f'Line {number} of the points needs two values with units, as in "500 N; 501.2 N".'
            )
        points += [{"reference": values[0], "indicated": values[1]}] if line.strip() else []
    return points
