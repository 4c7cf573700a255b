"""Compare: runs, lots and materials side by side, and control charts."""

from collections.abc import Sequence

import streamlit as st

from labstore.catalogue.runs import RunFilter, search_runs
from labstore.catalogue.specimens import list_lots, list_materials
from labstore.catalogue.tables import Run
from labstore.errors import InputError
from labstore.recording.format import Status
from procedures.reviews.comparison import Grouping, compare
from procedures.reviews.outcome import Outcome, outcome_of
from procedures.reviews.trend import FEWEST_TESTS, trend
from ui.app import library, show
from ui.app.findings import show_review
from ui.app.issuing import show_issuing
from ui.app.specifications import specification_field
from ui.app.tabs import show_tabs
from ui.reports.review import specification_in

_MOST_TESTS = 300


def show_page() -> None:
    show_tabs("compare", {"Side by side": _side_by_side, "Control charts": _control_charts})


def _choose(key: str, usual: Grouping, *, one_procedure: bool) -> tuple[Grouping, list[str]]:
    """The ids of the tests, each group's from its oldest."""
    left, right = st.columns([1, 3])
    by = left.segmented_control(
        "Choose",
        [Grouping.RUN, Grouping.LOT, Grouping.MATERIAL],
        default=usual,
        required=True,
        format_func=_plural,
        key=f"by {key}",
    )
    if by is Grouping.RUN:
        offered = library.choices()
    else:
        offered = {row.name: row.name for row in (list_lots() if by is Grouping.LOT else list_materials())}
    chosen = right.multiselect(
        _plural(by),
        offered,
        format_func=offered.__getitem__,
        placeholder=library.HOW_TO_CHOOSE if offered else "No test names one yet",
        key=f"{by} {key}",
    )
    if by is Grouping.RUN:
        return by, chosen
    runs = [run for name in chosen for run in _runs_of(by, name)]
    procedures = list(dict.fromkeys(run.procedure for run in runs))
    if one_procedure and len(procedures) > 1:
        procedure = st.selectbox("Procedure", procedures, key=f"procedure {key}", width=280)
        runs = [run for run in runs if run.procedure == procedure]
    return by, [run.id for run in runs]


def _plural(by: Grouping) -> str:
    return f"{by.capitalize()}s"


def _runs_of(by: Grouping, name: str) -> list[Run]:
    wanted = RunFilter(lot=name) if by is Grouping.LOT else RunFilter(material=name)
    found = search_runs(wanted, size=_MOST_TESTS)
    if found.more:
        show.cautions([f'Only the newest {_MOST_TESTS} tests of "{name}" are taken. The commands take all.'])
    usable = {
        run.id: run for run in reversed(found.rows) if run.status == Status.COMPLETE and run.conformance
    }
    if others := ", ".join(run.id for run in found.rows if run.id not in usable):
        show.cautions(
            [f'These runs of "{name}" are unfinished or have no result, and are left out: {others}.']
        )
    return list(usable.values())


def _outcomes(run_ids: Sequence[str]) -> list[Outcome]:
    outcomes, bar = [], st.empty()
    for place, run_id in enumerate(run_ids):
        bar.progress(place / len(run_ids), "Evaluating…")
        try:
            outcomes.append(_outcome(run_id, library.fingerprint(run_id)))
        except InputError as error:
            bar.empty()
            raise InputError(f"{run_id} cannot be evaluated. Choose runs without it. {error}") from error
    bar.empty()
    return outcomes


@st.cache_resource(max_entries=2000, show_spinner=False)
def _outcome(run_id: str, recording: library.Fingerprint) -> Outcome:
    return outcome_of(library.evaluation_of(run_id))


def _side_by_side() -> None:
    by, run_ids = _choose("comparison", Grouping.RUN, one_procedure=False)
    if len(run_ids) < 2:
        show.hint("Choose at least two tests, or the lots or materials that hold them. Try two samples.")
        return
    show_review(compare(_outcomes(run_ids), by), "comparison")
    show_issuing("comparison", run_ids, {"by": str(by), "results": []})


def _control_charts() -> None:
    _, run_ids = _choose("trend", Grouping.MATERIAL, one_procedure=True)
    left, right, _ = st.columns([1, 1, 2])
    with left:
        inputs = specification_field("trend")
    baseline = right.number_input("Tests that set the limits", FEWEST_TESTS, value=None, placeholder="All")
    if len(run_ids) < FEWEST_TESTS:
        show.hint(
            f"Choose a material, lots or runs with at least {FEWEST_TESTS} tests. A specification adds Cpk."
        )
        return
    show_review(trend(_outcomes(run_ids), specification_in(inputs), [], baseline), "trend")
    show_issuing("trend", run_ids, {"results": [], "baseline": baseline, **inputs})
