"""Tables and charts of a series of stops. Each stays the same size however long the series is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from analysis.thinning import thinned
from labstore.exhibits import Cell, Chart, Guide, Scale, Series, Style, Table
from labstore.kinds import COUNT, ENERGY, RATIO, ROTATION, TEMPERATURE, TIME, TORQUE, Kind, Shown
from labstore.units import Floats, Quantity
from procedures.dyno.cooling import Cooling
from procedures.dyno.readings import Braking, mu_in
from procedures.dyno.rows import column
from procedures.dyno.traces import Traces
from procedures.steps.groups import section_title
from procedures.steps.stop_target import DECELERATION, LINE_PRESSURE, VEHICLE_SPEED

MOST_ROWS, MOST_POINTS, MOST_TRACES = 200, 600, 120
POINTS_PER_TRACE = 16
MU = Scale("µ", RATIO, span=(0.3, 0.4))
HEAT = Scale("Temperature", TEMPERATURE)
_ANGULAR = Kind("angular deceleration", "rad/s^2", Shown("rad/s²", 1), Shown("rad/s²", 1))

Item = TypeVar("Item")
Numbered = Sequence[tuple[int, Braking]]


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, evenly spaced, with the first and the last.

    >>> spread(range(101), 3)
    [0, 50, 100]
    """
    return [items[round(at)] for at in np.linspace(0, len(items) - 1, min(most, len(items))).tolist()]


def series_chart(
    stops: Sequence[Braking], title: str, noun: str = "Stop", guides: Sequence[Guide] = (), caption: str = ""
) -> Chart:
    """Mu by stop, or the best stand-in that the log has, with the temperature."""
    numbers, shown = zip(*spread(list(enumerate(stops, start=1)), MOST_POINTS), strict=True)
    x = np.array(numbers, dtype=float)
    choices = (
        ("mu", MU),
        ("torque", Scale("Torque", TORQUE, span=(0.0, 1.0))),
        ("deceleration", Scale("Deceleration", _ANGULAR, span=(0.0, 1.0))),
    )
    name, scale = next((pair for pair in choices if np.isfinite(column(shown, pair[0])).any()), choices[0])
    if levels := [guide.y for guide in guides if guide.y is not None and name == "mu"]:
        scale = replace(MU, span=(min(levels) - 0.01, max(levels) + 0.01))
    style = Style.LINE_AND_POINTS if len(shown) <= 100 else Style.POINTS
    series = [Series(f"Mean {scale.label.lower()}", x, column(shown, name), style, 0)]
    if name == "mu":
        lowest, highest = column(shown, "min_mu"), column(shown, "max_mu")
        series.append(Series("Lowest to highest", x, lowest, Style.BAND, 0, highest))
    if is_warm := np.isfinite(heat := column(shown, "initial_temperature")).any():
        series.append(Series("Initial temperature", x, heat, Style.LINE, 1, on_right=True))
    if len(shown) < len(stops):
        caption = f"{caption} {len(shown)} of {len(stops)} are shown, evenly spaced.".strip()
    return Chart(title, Scale(noun, COUNT), scale, series, HEAT if is_warm else None, guides, caption)


def in_stop_chart(
    traces: Traces, stops: Numbered, title: str, guides: Sequence[Guide] = (), noun: str = "Stop"
) -> Chart:
    """Each stop's own curve of mu, side by side, with its temperature."""
    shown = spread(stops, MOST_TRACES)
    width = 0.85 * max((shown[-1][0] - shown[0][0]) / max(len(shown) - 1, 1), 1.0)
    x, mu, heat = [], [], []
    for number, stop in shown:
        count = min(POINTS_PER_TRACE, stop.window.stop - stop.window.start)
        x += [*np.linspace(number - width / 2, number + width / 2, count), np.nan]
        mu += [*_means(mu_in(traces, stop.window), count), np.nan]
        heat += [*_means(traces.temperature[stop.window], count), np.nan]
    series = [Series("µ", x, mu, colour=0)]
    if is_warm := np.isfinite(heat).any():
        series.append(Series("Temperature", x, heat, colour=1, on_right=True))
    caption = f"{len(shown)} of {len(stops)} are shown, evenly spaced." if len(shown) < len(stops) else ""
    return Chart(title, Scale(noun, COUNT), MU, series, HEAT if is_warm else None, guides, caption)


