"""Lab: its identity, specimens, sensors and calibrations, and the log of changes."""

from functools import partial

import streamlit as st

from labstore.catalogue import specimens
from labstore.catalogue.identity import change_lab
from labstore.catalogue.log import particulars, read_log
from labstore.exhibits import Scale, Table
from labstore.home import home
from labstore.kinds import LENGTH, MASS, UnitSystem
from labstore.lab import Paper, load_lab, logo_of
from labstore.units import parse
from ui.app import rows, show
from ui.app.calibrations import show_calibrations, show_new_calibration
from ui.app.exhibits import show_table
from ui.app.once import once
from ui.app.signing_in import sign_out, signed_in_name
from ui.app.tabs import show_tabs

_MEASURED = {"thickness": LENGTH, "mass": MASS, "width": LENGTH, "length": LENGTH}


def show_page() -> None:
    views = {
        "Identity and units": _identity,
        "Specimens": _specimens,
        "Sensors and calibrations": show_calibrations,
        "New calibration": show_new_calibration,
        "Log of changes": _log,
    }
    show_tabs("lab", views)


def _identity() -> None:
    lab = load_lab()
    form, aside = st.columns([3, 2], gap="large")
    with form, st.form("identity", border=False):
        name = st.text_input("The lab's name", lab.name or "")
        address = st.text_area("Address", lab.address or "", height=90)
        picture = st.file_uploader("Logo", type=["png", "jpg", "jpeg"], max_upload_size=10)
        left, middle, right = st.columns(3)
        units = left.radio(
            "Units", list(UnitSystem), list(UnitSystem).index(lab.units), str.upper, horizontal=True
        )
        paper = middle.radio(
            "Paper", list(Paper), list(Paper).index(lab.paper), str.capitalize, horizontal=True
        )
        prefix = right.text_input("Report numbers start with", lab.report_prefix)
        if st.form_submit_button("Save", type="primary"):
            with show.problems():
                logo = picture.getvalue() if picture else None
                lab = change_lab(
                    picture=logo, name=name, address=address, units=units, paper=paper, report_prefix=prefix
                )
                show.success("Saved. Reports that were issued before stay as they are.")
    with aside:
        if logo := logo_of(lab):
            st.image(logo, width=200)
        show.subheading("The data folder")
        show.text(str(home()))
        show.caption("Put rig files into its rigs/, scripts into procedures/ and setup files into setups/.")
        if signed_in_name():
            st.button("Sign out", on_click=sign_out)


def _specimens() -> None:
    listing, adding = st.columns([2, 1], gap="large")
    with adding, st.form("specimen"), show.problems():
        _specimen_form()
    with listing:
        _specimen_list()


def _specimen_form() -> None:
    show.subheading("Add or amend a specimen")
    name, cells = st.text_input("Name"), show.cells(2)
    material, lot, customer, notes = (
        next(cells).text_input(title) or None for title in ("Material", "Lot", "Customer", "Notes")
    )
    what = next(cells).selectbox("Measurement", _MEASURED)
    typed = next(cells).text_input("Values with units", placeholder="6.10 mm; 6.12 mm")
    if not st.form_submit_button("Save", type="primary"):
        return
    values = [value for value in typed.split(";") if value.strip()]
    for value in values:  # before anything is stored
        parse(value, _MEASURED[what])
    kept = specimens.save_specimen(name, material, lot, customer=customer, notes=notes)
    if values:
        measure = partial(specimens.add_measurement, kept.id, what, values, _MEASURED[what], signed_in_name())
        once("measure", (kept.id, what, typed), measure)
    show.success(f'"{kept.name}" is saved.')


def _specimen_list() -> None:
    found = specimens.list_specimens(page=rows.page_number("specimens", None), size=15)
    if not found.rows:
        show.hint("There are no specimens yet. Add one here, or name one when you start or import a test.")
        return
    measured = specimens.measurements_by_specimen(specimen.id for specimen in found.rows)
    cells = []
    for one in found.rows:
        taken = "\n".join(show.measurement(m.name, m.values, m.unit) for m in measured.get(one.id, []))
        cells.append([one.name, one.material, one.lot, one.customer, one.notes, taken or None])
    titles = ("Specimen", "Material", "Lot", "Customer", "Notes", "Measurements")
    show_table(Table("", [Scale(title) for title in titles], cells))
    rows.show_pager("specimens", None, more=found.more)


def _log() -> None:
    about = st.text_input("About", placeholder="Such as: report, calibration, or a run's id", width=420)
    found = read_log(about or None, rows.page_number("log", about), 25)
    if not found.rows:
        show.hint(
            "Nothing is logged under that."
            if about
            else "Nothing yet. Every change to the records is listed here."
        )
        return
    cells = [
        [
            show.moment(entry.at),
            entry.person or entry.account,
            entry.action,
            entry.subject,
            particulars(entry),
        ]
        for entry in found.rows
    ]
    show_table(Table("", [Scale(title) for title in ("When", "Who", "Did", "To", "Details")], cells))
    rows.show_pager("log", about, more=found.more)
