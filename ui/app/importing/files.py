"""Dropping a file, confirming its columns and units, and saving that for the next one."""

from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from labstore.errors import InputError
from labstore.exhibits import Scale, Table
from labstore.home import home
from labstore.importers.preview import Preview, preview, write_setup
from labstore.opening import setup_tables
from labstore.setupfile import merge_setups
from procedures.registry import built_in, built_in_names
from ui.app import library, show, uploads
from ui.app.exhibits import show_table
from ui.app.importing import setup_form
from ui.app.importing.finishing import imported
from ui.app.importing.setup_form import Tables, pruned
from ui.app.parameter_form import parameter_form
from ui.app.places import go_to
from ui.app.specimens import specimen_fields

_ROWS_SHOWN = 4
_WHERE_TO_MEND = "What a setup file would say, you can enter on this page."


def show_file_import() -> None:
    left, right = st.columns([2, 1], gap="large")
    upload = left.file_uploader("A log as text, Excel, TDMS, LVM, MDF or Parquet")
    with right:
        saved = library.setup_field("Setup file", "None: go by the headings", "import setup")
    if upload is None:
        show.hint(
            "Drop a file from another machine. You will see what was understood before anything is stored."
        )
        return
    path, setup, key = _kept(upload), setup_tables(saved), f"{upload.file_id} {saved}"
    setup["file"] = _file_options(path, setup.get("file", {}), key)
    seen = _preview(path, setup)
    _show_first_rows(seen)
    confirming, result = st.columns(2, gap="large")
    with result:
        setup["procedure"] = _procedure_field(setup.get("procedure"), key)
        specimen = specimen_fields("import")
    with confirming:
        channels = setup_form.channels(seen, setup.get("channels", {}), f"{key} {setup['file']}")
        setup |= setup_form.machine(setup, key)
        if setup["procedure"]:
            preset = setup.get("parameters", {})
            setup["parameters"] = preset | parameter_form(built_in(setup["procedure"]), preset, key)
        if channels is None:  # only now: a field that is not drawn forgets what was entered
            return
        setup = pruned(setup | {"channels": channels})
        _offer_to_save(setup)
    with result:
        if "procedure" not in setup:
            show.hint("Check each column's meaning and unit, and choose which test the file holds.")
            show.cautions([uploads.without_folder(warning) for warning in seen.warnings])
        elif run_id := imported(path, pruned(merge_setups(setup, {"specimen": specimen})), _WHERE_TO_MEND):
            go_to("runs", run=run_id)


def _kept(upload: UploadedFile) -> Path:
    """A large file is not hashed again at every keystroke."""
    kept: dict[str, Path] = st.session_state.setdefault("uploads", {})
    if upload.file_id not in kept or not kept[upload.file_id].exists():
        kept[upload.file_id] = uploads.keep(upload.name, upload.getvalue())
    return kept[upload.file_id]


@st.cache_resource(max_entries=4, show_spinner="Reading the file…")
def _preview(path: Path, setup: Mapping[str, Any]) -> Preview:
    return preview(path, setup)


def _file_options(path: Path, given: Tables, key: str) -> Tables:
    try:
        sheets, unread = _preview(path, {"file": given}).sheets, False
    except InputError:
        sheets, unread = [], True  # the next reading says why
    with st.expander("How the file is written", expanded=unread or len(sheets) > 1):
        return setup_form.file_options(given, sheets if sheets or unread else None, key)


def _show_first_rows(seen: Preview) -> None:
    details = (f"{name}: {value}" for name, value in seen.details.items())
    show.caption(" · ".join([seen.format, f"{seen.rows:,} rows", *details]))
    heads = [Scale(setup_form.name_of(column)) for column in seen.columns]
    rows = zip_longest(*(column.first_cells[:_ROWS_SHOWN] for column in seen.columns), fillvalue="")
    show_table(Table("", heads, list(rows)))


def _procedure_field(given: str | None, key: str) -> str | None:
    names = built_in_names()
    first = names.index(given) if given in names else None
    return st.selectbox(
        "Procedure",
        names,
        first,
        lambda name: built_in(name).title,
        placeholder="Which test the file holds",
        key=f"procedure {key}",
    )


def _offer_to_save(setup: Tables) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Save all this as a setup file", placeholder="The machine's name", live=True)
        path = home() / "setups" / f"{uploads.plain_file_name(name).removesuffix('.toml')}.toml"
        wanted = st.button("Replace it" if path.exists() else "Save", disabled=not name.strip())
    if wanted:
        with show.problems():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_setup(path, setup)
            show.success(f"Saved. Choose {path.name} under Setup file for the next file.")
