"""A clutch test's figures, tables and charts. Their size does not grow with the test's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.events import between
from analysis.thinning import thinned
from labstore import kinds
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Fact, Guide, Phrase, Scale, Series, Style, Table
from labstore.kinds import COUNT, PERCENT, PRESSURE, RATIO, ROTATION, TEMPERATURE, TIME, TORQUE, Kind, Shown
from labstore.units import Floats, Quantity
from procedures.no2.figures import known_mean
from procedures.no2.results import Readings
from procedures.no2.survey import Curve
from procedures.no2.windows import moving_mean
from procedures.steps.groups import section_title

ENERGY_PER_AREA = Kind("energy per area", "J/m^2", Shown("J/cm²", 0), Shown("Btu/in²", 3))
POWER_PER_AREA = Kind("power per area", "W/m^2", Shown("W/cm²", 0), Shown("hp/in²", 2))
MU_SLOPE = Kind("slope of mu", "s/m", Shown("s/m", 5), Shown("s/ft", 5))

MOST_ROWS, MOST_CURVES = 40, 6
CURVE_POINTS, TREND_POINTS = 400, 600

_MU = Scale("µ", RATIO)
_TORQUE = Scale("Torque", TORQUE, span=(0.0, 0.0))
_NUMBER = Scale("Engagement", COUNT)
_SINCE_START = Scale("Time from the start", TIME, 2)


def _fact(label: str, value: float, kind: Kind, remark: Phrase = "", decimals: int | None = None) -> Fact:
    return Fact(label, Quantity(value, kind, decimals) if math.isfinite(value) else None, remark)


def headline(readings: Readings) -> list[Fact]:
    e, survey = readings.engagements, readings.survey
    count, facts = len(e.start), []
    if count or not (survey.breakaways or survey.slips):
        levels = f" at {len(readings.levels)} levels" if len(readings.levels) > 1 else ""
        facts += [
            _fact(
                "Midpoint µ",
                known_mean(e.midpoint_mu),
                RATIO,
                f"mean of {count}{levels}" if count > 1 else "",
            ),
            _fact("Endpoint µ", known_mean(e.endpoint_mu), RATIO),
            _fact("E/M", known_mean(readings.ratio), RATIO),
        ]
    if survey.breakaways:
        remark = f"last of {len(survey.breakaways)}" if len(survey.breakaways) > 1 else ""
        facts.append(_fact("Breakaway µ", survey.breakaways[-1].delayed_mu, RATIO, remark))
    if survey.slips and not count:
        facts.append(_fact("µ in continuous slip", known_mean(np.array([s.mu for s in survey.slips])), RATIO))
    return facts


def summary(readings: Readings) -> Iterator[Fact]:
    e, area, trend = readings.engagements, readings.survey.pack.area, readings.trend
    if len(e.start):
        yield _fact("Engagements", len(e.start), COUNT)
        yield _fact("Mean stop time", known_mean(e.stop_time), TIME, decimals=3)
        yield _fact("Mean energy", known_mean(e.energy), kinds.ENERGY)
        yield _fact("Energy per area", known_mean(e.energy) / area, ENERGY_PER_AREA)
        yield _fact("Peak power per area", float(np.fmax.reduce(e.peak_power)) / area, POWER_PER_AREA)
        yield _slope_fact("Slope of µ, engaging", known_mean(e.mu_slope))
    if trend:
        yield _fact("Change in midpoint µ", trend.change, PERCENT, f"over {trend.level.count} engagements")
        if trend.falling_from:
            yield Fact("Negative slope", f"from engagement {trend.falling_from} on")
    if slopes := [curve.slope for curve in readings.slip_curves if math.isfinite(curve.slope)]:
        yield _slope_fact(
            "Slope of µ, slipping" if len(slopes) == 1 else "Least slope, slipping", min(slopes)
        )


def _slope_fact(label: str, slope: float) -> Fact:
    return _fact(label, slope, MU_SLOPE, "negative: may shudder" if slope < 0 else "")


def charts_and_chapters(readings: Readings) -> tuple[Chart | None, list[Chapter]]:
    """The first chart is the report's overview."""
    parts = {
        "Engagements": list(_engagements(readings)),
        "Trends": list(_trends(readings)),
        "Breakaway": list(_breakaways(readings)),
        "Continuous slip": list(_slips(readings)),
    }
    first = next((exhibits for exhibits in parts.values() if exhibits), None)
    overview = first.pop(0) if first else None
    chapters = [Chapter(title, exhibits) for title, exhibits in parts.items() if exhibits]
    return replace(overview, half_width=False) if isinstance(overview, Chart) else None, chapters


def _spread(count: int, most: int) -> list[int]:
    return [int(place) for place in np.linspace(0, count - 1, min(count, most)).round()]


def _drawn(curves: Sequence[Curve]) -> list[Curve]:
    return [curves[place] for place in _spread(len(curves), MOST_CURVES)]


