"""Customers' specifications: choosing one, and keeping them."""

import streamlit as st

from labstore.catalogue.specifications import list_specifications, store_specification
from procedures.specification import parse_specification
from ui.app import show

_TEMPLATE = """\
name = "Customer, part number"
procedure = "j661"
decision_rule = "simple"    # or "guard_banded"
friction_code = ["FF"]

[[limits]]
result = "normal_mu"
min = 0.38
max = 0.45
"""


def specification_field(key: str) -> dict[str, str]:
    """A report's inputs: empty, or the chosen specification's text."""
    stored = {specification.name: specification.text for specification in list_specifications()}
    name = st.selectbox("Specification", stored, index=None, placeholder="None", key=f"specification {key}")
    return {"specification": stored[name]} if name else {}


def show_specifications() -> None:
    stored = {specification.name: specification for specification in list_specifications()}
    choosing, editing = st.columns([1, 2], gap="large")
    with choosing:
        name = st.selectbox("Stored specification", stored, index=None, placeholder="Write a new one")
        show.caption(
            "It asks for a friction code, or sets a band on any result. Storing it under a name that "
            "exists makes a new version. Choose it when you issue a report or draw control charts."
        )
    with editing.container(key="toml"), st.form(f"specification {name}", border=False):
        title = f"Version {stored[name].version} (TOML)" if name else "New specification (TOML)"
        text = st.text_area(title, stored[name].text if name else _TEMPLATE, height=330)
        if st.form_submit_button("Check and store", type="primary"):
            with show.problems():
                kept = store_specification(parse_specification(text, "the specification").name, text)
                show.success(f'"{kept.name}" is stored, as version {kept.version}.')
