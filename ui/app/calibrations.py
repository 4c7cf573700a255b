"""Sensors and their calibrations."""

from typing import Any

import streamlit as st

from labstore.catalogue.calibrations import Standing, calibration_history
from labstore.catalogue.sensors import list_sensors
from labstore.errors import InputError
from labstore.exhibits import Scale, Table
from procedures.calibration.exhibits import calibration_exhibits
from procedures.calibration.in_force import today
from procedures.calibration.sheet import enter, fit_sheet, withdraw
from rig.bench import Rig
from rig.loading import load_rig
from ui.app import library, rows, show
from ui.app.exhibits import show_exhibits, show_table
from ui.app.once import once
from ui.app.signing_in import signed_in_name

_COLUMNS = {"Sensor": 1.5, "Rig": 2, "Input": 1.2, "Certificate": 1.3, "Calibrated": 1, "Due": 1, "State": 1}
_IN_FORCE = ("valid", "expired")


def show_calibrations() -> None:
    history = calibration_history(today())
    if not history:
        show.hint(
            "No sensor has a calibration yet, and every report will say so. Enter one under New calibration."
        )
        return
    history.sort(key=lambda standing: standing.state not in _IN_FORCE)
    end = rows.PAGE_SIZE * rows.page_number("calibrations", None)
    listed = history[end - rows.PAGE_SIZE : end]
    if (place := rows.chosen_row("calibrations", _COLUMNS, [_cells(one) for one in listed])) is not None:
        st.session_state["calibration"] = listed[place].calibration.id
    rows.show_pager("calibrations", None, more=end < len(history))
    if opened := next((s for s in listed if s.calibration.id == st.session_state.get("calibration")), None):
        _show_one(opened)
    sensors = [[s.name, s.role.replace("_", " "), s.rig, s.input] for s in list_sensors()]
    show_table(Table("Sensors", [Scale(title) for title in ("Sensor", "Measures", "Rig", "Input")], sensors))


def _cells(standing: Standing) -> list[str | None]:
    one, state = standing.calibration, "EXPIRED" if standing.state == "expired" else standing.state
    return [one.sensor, one.rig, one.input, one.certificate, str(one.calibrated_on), str(one.due_on), state]


def _show_one(standing: Standing) -> None:
    calibration = standing.calibration
    show_exhibits(calibration_exhibits(calibration), "calibration")
    if standing.state == "withdrawn":
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        reason = st.text_input("Why it must no longer be used", key=f"withdrawal {calibration.id}", live=True)
        wanted = st.button("Withdraw it", disabled=not reason.strip())
    if wanted:
        withdraw(calibration.id, reason)
        st.rerun()


def show_new_calibration() -> None:
    entering, result = st.columns(2, gap="large")
    with entering:
        rig = load_rig(library.rig_field("calibrated rig"))
        sheet = _sheet(rig)
        typed = st.text_area(
            "Points, one a line: reference; indicated", placeholder="0 N; 0.4 N\n500 N; 501.2 N", height=150
        )
    with result, show.problems():
        if not (typed.strip() and {"certificate", "calibrated_on", "due_on"} <= sheet.keys()):
            show.hint(
                "Fill in the certificate, its dates and its points. You see the fit before it is stored."
            )
            return
        tables = sheet | {"points": _points(typed)}
        calibration = fit_sheet(tables, rig, "The calibration")
        exhibits = calibration_exhibits(calibration)
        if st.button("Store this calibration", type="primary"):
            once("calibrate", repr((rig.spec.name, tables)), lambda: enter(calibration))
            show.success("Stored. It is in force from the next run on.")
        show_exhibits(exhibits, "new calibration")


def _sheet(rig: Rig) -> dict[str, Any]:
    """The keys of a calibration sheet that were filled in, but for its points."""
    inputs, cells = [name for name, channel in rig.spec.inputs.items() if channel.role], show.cells(3)
    sheet = {
        "input": next(cells).selectbox("Input", inputs),
        "sensor": next(cells).text_input("Sensor", placeholder="Make and serial number"),
        "certificate": next(cells).text_input("Certificate"),
        "calibrated_on": next(cells).date_input("Calibrated on", None, format="YYYY-MM-DD"),
        "due_on": next(cells).date_input("Due on", None, format="YYYY-MM-DD"),
        "calibrated_by": next(cells).text_input("Calibrated by", signed_in_name() or ""),
        "relative_uncertainty": next(cells).text_input(
            "Uncertainty, of reading", placeholder="Such as 0.25 %"
        ),
        "absolute_uncertainty": next(cells).text_input("Uncertainty, absolute", placeholder="Such as 0.5 N"),
        "coverage_factor": next(cells).number_input("Coverage factor", 1.0, 5.0, 2.0, 0.1),
        "degree": next(cells).selectbox("Degree of the fit", (1, 2, 3)),
    }
    return {key: value for key, value in sheet.items() if value}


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
