"""The fields that name a specimen."""

from contextlib import suppress
from typing import Any

import streamlit as st

from labstore.catalogue.specimens import list_lots, list_materials, list_specimens
from labstore.errors import InputError


def specimen_fields(key: str) -> dict[str, str]:
    """A setup's `[specimen]`. Known names are offered, and new ones may be typed."""
    known: dict[str, list[str]] = {"name": [], "material": [], "lot": []}
    with suppress(InputError):  # a database that is down must not keep a test from starting
        known["name"] = [specimen.name for specimen in list_specimens(size=300).rows]
        known["material"] = [material.name for material in list_materials()]
        known["lot"] = [lot.name for lot in list_lots()]
    chosen = {}
    for column, (field, names) in zip(st.columns(3), known.items(), strict=True):
        title = "Specimen" if field == "name" else field.capitalize()
        options = list(dict.fromkeys(names))
        look: dict[str, Any] = {"placeholder": "Type or choose", "key": f"{key} {field}"}
        chosen[field] = column.selectbox(title, options, index=None, accept_new_options=True, **look)
    return {field: name for field, name in chosen.items() if name}
