"""Typing a J661 log sheet."""

import csv
import re
from io import StringIO

import streamlit as st

from labstore.errors import InputError
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS
from procedures.j661.schedule import POINTS, celsius
from procedures.steps.groups import section_title
from ui.app import show, uploads
from ui.app.importing.finishing import imported
from ui.app.places import go_to
from ui.app.specimens import specimen_fields

_NEEDED = {*NORMAL_POINTS, *HOT_POINTS}
_MU = re.compile(r"[01]?[.,][0-9]+|[01]")  # so that 42 or 4.2 for 0.42 is caught


def show_log_sheet() -> None:
    sheet = st.session_state.setdefault("log sheet", 0)  # part of each field's key
    typing, result = st.columns([2, 1], gap="large")
    with typing:
        typed = _fields(sheet)
    with result:
        specimen = specimen_fields(f"sheet {sheet}")
        with show.problems():
            content = _as_csv(typed)
            if missing := len(_NEEDED - set(typed)):
                show.hint(
                    f"Type µ at each temperature. The code still needs {missing} of the points marked •. "
                    "Where the drum did not get that hot in 10 minutes, type the value at 10 minutes."
                )
            elif run_id := imported(
                uploads.keep("typed log sheet.csv", content), {"procedure": "j661", "specimen": specimen}
            ):
                _turn_over()  # or a value of this test could stay behind in the next
                go_to("runs", run=run_id)
        st.button("Clear the sheet", on_click=_turn_over, disabled=not typed)


def _turn_over() -> None:
    st.session_state["log sheet"] += 1


def _fields(sheet: int) -> dict[tuple[str, int], str]:
    typed: dict[tuple[str, int], str] = {}
    for column, (section, points) in zip(st.columns(len(POINTS)), POINTS.items(), strict=True):
        with column:
            show.subheading(section_title(section))
            for point in points:
                if text := _field(section, point, sheet):
                    typed[section, point] = text
    return typed


def _field(section: str, point: int, sheet: int) -> str:
    name = f"{section_title(section)} at {point} °F"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        mark = " •" if (section, point) in _NEEDED else ""
        st.html(f'<div class="fb-point"><b>{point} °F{mark}</b><br>{celsius(point):.0f} °C</div>', width=62)
        return st.text_input(
            name,
            key=f"{name} {sheet}",
            label_visibility="collapsed",
            width=90,
            autocomplete="off",
            persist_state="session",
        ).strip()


def _as_csv(typed: dict[tuple[str, int], str]) -> bytes:
    text = StringIO()
    table = csv.writer(text)
    table.writerow(["Section", "Temperature [degF]", "mu"])
    for (section, point), mu in typed.items():
        if not _MU.fullmatch(mu):
            raise InputError(
                f'{section_title(section)} at {point} °F: "{mu}" is no µ. Type one such as 0.42.'
            )
        table.writerow([section, point, float(mu.replace(",", "."))])
    return text.getvalue().encode()
