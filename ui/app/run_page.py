"""One test: its answer first, and then all that lies behind it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from labstore.errors import InputError
from labstore.exhibits import Fact
from labstore.exporters.samples import export_samples
from labstore.importers.held import imported_in
from labstore.recording.format import Status
from labstore.source import Source
from procedures.evaluation import Evaluation
from procedures.result_tables import export_results
from ui import wording
from ui.app import library, show, traces, uploads
from ui.app.events import show_events
from ui.app.exhibits import show_chart, show_exhibits, show_table
from ui.app.findings import identity_of, show_answer
from ui.app.places import go_to
from ui.app.tabs import show_tabs


def show_run_page(run_id: str) -> None:
    source = library.source_of(run_id)
    if source.status is Status.RUNNING:
        show.hint("This test is still running. Its results come when it ends.")
        if st.button("Watch it", type="primary"):
            go_to("bench", run=run_id)
        return
    try:
        evaluation = library.evaluation_of(run_id)
    except InputError as error:
        show.heading("Run", run_id)
        show.problem(f"It cannot be evaluated. {error}")
        traces.show_zoomable(source, run_id)
        show_events(source)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        show.heading(evaluation.plan.procedure.title, source.setup.specimen.name or run_id)
        _actions(run_id, evaluation)
    show_answer(evaluation)
    views = {
        "Summary": partial(_show_summary, evaluation),
        "Curves and tables": partial(_show_chapter, evaluation, run_id),
        "One application": partial(traces.show_application, source, evaluation, run_id),
        "Raw traces": partial(traces.show_zoomable, source, run_id),
        f"Deviations ({len(evaluation.deviations)})": partial(_show_audit, evaluation),
        "Events": partial(show_events, source),
        "Method": partial(_show_method, evaluation),
    }
    if not traces.applications_of(evaluation):
        del views["One application"]
    show_tabs(f"view {run_id}", views)


def _actions(run_id: str, evaluation: Evaluation) -> None:
    if st.button("Report", type="primary"):
        go_to("reports", run=run_id)
    if _has_time(evaluation.source) and st.button("Replay"):
        go_to("bench", replay=run_id)
    name = uploads.plain_file_name(run_id)
    with st.popover("Export"):
        exports: dict[str, tuple[str, Callable[[Path], object]]] = {
            "Results for Excel": (f"{name}-results.xlsx", partial(export_results, evaluation)),
            "Samples as CSV": (f"{name}.csv", partial(export_samples, evaluation.source.path)),
            "Samples as Parquet": (f"{name}.parquet", partial(export_samples, evaluation.source.path)),
            "Samples as TDMS": (f"{name}.tdms", partial(export_samples, evaluation.source.path)),
        }
        for text, (file_name, write) in exports.items():
            st.download_button(
                text, partial(_exported, file_name, write), file_name, on_click="ignore", width="stretch"
            )


def _has_time(source: Source) -> bool:
    """A log sheet has none."""
    imported = imported_in(source.manifest) if source.manifest else None
    return imported is None or imported.timed


def _exported(file_name: str, write: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(scratch) / file_name)
        return (Path(scratch) / file_name).read_bytes()


def _show_summary(evaluation: Evaluation) -> None:
    chart, facts = st.columns([3, 2], gap="large")
    with chart:
        if evaluation.findings.overview:
            show_chart(evaluation.findings.overview, "overview", height=370)
        else:
            show.hint("The test did not get far enough for its chart. See its raw traces and its deviations.")
    with facts:
        show.facts([*evaluation.findings.summary, *identity_of(evaluation)])
        show.cautions(evaluation.warnings)


def _show_chapter(evaluation: Evaluation, run_id: str) -> None:
    chapters = evaluation.findings.chapters
    if not chapters:
        show.hint("There is nothing beyond the summary. See the raw traces.")
        return
    place = st.pills(
        "Chapter",
        range(len(chapters)),
        format_func=lambda place: show.label(chapters[place].title),
        default=0,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        key=f"chapter {run_id}",
    )
    show_exhibits(chapters[place].exhibits, f"chapter {place}")


def _show_audit(evaluation: Evaluation) -> None:
    if evaluation.deviations:
        show_table(wording.deviation_table(evaluation), titled=False)
    else:
        show.text(wording.conformance_sentence(evaluation))


def _show_method(evaluation: Evaluation) -> None:
    findings, plan = evaluation.findings, evaluation.plan
    for paragraph in (*findings.method, plan.procedure.standing):
        show.text(paragraph)
    used = [Fact(use.role.label.capitalize(), f"{use.column} [{use.unit}]") for use in findings.data.columns]
    left_out = [
        Fact("Rows left out", f"{count}: {why}") for why, count in findings.data.rows_left_out.items()
    ]
    show.subheading("Data")
    show.facts([Fact("SHA-256", evaluation.source.sha256), *used, *left_out])
    if findings.audited and findings.scheduled:
        show_table(wording.schedule_table(plan, brief=True))
    show_table(wording.parameter_table(plan))
