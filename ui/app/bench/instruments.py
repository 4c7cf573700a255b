"""Readouts, progress and traces, the same for a running test and for a replay."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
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
_MU_HEADROOM = 1.25  # keeps the trace of mu clear of the load's, which is near the top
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


def _covering(scale: Scale, values: Floats | Sequence[float], headroom: float = 1.0) -> Scale:
    low, high = scale.span or (0.0, 0.0)
    return replace(scale, span=(low, float(np.fmax.reduce(headroom * np.asarray(values), initial=high))))


def _last_minute(recent: Columns, whole: Columns) -> Chart:
    """Its axes cover the whole test, so that they stand still between applications."""
    series, right = [Series("µ", recent["time"], recent.get("mu", []), colour=0)], None
    if role := next((role for role in _PRESSING if role in recent), None):
        right = _covering(_PRESSING[role], whole.get(f"{role}.max", []))
        series.insert(0, Series(right.label, recent["time"], recent[role], colour=2, on_right=True))
    return Chart("Last minute", _TIME, _covering(_MU, whole.get("mu", []), _MU_HEADROOM), series, right)


def _whole_test(whole: Columns) -> Chart:
    time, heat = whole["time"], Role.TEMPERATURE
    series = [Series("µ", time, whole.get("mu", []), Style.POINTS, 0)]
    if heat not in whole:
        return Chart("Whole test", _TIME, _MU, series)
    peaks = Series("", time, whole[f"{heat}.min"], Style.BAND, 1, whole[f"{heat}.max"], on_right=True)
    means = Series(_TEMPERATURE.label, time, whole[heat], colour=1, on_right=True)
    return Chart("Whole test", _TIME, _MU, [peaks, means, *series], _TEMPERATURE)


def _mu_against_temperature(whole: Columns) -> Chart:
    loaded = np.isfinite(whole["mu"])
    temperature, mu = np.asarray(whole[Role.TEMPERATURE])[loaded], np.asarray(whole["mu"])[loaded]
    series = [
        Series("So far", temperature, mu, Style.POINTS, 0),
        Series("Latest", temperature[-1:], mu[-1:], Style.RINGS, 1),
    ]
    return Chart("µ against temperature", _TEMPERATURE, _MU, series)


def charts_of(recent: Columns, whole: Columns) -> list[Chart]:
    charts = [_last_minute(recent, whole), _whole_test(whole)]
    return [*charts, _mu_against_temperature(whole)] if Role.TEMPERATURE in whole else charts


def show_traces(feed: Feed) -> None:
    charts = charts_of(feed.recent(), feed.history())
    drawn = "".join(svg_of(chart, show.units()) for chart in charts)
    # Unlike `st.html`, this keeps SVG and updates it in place. No user's words are in it.
    st.markdown(f'<div class="fb-strips">{drawn}</div>', unsafe_allow_html=True)
