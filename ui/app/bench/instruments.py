"""Readouts, progress and traces, the same for a running test and for a replay."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
import streamlit as st

from labstore.exhibits import Chart, Fact, Scale, Series, Style
from labstore.kinds import FORCE, PRESSURE, RATIO, TEMPERATURE, TIME, TORQUE
from labstore.roles import Role
from labstore.units import Floats, format_duration
from procedures.steps.groups import section_title
from rig.remote.protocol import Document
from ui.app import show
from ui.app.bench.strip_charts import svg_of

Columns = Mapping[str, Floats | Sequence[float]]

_MU = Scale("µ", RATIO, span=(0.0, 0.2))
_TIME = Scale("Time", TIME)
_TEMPERATURE = Scale("Temperature", TEMPERATURE, span=(90.0, 110.0))
# With what each axis covers at least, so that the noise of a machine at rest does not fill the chart.
_PRESSING = {
    Role.NORMAL_FORCE: Scale("Load", FORCE, span=(0.0, 10.0)),
    Role.PRESSURE: Scale("Pressure", PRESSURE, span=(0.0, 1e5)),
    Role.TORQUE: Scale("Torque", TORQUE, span=(0.0, 10.0)),
}
_STALE = (
    '<div class="fb-stale" role="alert"><b>STALE: nothing here is live</b>'
    "A test may still be running.<br>Reload, or start the app again.</div>"
)


class Feed(Protocol):
    def state(self, units: str = "si") -> Document: ...

    def recent(self) -> Columns: ...

    def history(self) -> Columns: ...


def readouts_html(state: Document, notices: str = "") -> str:
    """`notices` is HTML, which goes stale with them."""
    values = state["readouts"]
    facts = [Fact(name if name == "µ" else name.capitalize(), value) for name, value in values.items()]
    facts += [Fact("Elapsed", format_duration(state["time_s"]))]
    facts += [Fact("Time left", format_duration(state["time_left_s"]))]
    section = show.escaped(section_title(state["section"] or ""))
    return (
        f'<div class="fb-live" id="live-{secrets.token_hex(4)}">{notices}'
        f'<p class="fb-text fb-step"><b>{section}</b><span>{show.escaped(state["step"])}</span>'
        f"<b>{state['progress']:.0%} of the test</b></p>"
        f'<div class="fb-progress"><div style="width: {state["progress"]:.1%}"></div></div>'
        f"{show.tiles_html(facts)}{_STALE}</div>"
    )


def _mu_and(role: Role | None, title: str, columns: Columns, style: Style, colour: int) -> Chart:
    """Mu against time, with the role on a second axis."""
    time = columns["time"]
    series = [Series("µ", time, columns.get("mu", []), style, 0)]
    if role is None:
        return Chart(title, _TIME, _MU, series)
    if f"{role}.max" in columns:
        lowest, highest = columns[f"{role}.min"], columns[f"{role}.max"]
        series.append(Series("", time, lowest, Style.BAND, colour, highest, on_right=True))
    right = _PRESSING.get(role, _TEMPERATURE)
    series.append(Series(right.label, time, columns[role], colour=colour, on_right=True))
    return Chart(title, _TIME, _MU, series, right=right)


def _mu_against_temperature(whole: Columns) -> Chart:
    loaded = np.isfinite(whole["mu"])
    temperature, mu = np.asarray(whole[Role.TEMPERATURE])[loaded], np.asarray(whole["mu"])[loaded]
    series = [
        Series("So far", temperature, mu, Style.POINTS, 0),
        Series("Latest", temperature[-1:], mu[-1:], Style.RINGS, 1),
    ]
    return Chart("µ against temperature", _TEMPERATURE, _MU, series)


def charts_of(recent: Columns, whole: Columns) -> list[Chart]:
    pressing = next((role for role in _PRESSING if role in recent), None)
    heat = Role.TEMPERATURE if Role.TEMPERATURE in whole else None
    return [
        _mu_and(pressing, "Last minute", recent, Style.LINE, colour=2),
        _mu_and(heat, "Whole test", whole, Style.POINTS, colour=1),
        *([_mu_against_temperature(whole)] if heat else []),
    ]


def show_traces(feed: Feed) -> None:
    charts = charts_of(feed.recent(), feed.history())
    drawn = "".join(svg_of(chart, show.units()) for chart in charts)
    # Unlike `st.html`, this keeps SVG and updates it in place. No user's words are in it.
    st.markdown(f'<div class="fb-strips">{drawn}</div>', unsafe_allow_html=True)
