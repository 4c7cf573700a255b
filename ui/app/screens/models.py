"""Models: the calculator."""

from functools import partial
from typing import Any

import streamlit as st

from analysis.models.calculator.calculation import TABLES, calculate
from analysis.models.calculator.design import TYPED
from analysis.models.calculator.editing import examples
from labstore.importers.preview import setup_text
from labstore.lab import load_lab
from labstore.tomlfile import read_toml
from ui.app import show
from ui.app.exhibits import show_chapters
from ui.app.model_forms import model_form, typed_form
from ui.app.tabs import show_tabs
from ui.reports.calculation import calculation_sheet

# A fit names files to read, which the app never takes from a browser.
_TABLES = [*TYPED, *(name for name in TABLES if name != "fit")]


def show_page() -> None:
    forms, results = st.columns([2, 3], gap="medium")
    with forms.container(key="design"):
        design = _design()
    with results, show.problems():
        calculation = calculate(design, "The design")
        show.tiles(calculation.headline)
        show.cautions(calculation.warnings)
        with st.container(horizontal=True):
            sheet = partial(calculation_sheet, calculation, "design.toml", load_lab())
            st.download_button(
                "Download the calculation sheet",
                sheet,
                "calculation.pdf",
                "application/pdf",
                on_click="ignore",
            )
            st.download_button(
                "Download the design file", setup_text(design), "design.toml", on_click="ignore"
            )
        views = {
            "Results": partial(show_chapters, calculation.chapters, "results"),
            "Inputs and equations": partial(show_chapters, calculation.basis, "basis"),
        }
        show_tabs("calculation", views)


def _design() -> dict[str, Any]:
    designs = {name: file for name, path in examples().items() if "fit" not in (file := read_toml(path))}
    first = list(designs).index("plate") if "plate" in designs else 0
    name = st.selectbox("Start from", designs, first, lambda name: designs[name].get("name", name))
    example = designs[name]
    present = [table for table in _TABLES if table in example]
    wanted = st.pills(
        "Parts",
        _TABLES,
        selection_mode="multi",
        default=present,
        format_func=str.capitalize,
        wrap=True,
        key=f"parts {name}",
    )
    design: dict[str, Any] = {}
    for table in (table for table in _TABLES if table in wanted):
        with st.expander(table.capitalize(), expanded=True):
            given, key = example.get(table, {}), f"{name} {table}"
            design[table] = (
                typed_form(TYPED[table], given, key)
                if table in TYPED
                else model_form(TABLES[table], given, key)
            )
    return design