def _means(values: Floats, count: int) -> Floats:
    edges, known = np.linspace(0, len(values), count, endpoint=False).astype(int), np.isfinite(values)
    with np.errstate(invalid="ignore"):
        means: Floats = np.add.reduceat(np.where(known, values, 0.0), edges) / np.add.reduceat(
            known * 1, edges
        )
    return means


def stop_chart(traces: Traces, number: int, stop: Braking) -> Chart:
    """One stop as it was logged, with the window that its means are taken over."""
    time, signals = traces.time[stop.rows] - stop.start, traces.data.signals
    role = traces.effort_role
    series = [Series("Speed", *thinned(time, traces.speed[stop.rows], 400), colour=2)]
    right = None
    if role:
        label = role.label.capitalize()
        series.append(Series(label, *thinned(time, signals[role][stop.rows], 400), colour=0, on_right=True))
        right = Scale(label, LINE_PRESSURE if role.kind.unit == "Pa" else role.kind, span=(0.0, 1.0))
    opens, closes = traces.time[[stop.window.start, stop.window.stop - 1]] - stop.start
    guides = [Guide("window", x=float(opens)), Guide("", x=float(closes))]
    speed = Scale("Speed", ROTATION, span=(0.0, 1.0))
    return Chart(f"Stop {number}", Scale("Time", TIME), speed, series, right, guides, half_width=True)


def cooling_chart(cooling: Cooling) -> Chart:
    series = [
        Series("Measured", *thinned(cooling.time, cooling.measured, 400), colour=1),
        Series("Fitted", *thinned(cooling.time, cooling.fitted, 200), Style.DASHED, 7),
    ]
    caption = (
        ("Newton's law of cooling gives a time constant of ", Quantity(cooling.time_constant, TIME)),
        (
            f", toward the {cooling.ambient_is} ambient temperature of ",
            Quantity(cooling.ambient, TEMPERATURE),
        ),
        ". It holds for the air and the speed of this pause only.",
    )
    return Chart("Cooling", Scale("Time", TIME), HEAT, series, caption=caption)


def stop_table(stops: Numbered, radius: float | None, caption: str = "") -> Table:
    """A column that the log cannot fill is left out."""
    numbers, shown = zip(*spread(stops, MOST_ROWS), strict=True)
    speed, slowing = (VEHICLE_SPEED, DECELERATION) if radius else (ROTATION, _ANGULAR)
    figures = [
        (Scale("From", speed, 0), column(shown, "initial_speed") * (radius or 1.0)),
        (Scale("To", speed, 0), column(shown, "final_speed") * (radius or 1.0)),
        (Scale("Pressure", LINE_PRESSURE), column(shown, "pressure")),
        (Scale("MFDD", slowing), column(shown, "developed_deceleration") * (radius or 1.0)),
        (Scale("Energy", ENERGY, 1), column(shown, "energy")),
        (Scale("Initial", TEMPERATURE), column(shown, "initial_temperature")),
        (Scale("Peak", TEMPERATURE), column(shown, "peak_temperature")),
        (Scale("µ by time", RATIO), column(shown, "mu")),
        (Scale("µ by dist.", RATIO), column(shown, "distance_mu")),
        (Scale("Min µ", RATIO), column(shown, "min_mu")),
        (Scale("Max µ", RATIO), column(shown, "max_mu")),
    ]
    columns: list[tuple[Scale, Sequence[Cell]]] = [(Scale("Stop", COUNT), numbers)]
    if len({stop.section for stop in shown}) > 1:
        before = ["", *(stop.section for stop in shown)]
        titles = [
            section_title(s.section) if s.section != b else "" for s, b in zip(shown, before, strict=False)
        ]
        columns.append((Scale("Section"), titles))
    else:
        columns.append((Scale("Start", TIME), [stop.start for stop in shown]))
    columns += [(scale, values.tolist()) for scale, values in figures if np.isfinite(values).any()]
    if len(shown) < len(stops):
        caption += f" {len(shown)} of {len(stops)} stops are listed, evenly spaced. The JSON result has all."
    scales, cells = zip(*columns, strict=True)
    return Table("", scales, list(zip(*cells, strict=True)), caption.strip())
