"""Compare: runs, lots and materials side by side, and control charts."""

from collections.abc import Sequence

import streamlit as st

from labstore.catalogue.runs import RunFilter, search_runs
from labstore.catalogue.specimens import list_lots, list_materials
from labstore.errors import InputError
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


def _choose(key: str, usual: Grouping) -> tuple[Grouping, list[str]]:
    """The ids of the tests, each group's from its oldest."""
    groupings = [Grouping.RUN, Grouping.LOT, Grouping.MATERIAL]
    left, right = st.columns([1, 3])
    by = left.segmented_control(
        "Choose",
        groupings,
        default=usual,
        required=True,
        format_func=lambda g: f"{g.capitalize()}s",
        key=f"by {key}",
    )
    if by is Grouping.RUN:
        runs = library.choices()
        return by, right.multiselect("Runs", runs, format_func=runs.__getitem__, key=f"runs {key}")
    known = dict.fromkeys(row.name for row in (list_lots() if by is Grouping.LOT else list_materials()))
    run_ids = []
    for name in right.multiselect(f"{by.capitalize()}s", known, key=f"{by} {key}"):
        found = search_runs(
            RunFilter(lot=name) if by is Grouping.LOT else RunFilter(material=name), size=_MOST_TESTS
        )
        if found.more:
            show.cautions(
                [f'Only the newest {_MOST_TESTS} tests of "{name}" are shown. The command line takes all.']
            )
        run_ids += [run.id for run in reversed(found.rows)]
    return by, run_ids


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
def _outcome(run_id: str, fingerprint: object) -> Outcome:
    return outcome_of(library.evaluation_of(run_id))


def _side_by_side() -> None:
    by, run_ids = _choose("comparison", Grouping.RUN)
    if len(run_ids) < 2:
        show.hint("Choose at least two tests, or the lots or materials that hold them. Try two samples.")
        return
    show_review(compare(_outcomes(run_ids), by), "comparison")
    show_issuing("comparison", run_ids, {"by": str(by), "results": []})


def _control_charts() -> None:
    _, run_ids = _choose("trend", Grouping.MATERIAL)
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
