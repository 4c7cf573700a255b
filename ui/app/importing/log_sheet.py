"""Typing a J661 log sheet."""

import csv
from io import StringIO

import streamlit as st

from labstore.errors import InputError
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS
from procedures.j661.schedule import POINTS, celsius
from procedures.steps.groups import section_title
from ui.app import library, show
from ui.app.importing.finishing import show_trial
from ui.app.specimens import specimen_fields

_NEEDED = {*NORMAL_POINTS, *HOT_POINTS}


def show_log_sheet() -> None:
    typing, result = st.columns([3, 2], gap="large")
    with typing:
        typed = _fields()
    with result:
        specimen = specimen_fields("sheet")
        if missing := len(_NEEDED - set(typed)):
            show.hint(
                f"Type µ at each temperature. The code still needs {missing} of the points marked •. "
                "Where the drum did not get that hot in 10 minutes, type the value at 10 minutes."
            )
            return
        show_trial(
            library.keep_upload("typed log sheet.csv", _as_csv(typed)),
            {"procedure": "j661", "specimen": specimen},
        )


def _fields() -> dict[tuple[str, int], str]:
    typed: dict[tuple[str, int], str] = {}
    for column, (section, points) in zip(st.columns(len(POINTS), gap="large"), POINTS.items(), strict=True):
        with column:
            show.subheading(section_title(section))
            for point in points:
                with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", wrap=False):
                    mark = " •" if (section, point) in _NEEDED else ""
                    show.caption(f"{point} °F{mark}\n{celsius(point):.0f} °C")
                    name = f"{section_title(section)} at {point} °F"
                    text = st.text_input(
                        name, key=name, label_visibility="collapsed", width=90, persist_state="session"
                    )
                typed |= {(section, point): text.strip()} if text.strip() else {}
    return typed


def _as_csv(typed: dict[tuple[str, int], str]) -> bytes:
    text = StringIO()
    table = csv.writer(text)
    table.writerow(["Section", "Temperature [degF]", "mu"])
    for (section, point), mu in typed.items():
        try:
            table.writerow([section, point, float(mu.replace(",", "."))])  # no mu has a thousands separator
        except ValueError:
            raise InputError(f'{section_title(section)} at {point} °F: "{mu}" is not a number.') from None
    return text.getvalue().encode()