def _table(title: str, columns: Sequence[tuple[Scale, Sequence[Cell] | Floats]], caption: str = "") -> Table:
    """Evenly spread rows where there are many, without the columns that hold nothing."""
    count = len(columns[0][1])
    shown = _spread(count, MOST_ROWS)
    cells = [(scale, [values[row] for row in shown]) for scale, values in columns]
    cells = [(s, c) for s, c in cells if any(math.isfinite(v) if isinstance(v, float) else v for v in c)]
    if count > MOST_ROWS:
        caption = (
            f"{caption} {MOST_ROWS} of {count} rows are shown, evenly spread. The JSON holds all.".strip()
        )
    return Table(
        title, [scale for scale, _ in cells], list(zip(*(c for _, c in cells), strict=True)), caption
    )


def _against_time(label: str, curve: Curve, values: Floats, on_right: bool = False) -> Series:
    rows = between(curve.application.time, curve.shown_from, curve.shown_to)
    points = thinned(curve.application.time[rows] - curve.start, values[rows], CURVE_POINTS)
    return Series(label, *points, on_right=on_right)


def _engagements(readings: Readings) -> Iterator[Exhibit]:
    e, survey = readings.engagements, readings.survey
    if not (curves := _drawn(survey.engagement_curves.items())):
        return
    some = f"{len(curves)} of {len(e.start)} engagements are shown." if len(curves) < len(e.start) else ""
    torques = [_against_time(f"No. {curve.number}", curve, curve.application.torque) for curve in curves]
    yield Chart("Torque in the engagements", _SINCE_START, _TORQUE, torques, caption=some)
    last = curves[-1]
    signals = [
        _against_time("Torque", last, last.application.torque),
        _against_time("Speed", last, last.application.speed, on_right=True),
    ]
    title = f"Engagement {last.number}"
    yield Chart(title, _SINCE_START, _TORQUE, signals, Scale("Speed", ROTATION), half_width=True)
    if has_mu := np.isfinite(e.midpoint_mu).any():
        series = [_mu_against_speed(readings, curve) for curve in curves]
        yield Chart("µ against slip speed", Scale("Speed", ROTATION), _MU, series, half_width=True)
    if any(level.count > 1 for level in readings.levels) and len(readings.levels) > 1:
        yield from _levels(readings)
    yield _table(
        "Each engagement",
        [
            (Scale("No.", COUNT), np.arange(1.0, len(e.start) + 1)),
            (Scale("Speed", ROTATION), e.initial_speed),
            (Scale("Pressure", PRESSURE), e.pressure),
            (Scale("Fluid", TEMPERATURE), e.initial_temperature),
            (Scale("Initial µ", RATIO), e.initial_mu),
            (Scale("Mid µ", RATIO), e.midpoint_mu)
            if has_mu
            else (Scale("Mid torque", TORQUE), e.midpoint_torque),
            (Scale("End µ", RATIO), e.endpoint_mu),
            (Scale("E/M", RATIO), readings.ratio),
            (Scale("Stop", TIME, 3), e.stop_time),
            (Scale("Energy", kinds.ENERGY), e.energy),
            (Scale("Energy", ENERGY_PER_AREA), e.energy / survey.pack.area),
            (Scale("Peak", POWER_PER_AREA), e.peak_power / survey.pack.area),
        ],
    )


def _mu_against_speed(readings: Readings, curve: Curve) -> Series:
    application = curve.application
    end, held = (
        values[curve.number - 1] for values in (readings.engagements.end, readings.engagements.held_time)
    )
    first = application.row_at(end - held)
    rows = slice(first, max(application.row_at(end) - 2, first + 1))
    count = application.rows_in(readings.survey.parameters.peak_window.value)
    speed, mu = (moving_mean(values[rows], count) for values in (application.speed, application.mu))
    return Series(str(curve.number), *thinned(speed, mu, CURVE_POINTS))


def _levels(readings: Readings) -> Iterator[Exhibit]:
    e, levels = readings.engagements, readings.levels

    def means(values: Floats) -> Floats:
        return np.array([known_mean(values[level.rows]) for level in levels])

    places = np.arange(1.0, len(levels) + 1)
    breakaway = np.array([level.breakaway.delayed_mu if level.breakaway else math.nan for level in levels])
    columns: list[tuple[Scale, Sequence[Cell] | Floats]] = [
        (Scale("No.", COUNT), places),
        (Scale("Section"), [section_title(level.section) for level in levels]),
        (Scale("Count", COUNT), [level.count for level in levels]),
        (Scale("Speed", ROTATION), means(e.initial_speed)),
        (Scale("Pressure", PRESSURE), means(e.pressure)),
        (Scale("Fluid", TEMPERATURE), means(e.initial_temperature)),
        (Scale("Mid µ", RATIO), means(e.midpoint_mu)),
        (Scale("End µ", RATIO), means(e.endpoint_mu)),
        (Scale("E/M", RATIO), means(readings.ratio)),
        (Scale("Breakaway µ", RATIO), breakaway),
    ]
    yield _table("Levels", columns, "Means over each level's engagements, and its last breakaway.")
    mus = {"Midpoint": means(e.midpoint_mu), "Endpoint": means(e.endpoint_mu), "Breakaway": breakaway}
    if series := [
        Series(label, *thinned(places, mu, TREND_POINTS), Style.LINE_AND_POINTS)
        for label, mu in mus.items()
        if np.isfinite(mu).any()
    ]:
        yield Chart("µ by level", Scale("No. in the table of levels", COUNT), _MU, series)


