"""Trying a file out with its setup, and then keeping it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st

from labstore.errors import InputError
from labstore.opening import open_source
from procedures.evaluation import Evaluation, evaluate_source
from procedures.importing import import_test
from ui.app import show
from ui.app.findings import show_answer
from ui.app.once import once
from ui.app.uploads import without_folder

_DEVIATIONS_SHOWN = 5


@st.cache_resource(max_entries=2, show_spinner="Evaluating…")
def _trial(path: Path, setup: Mapping[str, Any]) -> Evaluation:
    return evaluate_source(open_source(path, setup)).without_samples()


def imported(path: Path, setup: Mapping[str, Any], advice: str = "") -> str | None:
    """Show what the file gives, and return the run's id once it is imported. `advice` follows an error.

    Only what can be evaluated can be imported, so a wrong column shows before anything is stored.
    """
    try:
        evaluation = _trial(path, setup)
    except InputError as error:
        show.problem(without_folder(str(error)))
        if advice:
            show.caption(advice)
        return None
    show_answer(evaluation)
    wanted = st.button("Import it", type="primary", width=200)
    show.cautions([*(d.message for d in evaluation.deviations[:_DEVIATIONS_SHOWN]), *evaluation.warnings])
    if not wanted:
        return None
    with st.spinner("Importing…"):
        return once("import", repr((path, setup)), lambda: import_test(path, setup)).manifest.id
