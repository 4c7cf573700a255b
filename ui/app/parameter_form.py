"""The form that a procedure's parameters make."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from procedures.parameters import Parameter, Standing
from procedures.procedure import Procedure
from ui.app import show


def parameter_form(procedure: Procedure[Any], preset: Mapping[str, object], key: str) -> dict[str, str]:
    """Those that were changed from the `preset`, or else from their defaults."""
    declared = procedure.parameters.declared()
    conditions = [name for name, parameter in declared.items() if parameter.standing is Standing.LAB]
    modifications = [name for name in declared if name not in conditions]
    changed = {}
    for title, names in {"Test conditions": conditions, "Modify the procedure": modifications}.items():
        if not names:
            continue
        with st.expander(title):
            for name, cell in zip(names, show.cells(2), strict=False):
                default = str(preset.get(name, declared[name].default))
                with cell:
                    typed = _field(declared[name], default, f"{key} {procedure.name} {name} {default}")
                if typed != default:
                    changed[name] = typed
    return changed


def _field(parameter: Parameter[Any], default: str, key: str) -> str:
    title = show.label(parameter.description)
    if default in parameter.options:
        return st.selectbox(title, parameter.options, parameter.options.index(default), key=key)
    return st.text_input(title, default, key=key)