def _trends(readings: Readings) -> Iterator[Exhibit]:
    e = readings.engagements
    if len(e.start) < 2:
        return
    numbers = np.arange(1.0, len(e.start) + 1)
    style = Style.LINE_AND_POINTS if len(numbers) <= 60 else Style.LINE

    def series(label: str, values: Floats) -> Series:
        return Series(label, *thinned(numbers, values, TREND_POINTS), style)

    fluid = known_mean(e.initial_temperature)
    if np.isfinite(e.midpoint_mu).any():
        readings_of_mu = {"Initial": e.initial_mu, "Midpoint": e.midpoint_mu, "Endpoint": e.endpoint_mu}
        yield Chart("µ over the test", _NUMBER, _MU, [series(*one) for one in readings_of_mu.items()])
    for title, scale, values, guides in (
        (
            "Endpoint over midpoint",
            Scale("E/M", RATIO, span=(0.95, 1.05)),
            readings.ratio,
            [Guide("", y=1.0)],
        ),
        (
            "Slope of µ against speed",
            Scale("Slope", MU_SLOPE, span=(-1e-4, 1e-4)),
            e.mu_slope,
            [Guide("may shudder below", y=0.0)],
        ),
        ("Stop time", Scale("Time", TIME, 3), e.stop_time, []),
        (
            "Fluid temperature at the start",
            Scale("Temperature", TEMPERATURE, span=(fluid - 3, fluid + 3)),
            e.initial_temperature,
            [],
        ),
    ):
        if np.isfinite(values).any():
            yield Chart(title, _NUMBER, scale, [series("", values)], guides=guides, half_width=True)


def _breakaways(readings: Readings) -> Iterator[Exhibit]:
    survey = readings.survey
    if not (found := survey.breakaways):
        return
    delay = survey.parameters.breakaway_delay
    curves = _drawn(survey.breakaway_curves.items())
    series = [
        _against_time(f"No. {curve.number}" if curves[1:] else "", curve, curve.application.torque)
        for curve in curves
    ]
    since = Scale("Time from the start of slip", TIME, 2)
    yield Chart("Torque at breakaway", since, _TORQUE, series, guides=[Guide("reading", x=delay.value)])
    yield _table(
        "Each breakaway",
        [
            (Scale("No.", COUNT), np.arange(1.0, len(found) + 1)),
            (
                Scale("After engagement", COUNT),
                np.searchsorted(readings.engagements.start, [b.start for b in found]).tolist(),
            ),
            (Scale("Speed", ROTATION, 2), [b.speed for b in found]),
            (Scale("Pressure", PRESSURE), [b.pressure for b in found]),
            (Scale("Fluid", TEMPERATURE), [b.initial_temperature for b in found]),
            (Scale("Peak torque", TORQUE), [b.peak_torque for b in found]),
            (Scale("Peak µ", RATIO), [b.peak_mu for b in found]),
            (Scale(f"µ at {delay.value:g} s", RATIO), [b.delayed_mu for b in found]),
        ],
    )


def _slips(readings: Readings) -> Iterator[Exhibit]:
    if not (slips := readings.survey.slips):
        return
    has_mu, curves, series = math.isfinite(slips[0].mu), readings.slip_curves, []
    for number, curve in enumerate(curves[:MOST_CURVES], start=1):
        points = sorted((slip.speed, slip.mu if has_mu else slip.torque) for slip in curve.readings)
        speed, values = np.array(points).T
        series.append(
            Series(
                f"Curve {number}" if curves[1:] else "", *thinned(speed, values, 60), Style.LINE_AND_POINTS
            )
        )
    some = f"The first {MOST_CURVES} of {len(curves)} curves." if len(curves) > MOST_CURVES else ""
    yield Chart(
        "Friction against slip speed",
        Scale("Speed", ROTATION),
        _MU if has_mu else _TORQUE,
        series,
        caption=some,
    )
    numbers = [number for number, curve in enumerate(curves, start=1) for _ in curve.readings]
    yield _table(
        "Each reading",
        [
            *([(Scale("Curve", COUNT), numbers)] if curves[1:] else []),
            (Scale("From", TIME), [slip.start for slip in slips]),
            (Scale("Speed", ROTATION, 1), [slip.speed for slip in slips]),
            (Scale("Pressure", PRESSURE), [slip.pressure for slip in slips]),
            (Scale("Fluid", TEMPERATURE), [slip.temperature for slip in slips]),
            (Scale("Torque", TORQUE), [slip.torque for slip in slips]),
            (_MU, [slip.mu for slip in slips]),
        ],
    )
