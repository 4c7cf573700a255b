"""Dropping a file, confirming its columns and units, and saving that for the next one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st

from analysis.models.brakes import BRAKES
from labstore.errors import InputError
from labstore.exhibits import Scale, Table
from labstore.home import home
from labstore.importers.preview import Preview, preview, write_setup
from labstore.roles import Role
from labstore.tomlfile import read_toml
from procedures.registry import built_in, built_in_names
from ui.app import library, show
from ui.app.exhibits import show_table
from ui.app.importing.finishing import show_trial
from ui.app.model_forms import typed_form
from ui.app.specimens import specimen_fields

_DECIMALS = {"Point: 1.5": ".", "Comma: 1,5": ","}
_FIGURES = {
    "Load, if it was not logged": ("constants", "normal_force", "50 N"),
    "Sliding radius": (None, "sliding_radius", "14 mm"),
    "Inertia": (None, "inertia", "60 kg*m^2"),
    "Rolling radius": (None, "rolling_radius", "315 mm"),
    "Piston diameter": ("actuator", "piston_diameter", "57 mm"),
    "Or piston area": ("actuator", "piston_area", "0.0151 m^2"),
    "Pistons on each pad": ("actuator", "pistons", "1"),
    "Threshold pressure": ("actuator", "threshold_pressure", "0 bar"),
}

Setup = dict[str, Any]


def show_file_import() -> None:
    left, right = st.columns([2, 1], gap="large")
    upload = left.file_uploader("A log as text, Excel, TDMS, LVM, MDF or Parquet")
    setups = library.files_in("setups", ".toml")
    saved = right.selectbox("Saved mapping", setups, index=None, placeholder="None: read the headings")
    if upload is None:
        show.hint(
            "Drop a file from another machine. You will see what was understood before anything is stored."
        )
        return
    if st.session_state.get("upload", ("",))[0] != upload.file_id:
        st.session_state["upload"] = upload.file_id, library.keep_upload(upload.name, upload.getvalue())
    path: Path = st.session_state["upload"][1]
    setup, key = read_toml(setups[saved]) if saved else {}, f"{upload.file_id} {saved}"
    setup["file"] = _file_options(path, setup.get("file", {}), key)
    seen = _preview(path, setup)
    show.caption(
        ", ".join([seen.format, f"{seen.rows:,} rows", *(f"{k}: {v}" for k, v in seen.details.items())])
    )
    heads = [Scale(column.heading or f"column {column.position}") for column in seen.columns]
    cells = [[*column.first_cells, *[""] * 4][:4] for column in seen.columns]
    show_table(Table("", heads, list(zip(*cells, strict=True))))
    confirming, result = st.columns(2, gap="large")
    with confirming:
        setup["channels"] = _channels(seen, f"{key} {setup['file']}")
    with result:
        names = built_in_names()
        first = names.index(setup["procedure"]) if setup.get("procedure") in names else None
        setup["procedure"] = st.selectbox(
            "Test", names, first, lambda n: built_in(n).title, key=f"test {key}"
        )
        specimen = specimen_fields("import")
    with confirming:
        setup = _pruned(_machine(setup, key))
        _offer_to_save(setup)
    with result:
        if "procedure" in setup:
            show_trial(path, _pruned(setup | {"specimen": specimen}))
        else:
            show.hint("Check each column's meaning and unit, and choose which test the file holds.")
            show.cautions(seen.warnings)


@st.cache_resource(max_entries=4, show_spinner="Reading the file…")
def _preview(path: Path, setup: Mapping[str, Any]) -> Preview:
    return preview(path, setup)


def _file_options(path: Path, given: Setup, key: str) -> Setup:
    options = dict(given)
    try:
        sheets, failed = _preview(path, {"file": given}).sheets, False
    except InputError:
        sheets, failed = [], True  # the next reading says why
    with (
        st.expander("How the file is written", expanded=failed or len(sheets) > 1),
        st.container(horizontal=True),
    ):
        if sheets or failed:
            look: dict[str, Any] = {"placeholder": "The one with a table", "key": f"sheet {key}"}
            options["sheet"] = st.selectbox(
                "Sheet", sheets, None, accept_new_options=True, **look
            ) or given.get("sheet")
        decimal = st.selectbox(
            "Decimal sign", _DECIMALS, None, placeholder="As the file shows", key=f"decimal {key}"
        )
        options["decimal"] = _DECIMALS.get(decimal or "", given.get("decimal"))
        options["encoding"] = st.text_input(
            "Encoding", given.get("encoding", ""), placeholder="Such as cp1251", key=f"code {key}"
        )
        options["skip_lines"] = st.number_input(
            "Lines to skip", 0, value=given.get("skip_lines", 0), key=f"skip {key}"
        )
    return _pruned(options)


def _channels(seen: Preview, key: str) -> Setup:
    channels: Setup = {}
    show.subheading("Columns: meaning and unit")
    for place, column in enumerate(seen.columns):
        name = column.heading or f"column {column.position}"
        heading, meaning, unit = st.columns([3, 3, 2], vertical_alignment="center")
        with heading:
            show.text(name)
        role = meaning.selectbox(
            show.label(f"Meaning of {name}"),
            list(Role),
            list(Role).index(column.role) if column.role else None,
            lambda role: role.label,
            placeholder=f"Perhaps {column.could_be.label}" if column.could_be else "Not used",
            label_visibility="collapsed",
            key=f"role {key} {place}",
        )
        look: dict[str, Any] = {"placeholder": "Unit", "key": f"unit {key} {place}"}
        typed = unit.text_input(
            show.label(f"Unit of {name}"), column.unit or "", label_visibility="collapsed", **look
        )
        if role in channels and role is not Role.TIME:
            raise InputError(f"Two columns are set to {role.label}. Clear one of them.")
        if role:
            channels.setdefault(str(role), _pruned(seen.choice(column) | {"unit": typed.strip()}))
        elif column.role:
            show.caption(
                f"Unless another column is set to {column.role.label}, this one is still read as that."
            )
    return channels


def _machine(setup: Setup, key: str) -> Setup:
    setup = dict(setup)
    with st.expander("The machine: load, radius, inertia, brake"):
        columns = st.columns(2)
        for place, (title, (table, name, example)) in enumerate(_FIGURES.items()):
            owner = setup if table is None else setup.setdefault(table, {})
            look: dict[str, Any] = {"placeholder": f"Such as {example}", "key": f"{title} {key}"}
            owner[name] = columns[place % 2].text_input(title, str(owner.get(name, "")), **look).strip()
        described = st.checkbox(
            "Describe the brake or clutch, to turn torque into µ", "brake" in setup, key=f"brake {key}"
        )
        setup["brake"] = typed_form(BRAKES, setup.get("brake", {}), f"brake {key}") if described else None
    return setup


def _offer_to_save(setup: Setup) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Save this mapping as", placeholder="The machine's name")
        wanted = st.button("Save", disabled=not name.strip())
    if wanted:
        with show.problems():
            path = home() / "setups" / f"{library.plain_file_name(name).removesuffix('.toml')}.toml"
            path.parent.mkdir(parents=True, exist_ok=True)
            write_setup(path, setup)
            show.success(f"Saved. Choose {path.name} under Saved mapping for the next file.")


def _pruned(table: Setup) -> Setup:
    """Without the fields that were left empty."""
    inner = {key: _pruned(value) if isinstance(value, dict) else value for key, value in table.items()}
    return {key: value for key, value in inner.items() if value or value is False}
