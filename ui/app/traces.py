"""Raw samples. Each window is fetched anew with its peaks, so zooming in ends at the samples themselves."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from labstore.exhibits import Chart, Fact, Scale, Series
from labstore.kinds import TIME
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Quantity
from procedures.evaluation import Evaluation
from procedures.result_keys import ResultKey
from ui.app import show
from ui.app.exhibits import show_chart

_ROLES = [role for role in Role if role not in (Role.TIME, Role.SECTION)]
_WHOLE = (-math.inf, math.inf)
_MOST_POINTS = 2000


def _charts(source: Source, roles: Sequence[Role], start: float, end: float) -> list[Chart]:
    recorded = (
        {c.role for stream in source.manifest.streams for c in stream.channels} if source.manifest else _ROLES
    )
    charts: list[Chart] = []
    for role in roles:
        if role in recorded and (trace := source.trace(role, start, end, _MOST_POINTS)) and len(trace.time):
            name = role.label.capitalize()
            series = Series("", trace.time, trace.values, colour=len(charts))
            charts.append(Chart(name, Scale("Time", TIME), Scale("", role.kind), [series]))
    return charts


def show_zoomable(source: Source, run_id: str) -> None:
    key = f"window {run_id}"
    window = st.session_state.get(key, _WHOLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        show.caption(
            "Drag across a trace to zoom all of them. Every point is a real sample, and no peak is lost."
        )
        if st.button("Show the whole test", disabled=window == _WHOLE):
            del st.session_state[key]
            st.rerun()
    with show.problems():
        charts = _charts(source, _ROLES, *window)
        if not charts:
            show.hint("There are no samples here. A log sheet has none; otherwise show the whole test.")
        for chart in charts:
            chart_key = f"trace {chart.title} {window}"
            show_chart(chart, chart_key, height=190, on_drag=partial(_zoom, key, chart_key))


def _zoom(key: str, chart_key: str) -> None:
    if boxes := st.session_state[chart_key]["selection"]["box"]:
        st.session_state[key] = min(boxes[0]["x"]), max(boxes[0]["x"])


def applications_of(evaluation: Evaluation) -> dict[str, Sequence[Mapping[str, Any]]]:
    """Each list of results whose rows have a start and an end, such as the stops or the engagements."""
    return {
        name: rows
        for name, rows in evaluation.results.items()
        if isinstance(rows, Sequence)
        and len(rows)
        and isinstance(rows[0], Mapping)
        and {"start_s", "end_s"} <= set(rows[0])
    }


def show_application(source: Source, evaluation: Evaluation, run_id: str) -> None:
    lists = applications_of(evaluation)
    choosing, plots = st.columns([1, 3], gap="large")
    with choosing:
        with st.container(horizontal=True):
            name = next(iter(lists))
            if len(lists) > 1:
                name = st.selectbox("Kind", lists, format_func=lambda name: name.replace("_", " "))
            count = len(lists[name])
            number = st.number_input(f"Number, of {count}", 1, count, key=f"application {run_id} {name}")
        row = lists[name][number - 1]
        show.facts([_fact(key, value) for key, value in row.items() if key != "number"])
    margin = 0.15 * (row["end_s"] - row["start_s"])
    columns = plots.columns(2)
    roles = [role for role in _ROLES if role is not Role.AMBIENT_TEMPERATURE]
    charts = _charts(source, roles, row["start_s"] - margin, row["end_s"] + margin)
    for place, chart in enumerate(charts):
        with columns[place % 2]:
            show_chart(chart, f"application {chart.title} {name} {number}", height=215)


def _fact(name: str, value: object) -> Fact:
    key = ResultKey(name)
    if isinstance(value, int | float):
        return Fact(key.label, Quantity(key.to_si(float(value)), key.kind, 2 if key.kind is TIME else None))
    return Fact(key.label, None if value is None else str(value).replace("_", " "))
