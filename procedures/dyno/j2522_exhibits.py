"""The AK Master's summary table, and the charts that the trade reads it by."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Guide, Scale, Series, Style, Table
from labstore.kinds import COUNT, RATIO, TEMPERATURE
from procedures.dyno.exhibits import MU, Numbered, in_stop_chart, series_chart, stop_table
from procedures.dyno.j2522_schedule import (
    BEDDING,
    SPEED_PAIRS,
)
from procedures.dyno.matching import Matching
from procedures.dyno.rows import column, statistic
from procedures.dyno.series import StopSeries
from procedures.steps.groups import section_title
from procedures.steps.stop_target import LINE_PRESSURE

_STRIPS = {
    "Characteristic, speed and pressure": ("characteristic_1", "characteristic_3"),
    "First fade and temperature": ("fade_1", "hot_pressure_line"),
    "Second fade": ("recovery_2", "recovery_3"),
}


def _section_guides(stops: Numbered, sections: Sequence[str]) -> list[Guide]:
    """Each section's first stop, labelled with its number where there is room."""
    guides = []
    for section, group in groupby((one for one in stops if one[1].section), key=lambda one: one[1].section):
        numbers = [number for number, _ in group]
        label = str(sections.index(section) + 1) if len(numbers) >= 0.025 * len(stops) else ""
        guides.append(Guide(label, x=numbers[0] - 0.5))
    return guides


def overview(series: StopSeries, sections: Sequence[str]) -> Chart:
    guides = _section_guides(series.numbered, sections)
    caption = "Dashed lines part the sections, which are numbered as in the summary."
    return series_chart(series.stops, "Overview", guides=guides, caption=caption)


def chapters(series: StopSeries, matching: Matching, summaries: dict[str, dict[str, Any]]) -> list[Chapter]:
    sections = list(summaries)
    summary: list[Exhibit] = [_summary_table(summaries)]
    strips = []
    if statistic(np.mean, series.stops) is not None:
        summary += _pressure_charts(matching)
        for title, (first, last) in _STRIPS.items():
            wanted = sections[sections.index(first) : sections.index(last) + 1]
            if stops := [one for one in series.numbered if one[1].section in wanted]:
                strips.append(in_stop_chart(series.traces, stops, title, _section_guides(stops, sections)))
    within = [Chapter("Friction within each stop", strips)] if strips else []
    return [Chapter("Section summary", summary), *within]


def stop_list(series: StopSeries) -> Chapter:
    bedded = [one for one in series.numbered if one[1].section not in BEDDING]
    caption = "The green and burnish stops are in the JSON result." if bedded else ""
    table = stop_table(bedded or series.numbered, series.traces.setup.rolling_radius, caption)
    return Chapter("Stops", [table])


def _summary_table(summaries: dict[str, dict[str, Any]]) -> Table:
    columns = {
        "stops": Scale("Stops", COUNT),
        "mean_mu": Scale("µ by time", RATIO),
        "distance_mean_mu": Scale("µ by distance", RATIO),
        "min_mu": Scale("Lowest µ", RATIO),
        "max_mu": Scale("Highest µ", RATIO),
        "peak_pressure_Pa": Scale("Peak pressure", LINE_PRESSURE),
        "peak_temperature_degC": Scale("Peak", TEMPERATURE),
    }
    rows: list[list[Cell]] = [
        [f"{number}  {section_title(name)}", *(summary[key] for key in columns)]
        for number, (name, summary) in enumerate(summaries.items(), start=1)
    ]
    return Table(
        "", [Scale("Section"), *columns.values()], rows, "Lowest and highest are of the stops' means."
    )


def _pressure_charts(matching: Matching) -> list[Chart]:
    def line(label: str, section: str, speed: float | None = None) -> Series:
        stops = [
            stop
            for stop, due in matching.pairs
            if due.section == section and speed in (None, round(due.target.initial_speed * 3.6))
        ]
        return Series(label, column(stops, "pressure"), column(stops, "mu"), Style.LINE_AND_POINTS)

    charts = {
        "By pressure and speed": [line(f"{v} km/h", "speed_and_pressure", v) for v, _ in SPEED_PAIRS],
        "Pressure lines": [line("Cool", "pressure_line"), line("Hot", "hot_pressure_line")],
    }
    return [
        Chart(title, Scale("Pressure", LINE_PRESSURE), MU, drawn, half_width=True)
        for title, lines in charts.items()
        if (drawn := [one for one in lines if np.isfinite(one.x).any()])
    ]
