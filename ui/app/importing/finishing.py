"""Trying a file out with its setup, and then keeping it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st

from labstore.opening import open_source
from procedures.evaluation import Evaluation, evaluate_source
from procedures.importing import import_test
from ui.app import show
from ui.app.findings import show_answer
from ui.app.once import once
from ui.app.places import go_to


@st.cache_resource(max_entries=2, show_spinner="Evaluating…")
def _trial(path: Path, setup: Mapping[str, Any]) -> Evaluation:
    return evaluate_source(open_source(path, setup)).without_samples()


def show_trial(path: Path, setup: Mapping[str, Any]) -> None:
    """Only what can be evaluated can be imported, so a wrong column shows before anything is stored."""
    with show.problems():
        evaluation = _trial(path, setup)
        show_answer(evaluation)
        if st.button("Import it", type="primary", width=200):
            with st.spinner("Importing…"):
                done = once("import", repr((path, setup)), lambda: import_test(path, setup))
            go_to("runs", run=done.manifest.id)
        show.cautions([*(d.message for d in evaluation.deviations[:5]), *evaluation.warnings])
