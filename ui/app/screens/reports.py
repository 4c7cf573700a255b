"""Reports: issue, find, revise and verify."""

from functools import partial

import streamlit as st

from labstore.catalogue.reports import list_reports, report_pdf, require_report
from procedures.evaluation import judged
from procedures.reviews.outcome import outcome_of
from procedures.reviews.qualification import qualify
from ui.app import issuing, library, rows, show
from ui.app.exhibits import show_table
from ui.app.findings import show_answer, show_review
from ui.app.places import go_to
from ui.app.show import Tone
from ui.app.specifications import show_specifications, specification_field
from ui.app.tabs import show_tabs
from ui.app.verifying import show_upload_to_verify, show_verification
from ui.reports.issuing.request import prepare_revision
from ui.reports.review import specification_in

_COLUMNS = {"Number": 1.2, "Issued": 1.1, "Title": 3.2, "Approved by": 1.2, "State": 1.8}


def show_page() -> None:
    if number := st.query_params.get("report"):
        _show_issued(number)
        return
    views = {
        "Issue a report": _issue,
        "Issued reports": _register,
        "Verify": show_upload_to_verify,
        "Five-test qualification": _qualify,
        "Specifications": show_specifications,
    }
    show_tabs("reports", views)


def _issue() -> None:
    asked = st.query_params.get("run")
    runs = library.choices(including=asked)
    runs = runs if asked is None or asked in runs else {asked: asked} | runs
    left, right = st.columns([2, 1])
    first = list(runs).index(asked) if asked else None
    run_id = left.selectbox(
        "Test", runs, first, runs.__getitem__, placeholder="Choose a run or a sample", key=f"test {asked}"
    )
    with right:
        inputs = specification_field("issue")
    if not run_id:
        show.hint(
            "Choose the test to report on. Runs appear here when they end, and files when they are imported."
        )
        return
    evaluation = library.evaluation_of(run_id)
    if specification := specification_in(inputs):
        evaluation = judged(evaluation, specification)
    show_answer(evaluation)
    if evaluation.judgement:
        show_table(evaluation.judgement.table())
    if earlier := [entry.report.number for entry in list_reports(run_id=run_id, size=5).rows]:
        show.caption(f"Issued for this test so far: {', '.join(earlier)}.")
    issuing.show_issuing("evaluation", [run_id], inputs)


def _register() -> None:
    text = st.text_input(
        "Search", placeholder="Any part of a number, a title or an approver's name", width=420
    )
    found = list_reports(text or None, page=rows.page_number("reports", text), size=rows.PAGE_SIZE)
    if not found.rows:
        show.hint(
            "No report matches. Search for less."
            if text
            else "None has been issued yet. Begin under Issue a report."
        )
        return
    cells = [
        [
            entry.report.number,
            show.moment(entry.report.issued),
            entry.report.title,
            entry.report.approver,
            f"superseded by {entry.superseded_by}" if entry.superseded_by else entry.state,
        ]
        for entry in found.rows
    ]
    if (place := rows.chosen_row("reports", _COLUMNS, cells)) is not None:
        go_to("reports", report=found.rows[place].report.number)
    rows.show_pager("reports", text, more=found.more)


def _show_issued(number: str) -> None:
    entry, pdf = require_report(number), report_pdf(number)
    report = entry.report
    with st.container(horizontal=True, vertical_alignment="center"):
        show.heading(f"Report {report.number}", report.title)
        issuing.download_pdf(report.number, pdf, primary=not entry.superseded_by)
    views = {"Pages": partial(issuing.show_pages, pdf), "Verify": partial(show_verification, pdf)}
    if entry.superseded_by:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.banner(Tone.BAD, "SUPERSEDED", f"Use {entry.superseded_by} in its place.")
            if st.button("Open that one", type="primary"):
                go_to("reports", report=entry.superseded_by)
    else:
        views["Revise"] = partial(_revise, report.number)
    if report.replaces:
        show.banner(Tone.PLAIN, "REVISION", f"It replaces {report.replaces}. Reason: {report.reason}")
    show_tabs(f"report {number}", views)


def _revise(number: str) -> None:
    show.caption("A revision works the results out anew from the same data, and supersedes this report.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        reason = st.text_input("Why it is revised", live=True).strip()
        setup = library.setup_field("Corrected setup file", "The same as before", "revision setup")
        approver = issuing.approver_field(number)
        preview = st.button("Preview", disabled=not reason)
        issue = st.button("Issue the revision", type="primary", disabled=not reason)
    prepare = partial(prepare_revision, number, reason, setup=setup, approver=approver)
    if issued := issuing.draft_or_issue(
        (number, reason, setup, approver), prepare, preview=preview, issue=issue
    ):
        go_to("reports", report=issued.number)


def _qualify() -> None:
    runs = library.choices("j661")
    chosen = st.multiselect(
        "Five J661 tests of one lining",
        runs,
        format_func=runs.__getitem__,
        max_selections=5,
        key="five tests",
        placeholder=library.HOW_TO_CHOOSE,
    )
    if len(chosen) < 5:
        show.hint(
            f"Choose {5 - len(chosen)} more. SAE J998 judges five complete tests that have no deviation."
        )
        return
    show_review(qualify([outcome_of(library.evaluation_of(run_id)) for run_id in chosen]), "qualification")
    issuing.show_issuing("qualification", chosen)
