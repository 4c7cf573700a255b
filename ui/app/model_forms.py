"""Forms made from the models' own keys."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from analysis.models.keys import Entry, Model, entries
from labstore.units import Quantity
from ui.app import show

_LIST_SEPARATOR = ";"


def typed_form(types: Mapping[str, type[Model]], given: Mapping[str, Any], key: str) -> dict[str, Any]:
    """A table whose `type` chooses its model."""
    first = list(types).index(given["type"]) if given.get("type") in types else 0
    name = st.selectbox("Type", types, first, lambda name: types[name].title, key=f"{key} type")
    return {
        "type": name,
        **model_form(types[name], given if name == given.get("type") else {}, f"{key} {name}"),
    }


def model_form(model: type[Model], given: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The table as a design file would have it. The keys in use come first. An empty field is left out."""
    table = {}
    ordered = sorted(entries(model).values(), key=lambda entry: not (entry.required or entry.name in given))
    for entry, cell in zip(ordered, show.cells(2), strict=False):
        with cell:
            value = _field(entry, given.get(entry.name), f"{key} {entry.name}")
        if value not in (None, "", []):
            table[entry.name] = value
    return table


def _field(entry: Entry, value: Any, key: str) -> Any:
    title = re.sub(r"\b[Mm]u\b", "µ", entry.name.replace("_", " ").capitalize())
    explained = show.label(f"{entry.key.description}. {entry.key.limits.capitalize()}".strip())
    if entry.is_switch:
        on = st.checkbox(title, bool(entry.default if value is None else value), key=key, help=explained)
        return on if entry.required or on != bool(entry.default) else None
    if entry.choices:
        first = entry.choices.index(value) if value in entry.choices else None
        return st.selectbox(
            title, entry.choices, first, key=key, help=explained, placeholder=_placeholder(entry)
        )
    look: dict[str, Any] = {"key": key, "help": explained, "placeholder": _placeholder(entry)}
    if entry.is_grid:
        lines = st.text_area(title, "\n".join(map(_joined, value or [])), **look).splitlines()
        return [_split(line) for line in lines if line.strip()]
    if entry.is_list:
        return _split(st.text_input(title, _joined(value or []), **look))
    return st.text_input(title, "" if value is None else str(value), **look).strip()


def _joined(items: Sequence[object]) -> str:
    return f"{_LIST_SEPARATOR} ".join(map(str, items))


def _split(text: str) -> list[str]:
    return [item.strip() for item in text.split(_LIST_SEPARATOR) if item.strip()]


def _placeholder(entry: Entry) -> str:
    kind = entry.key.kind
    if entry.default not in (None, ()):
        return Quantity(entry.default, kind).text(show.units()) if kind else str(entry.default)
    unit = kind.shown(show.units()).unit if kind else ""
    parts = (
        "needed" if entry.required else "optional",
        unit and f"such as {unit}",
        entry.is_list and "a; b; c",
    )
    return ", ".join(part for part in parts if part)
