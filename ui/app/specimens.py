"""The fields that name a specimen."""

from collections.abc import Mapping
from contextlib import suppress

import streamlit as st

from labstore.catalogue.specimens import list_specimens
from labstore.errors import InputError

_TITLES = {"name": "Specimen", "material": "Material", "lot": "Lot"}
_MOST_OFFERED = 300


def specimen_fields(key: str) -> dict[str, str]:
    """A setup's `[specimen]`: typed, or filled in from an earlier specimen.

    These are plain text fields. A list that takes new options drops what was typed unless Enter follows.
    """
    known: dict[str, dict[str, str]] = {}
    with suppress(InputError):  # a database that is down must not keep a test from starting
        for specimen in list_specimens(size=_MOST_OFFERED).rows:
            fields = {field: getattr(specimen, field) or "" for field in _TITLES}
            known[" · ".join(filter(None, fields.values()))] = fields
    typed = {
        field: column.text_input(title, key=f"{key} {field}", autocomplete="off").strip()
        for column, (field, title) in zip(st.columns(len(_TITLES)), _TITLES.items(), strict=True)
    }
    if known:
        st.selectbox(
            "Fill in from an earlier specimen",
            known,
            index=None,
            placeholder="Or fill these in from an earlier specimen",
            label_visibility="collapsed",
            key=f"{key} known",
            on_change=_fill_in,
            args=(key, known),
        )
    return {field: text for field, text in typed.items() if text}


def _fill_in(key: str, known: Mapping[str, Mapping[str, str]]) -> None:
    for field, text in known.get(st.session_state[f"{key} known"], {}).items():
        st.session_state[f"{key} {field}"] = text
    st.session_state[f"{key} known"] = None
