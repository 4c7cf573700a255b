"""The tables of a setup file, as fields. Each starts from what a saved setup gives."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from analysis.models.brakes import BRAKES
from labstore.importers.preview import ColumnPreview, Preview
from labstore.roles import Role
from ui.app import show
from ui.app.model_forms import typed_form

Tables = dict[str, Any]


class _Figure(NamedTuple):
    title: str
    table: str | None
    key: str
    example: str


_FIGURES = (
    _Figure("Load, if it was not logged", "constants", "normal_force", "50 N"),
    _Figure("Sliding speed, if it was not logged", "constants", "sliding_speed", "0.1 m/s"),
    _Figure("Sliding radius", None, "sliding_radius", "14 mm"),
    _Figure("Rolling radius", None, "rolling_radius", "315 mm"),
    _Figure("Piston diameter", "actuator", "piston_diameter", "57 mm"),
    _Figure("Or piston area", "actuator", "piston_area", "0.0151 m^2"),
    _Figure("Pistons on each pad", "actuator", "pistons", "1"),
    _Figure("Threshold pressure", "actuator", "threshold_pressure", "0 bar"),
    _Figure("Inertia", None, "inertia", "60 kg*m^2"),
)
_SIGNS = {
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces"},
    "decimal": {".": "Point: 1.5", ",": "Comma: 1,5"},
}


def pruned(table: Tables) -> Tables:
    """Without the fields that were left empty.

    >>> pruned({"inertia": "", "brake": {"type": None}, "actuator": {"threshold_pressure": 0}})
    {'actuator': {'threshold_pressure': 0}}
    """
    inner = {key: pruned(value) if isinstance(value, dict) else value for key, value in table.items()}
    return {key: value for key, value in inner.items() if value not in (None, "", {}, [])}


def name_of(column: ColumnPreview) -> str:
    return column.heading or f"column {column.position}"


def file_options(given: Tables, sheets: Sequence[str] | None, key: str) -> Tables:
    """`[file]`. `sheets` is None where the file is known to have none."""
    cells, options = show.cells(4), dict(given)

    def typed(title: str, text: str, placeholder: str) -> str:
        return next(cells).text_input(title, text, placeholder=placeholder, key=f"{title} {key}").strip()

    if sheets:
        chosen = next(cells).selectbox("Sheet", sheets, None, placeholder="The one with a table", key=key)
        options["sheet"] = chosen or given.get("sheet")
    elif sheets is not None:
        options["sheet"] = typed("Sheet", "", "If it is a workbook") or given.get("sheet")
    for (name, signs), title in zip(_SIGNS.items(), ("Separator", "Decimal sign"), strict=True):
        first = list(signs).index(given[name]) if name in given else None
        options[name] = next(cells).selectbox(
            title, signs, first, signs.__getitem__, placeholder="As the file shows", key=f"{name} {key}"
        )
    options["encoding"] = typed("Encoding", given.get("encoding", ""), "Such as cp1251")
    skipped = next(cells).number_input(
        "Lines to skip", 0, value=given.get("skip_lines", 0), key=f"skip {key}"
    )
    options["skip_lines"] = skipped or None
    options["sample_rate"] = typed("Rate, if it has no time", given.get("sample_rate", ""), "Such as 100 Hz")
    marks = "; ".join(map(str, given.get("missing", [])))
    if (changed := typed("What it writes for no value", marks, "Such as TC fault; -1")) != marks:
        options["missing"] = [mark.strip() for mark in changed.split(";") if mark.strip()]
    return pruned(options)


def channels(seen: Preview, given: Tables, key: str) -> Tables | None:
    """`[channels]`, or None while two columns claim one role."""
    show.subheading("Columns: meaning and unit")
    found = {column.role for column in seen.columns}
    if lost := ", ".join(Role(role).label for role in given if role not in found):
        show.cautions(
            [f"The setup file's column for {lost} is not in this file. Is it the right setup file?"]
        )
    chosen: Tables = {}
    clashing = False
    for place, column in enumerate(seen.columns):
        role, unit = _channel(column, f"{key} {place}")
        if role in chosen and role is not Role.TIME:  # each group of a TDMS or MDF file has a time
            show.problem(f"Two columns are set to {role.label}. Clear one of them.")
            clashing = True
        elif role:
            chosen.setdefault(str(role), pruned(seen.choice(column) | {"unit": unit}))
        elif column.role:
            show.caption(f"Unless another column is set to {column.role.label}, this one is read as that.")
    if clashing:
        return None
    # An import refuses a named column that it cannot read, even one that the test does not need.
    guessed = {str(c.role): seen.choice(c) for c in seen.columns if not c.unit and c.role not in given}
    return {role: choice for role, choice in chosen.items() if choice != guessed.get(role)}


def _channel(column: ColumnPreview, key: str) -> tuple[Role | None, str]:
    name, roles = name_of(column), list(Role)
    left, middle, right = st.columns([3, 3, 2], vertical_alignment="center")
    with left:
        show.text(name)
    role = middle.selectbox(
        show.label(f"Meaning of {name}"),
        roles,
        roles.index(column.role) if column.role else None,
        lambda role: role.label,
        placeholder=f"Perhaps {column.could_be.label}" if column.could_be else "Not used",
        label_visibility="collapsed",
        key=f"role {key}",
    )
    unit = right.text_input(
        show.label(f"Unit of {name}"),
        column.unit or "",
        placeholder="Unit",
        label_visibility="collapsed",
        key=f"unit {key}",
    )
    return role, unit.strip()


def machine(given: Tables, key: str) -> Tables:
    """The keys and tables that describe the machine."""
    tables: Tables = {name: dict(given.get(name, {})) for name in ("constants", "actuator")}
    with st.expander("The machine: load, radius, inertia, brake"):
        for figure, cell in zip(_FIGURES, show.cells(2), strict=False):
            saved = given.get(figure.table, {}) if figure.table else given
            (tables[figure.table] if figure.table else tables)[figure.key] = cell.text_input(
                figure.title,
                str(saved.get(figure.key, "")),
                placeholder=f"Such as {figure.example}",
                key=f"{figure.key} {key}",
            ).strip()
        described = st.checkbox(
            "Describe the brake or clutch, to turn torque into µ", "brake" in given, key=f"brake {key}"
        )
        tables["brake"] = typed_form(BRAKES, given.get("brake", {}), f"brake {key}") if described else None
    return tables
