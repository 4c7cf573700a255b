"""Any series of stops or snubs on an inertia dynamometer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.exhibits import Chapter, Exhibit, Fact
from labstore.kinds import FREQUENCY, RATIO, ROTATION, TEMPERATURE, TIME, TORQUE
from labstore.source import Source
from procedures.dyno.exhibits import cooling_chart, in_stop_chart, series_chart, stop_chart, stop_table
from procedures.dyno.matching import due_stops, match
from procedures.dyno.parameters import StopParameters, either
from procedures.dyno.readings import Braking
from procedures.dyno.rows import column, statistic
from procedures.dyno.series import StopSeries, read_source, series_findings, stop_series
from procedures.dyno.studies import fade_cycle, shared_studies
from procedures.findings import Findings
from procedures.parameters import amount, choice, count
from procedures.procedure import Plan, Procedure
from procedures.steps.base import Step
from procedures.steps.groups import Repeat, Section
from procedures.steps.stop import AntiLockStop, Stop
from procedures.steps.stop_target import DECELERATION, LINE_PRESSURE, VEHICLE_SPEED
from procedures.studies.common import known_quantity
from procedures.studies.fade import FadeCycle

LEAST_FADE_RISE = 100.0  # K from the first stop to the hottest, for the series to be read as a fade


class StopsParameters(StopParameters):
    stops = count(10, "Number of stops")
    speed = either("100 km/h", "Initial speed, of the vehicle or the shaft", ROTATION, VEHICLE_SPEED)
    final_speed = either("0 km/h", "Speed at which the brake is released", ROTATION, VEHICLE_SPEED)
    control = either("30 bar", "Pressure, torque or deceleration", LINE_PRESSURE, TORQUE, DECELERATION)
    pressure_limit = amount("160 bar", "Highest pressure under torque or deceleration control")
    start = either("100 degC", "Starting temperature, or time from start to start", TEMPERATURE, TIME)
    first_start = amount("100 degC", "First stop's temperature, where the rest start on time")
    blower = choice(("on", "off"), "Cooling air during the stops")
    anti_lock = choice(("off", "on"), "Modulate the pressure")
    anti_lock_frequency = amount("3 Hz", "Pressure dumps a second", kind=FREQUENCY)
    anti_lock_depth = amount("50 %", "Share of the pressure that is dumped")


def schedule(p: StopsParameters) -> Sequence[Step]:
    def stop(**start: Any) -> Step:
        settings: dict[str, Any] = {"speed": p.speed, "to": p.final_speed, p.control.kind.name: p.control}
        settings |= start | {"warm_up_pressure": p.warm_up_pressure, "blower": p.blower == "on"}
        if p.control.kind is not LINE_PRESSURE:
            settings["pressure_limit"] = p.pressure_limit
        if p.anti_lock == "off":
            return Stop(**settings, tolerances=p.tolerances)
        if p.control.kind is not LINE_PRESSURE:
            raise InputError('An anti-lock stop is controlled by pressure. Set control="60 bar", say.')
        rate, depth = p.anti_lock_frequency, p.anti_lock_depth
        return AntiLockStop(**settings, frequency=rate, depth=depth, tolerances=p.tolerances)

    if p.start.kind is TEMPERATURE:
        return p.between_measurements(Section("stops", Repeat(p.stops, stop(start=p.start))))
    rest = [Repeat(p.stops - 1, stop(every=p.start))] if p.stops > 1 else []
    return p.between_measurements(Section("stops", stop(start=p.first_start), *rest))


def evaluate_stops(source: Source, plan: Plan[StopsParameters]) -> Findings:
    traces, applications = read_source(source, plan.parameters)
    due = due_stops(plan.expected) if plan.was_meant_for(source) else []
    has_drags = bool(due) and len(due) < len(plan.expected)
    matching = match(applications, due, source.setup.rolling_radius) if due else None
    series = stop_series(traces, applications, matching, allow_drags=has_drags)
    findings, stops = series_findings(series, plan.parameters), series.stops
    mu = {"mean_mu": statistic(np.mean, stops), "min_mu": statistic(np.min, stops)}
    mu["max_mu"] = statistic(np.max, stops)
    unaudited = ["Only the stops were audited, and not the applications at a steady speed."] * has_drags
    findings = replace(
        findings,
        results={**mu, **findings.results},
        headline=_headline(mu, len(stops)),
        audited=findings.audited and not has_drags,
        warnings=[*findings.warnings, *unaudited],
        overview=series_chart(stops, "The series, stop by stop") if stops else None,
        chapters=_chapters(series) if stops else [],
    )
    return findings.joined_by(
        *shared_studies(source, traces, stops, applications, bedded=stops, fades=_fades(stops))
    )


def _headline(mu: dict[str, float | None], stops: int) -> list[Fact]:
    if mu["mean_mu"] is None:
        return [Fact("Stops found", str(stops)), Fact("Mean µ", None, "not known: see the warnings")]
    return [
        Fact("Mean µ", known_quantity(mu["mean_mu"], RATIO), f"of {stops} stop{'s' * (stops != 1)}"),
        Fact("Lowest stop's µ", known_quantity(mu["min_mu"], RATIO)),
        Fact("Highest stop's µ", known_quantity(mu["max_mu"], RATIO)),
    ]


def _chapters(series: StopSeries) -> list[Chapter]:
    traces, numbered = series.traces, series.numbered
    curves: list[Exhibit] = [stop_chart(traces, *one) for one in (numbered[:1] + numbered[1:][-1:])]
    if statistic(np.mean, series.stops) is not None:
        curves.append(in_stop_chart(traces, numbered, "Friction within each stop"))
    if series.cooling:
        curves.append(cooling_chart(series.cooling))
    return [Chapter("Stops", [stop_table(numbered, traces.setup.rolling_radius)]), Chapter("Curves", curves)]


def _fades(stops: Sequence[Braking]) -> list[FadeCycle]:
    """A series that heats up markedly is a fade as far as its hottest stop, and a recovery from there."""
    temperature = np.nan_to_num(column(stops, "mean_temperature"), nan=-np.inf)
    if not stops or not np.isfinite(temperature[0]) or temperature.max() < temperature[0] + LEAST_FADE_RISE:
        return []
    hottest = int(temperature.argmax())
    cooled = temperature[-1] < temperature[hottest] - LEAST_FADE_RISE / 2
    return [fade_cycle("Fade", stops[: hottest + 1], stops[hottest + 1 :] if cooled else [])]


STOPS = Procedure(
    name="stops",
    title="Series of stops on an inertia dynamometer",
    parameters=StopsParameters,
    schedule=schedule,
    evaluate=evaluate_stops,
    standing="This test follows no standard. Its conditions are the lab's own.",
    idle_interval=0.5,
)
