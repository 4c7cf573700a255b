"""Runs: find a test, and open it."""

import streamlit as st

from labstore.catalogue.runs import RunFilter, search_runs
from labstore.catalogue.specimens import list_lots, list_materials
from labstore.recording.format import Origin, Status
from procedures.cataloguing import catch_up
from procedures.registry import built_in_names
from ui.app import library, rows, show
from ui.app.places import go_to
from ui.app.run_page import show_run_page

_COLUMNS = {
    "Started": 1.25,
    "Procedure": 0.8,
    "Specimen": 1.6,
    "Lot": 0.8,
    "Result": 3,
    "Standing": 1.1,
    "Origin": 0.9,
}


def show_page() -> None:
    if run_id := st.query_params.get("run"):
        show_run_page(run_id)
        return
    show.heading("Runs")
    with show.problems():
        show.cautions(catch_up())
        _show_catalogue()
    samples = library.samples()
    show.subheading("Sample recordings (simulated)")
    with st.container(horizontal=True):
        for run_id, description in samples.items():
            if st.button(show.label(description)):
                go_to("runs", run=run_id)


def _filter() -> RunFilter:
    search, *others, days = st.columns([2, 1, 1, 1, 1, 1, 1.6])
    options = {
        "procedure": built_in_names(),
        "material": [material.name for material in list_materials()],
        "lot": list(dict.fromkeys(lot.name for lot in list_lots())),
        "origin": list(map(str, Origin)),
        "status": list(map(str, Status)),
    }
    text = search.text_input(
        "Search", placeholder="Any part of a name or an id", key="search", persist_state="session"
    )
    chosen = {
        name: column.selectbox(
            name.capitalize(),
            known,
            index=None,
            placeholder="Any",
            key=f"filter {name}",
            persist_state="session",
        )
        for column, (name, known) in zip(others, options.items(), strict=True)
    }
    span = days.date_input("Days", value=[], format="YYYY-MM-DD")
    since, until = (span[0], span[-1]) if isinstance(span, tuple) and span else (None, None)
    return RunFilter(text or None, **chosen, since=since, until=until)


def _show_catalogue() -> None:
    wanted = _filter()
    found = search_runs(wanted, rows.page_number("runs", wanted), rows.PAGE_SIZE)
    if not found.rows:
        none_yet = (
            "There are no runs yet. Start one on the Bench page, import a file, or open a sample below."
        )
        show.hint(
            none_yet if wanted == RunFilter() else "No run matches. Clear a filter, or search for less."
        )
        return
    cells = [
        [
            show.moment(run.started),
            run.procedure,
            run.specimen,
            run.lot,
            run.headline,
            run.conformance if run.status == Status.COMPLETE else run.status,
            "SIMULATED" if run.origin == Origin.SIMULATED else run.origin,
        ]
        for run in found.rows
    ]
    if (place := rows.chosen_row("runs", _COLUMNS, cells)) is not None:
        go_to("runs", run=found.rows[place].id)
    rows.show_pager("runs", wanted, more=found.more)
