"""Steady sliding of any kind, such as a pin on a disc: mu against time and distance, run-in, steady mu."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.events import loaded_threshold, runs_of, sample_interval
from analysis.running_in import FEWEST_SAMPLES, end_of_running_in
from analysis.signal_faults import Flags
from analysis.thinning import thinned
from labstore.errors import InputError
from labstore.exhibits import Chapter, Chart, Fact, Guide, Phrase, Scale, Series
from labstore.kinds import COUNT, DISTANCE, FORCE, RATIO, TEMPERATURE, TIME, Kind
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Source
from labstore.units import Floats, Quantity
from procedures.audit.ending import is_unfinished
from procedures.audit.schedule import audit
from procedures.findings import Findings
from procedures.parameters import Parameters, amount
from procedures.procedure import Plan, Procedure
from procedures.sliding import load_sliding, without_gaps
from procedures.steps.base import Step
from procedures.steps.conditions import Elapsed
from procedures.steps.friction import Drag
from procedures.steps.groups import Section
from procedures.steps.setpoints import Set
from procedures.studies.common import known_quantity
from procedures.studies.signals import signal_checks
from procedures.studies.steady import steady_studies

_TIME = Scale("Time", TIME)
_CLEAR_OF_NOISE = 10.0  # times the usual reading below zero
_SAME_CURVE = 0.02  # share of the axis by which distance may part from time

METHOD = (
    "Mu is the friction force over the load, row by row. A row is loaded when its load is above 15 % of the "
    "loads near the record's highest. The mean and the sample deviation are taken over all loaded rows.",
    "Running-in ends where cutting off the start leaves the mean of the rest with the least standard error "
    "(the MSER rule). Steady mu is the mean from there on. If that point lies in the second half of the "
    "record, mu has not settled and no steady value is given.",
    "Distance is the sliding speed integrated over the time under load.",
)


class DragParameters(Parameters):
    load = amount("100 N", "Load")
    speed = amount("200 rpm", "Speed")
    duration = amount("10 min", "Time under load")


def schedule(p: DragParameters) -> Sequence[Step]:
    return [Section("drag", Drag(load=p.load, speed=p.speed, until=Elapsed(p.duration)), Set(speed="0 rpm"))]


def evaluate_drag(source: Source, plan: Plan[Any]) -> Findings:
    turning = [Role.SPEED] if source.setup.sliding_radius or plan.was_meant_for(source) else []
    data = load_sliding(source, Role.SLIDING_SPEED, Role.TEMPERATURE, *turning)
    source.require(data, Role.TIME, purpose="a drag test")
    if Role.MU not in data.signals:
        source.require(data, Role.FRICTION_FORCE, Role.NORMAL_FORCE, purpose="mu")
    faults = signal_checks(data.signals)
    data = without_gaps(data, (Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.MU))
    signals = data.signals
    load = signals.get(Role.NORMAL_FORCE)
    loaded = np.ones(len(signals), dtype=bool) if load is None else _loaded(load)
    if not loaded.any() and not is_unfinished(source):
        raise InputError(
            f"{source.path}: no row is under load. Check the column for normal_force and its sign."
        )

    time = signals.time[loaded]
    mu = signals[Role.MU] if load is None else signals[Role.FRICTION_FORCE][loaded] / load[loaded]
    speed = _sliding_speed(signals, source.setup.sliding_radius)
    warnings = [*_light_loads(load, loaded), *_standstill(speed, loaded), *_reversals(mu)]
    if len(mu) and mu.mean() < 0:
        mu = -mu
        warnings.append("Friction was logged as negative. Its sign was reversed.")
    steps = np.diff(signals.time) * (loaded[1:] & loaded[:-1])  # of time under load
    distance = None if speed is None or not len(mu) else _distance(speed, steps)[loaded]
    settled = end_of_running_in(mu)
    if settled is None:
        cause = "There are too few samples" if len(mu) < FEWEST_SAMPLES else "Mu was still drifting"
        warnings.append(f"{cause}, so no steady value is given.")
    results = {
        "mean_mu": float(mu.mean()) if len(mu) else None,
        "sd_mu": float(mu.std(ddof=1)) if len(mu) > 1 else None,
        "samples": len(mu),
        "steady_mu": None if settled is None else float(mu[settled:].mean()),
        "run_in_s": None if settled is None else float(time[settled] - time[0]),
        "run_in_m": None if settled is None or distance is None else float(distance[settled]),
        "duration_s": float(steps.sum()) if len(mu) else None,
        "distance_m": None if distance is None else float(distance[-1]),
        "normal_force_N": None if load is None or not len(mu) else float(load[loaded].mean()),
    }
    if idle := int((~loaded).sum()):
        data = replace(data, rows_left_out={**data.rows_left_out, "not under load": idle})
    audited = bool(plan.expected) and plan.was_meant_for(source) and plan.expected[0].role in signals
    temperature = signals[Role.TEMPERATURE][loaded] if Role.TEMPERATURE in signals else None
    charts = _charts(time, mu, distance, settled, temperature) if len(mu) else []
    return Findings(
        results,
        headline=_facts(results, ("Steady µ", "steady_mu", RATIO), ("Mean µ", "mean_mu", RATIO)),
        summary=_facts(
            results,
            ("Std. deviation of µ", "sd_mu", RATIO),
            ("Running-in", "run_in_s", TIME),
            ("Time under load", "duration_s", TIME),
            ("Distance", "distance_m", DISTANCE),
            ("Mean load", "normal_force_N", FORCE),
            ("Loaded samples", "samples", COUNT),
        ),
        data=data,
        audited=audited,
        deviations=audit(signals, data.marks, plan.expected).deviations if audited else (),
        warnings=warnings,
        overview=charts[0] if charts else None,
        chapters=[Chapter("Curves", charts[1:])] if charts[1:] else [],
        method=METHOD,
    ).joined_by(*steady_studies(source, data, loaded, settled or 0), faults)


def _loaded(load: Floats) -> Flags:
    """No row is, where the load only flickers round zero by its noise."""
    loaded, below_zero = load > loaded_threshold(load), -load[load < 0]
    is_noise = (
        len(runs_of(loaded)) > loaded.sum() / 10
        and len(below_zero) > 0.1 * len(load)
        and np.quantile(load[loaded], 0.9) < _CLEAR_OF_NOISE * np.median(below_zero)
    )
    return np.zeros_like(loaded) if is_noise else loaded


def _light_loads(load: Floats | None, loaded: Flags) -> Iterator[Phrase]:
    """The early steps of a rising load are under the threshold, although the specimen slid in them."""
    if load is None or not loaded.any():
        return
    threshold = loaded_threshold(load)
    light = int((~loaded & (load > threshold / 5)).sum())
    if light > max(FEWEST_SAMPLES, 0.05 * loaded.sum()):
        yield f"{light} rows with a light load, under ", Quantity(threshold, FORCE), ", were left out."


def _standstill(speed: Floats | None, loaded: Flags) -> Iterator[Phrase]:
    """A dead weight stays on after the motor has stopped."""
    if speed is not None and loaded.any():
        at_rest = int((speed[loaded] < 0.01 * np.quantile(speed[loaded], 0.9)).sum())
        if at_rest > 0.02 * loaded.sum():
            yield f"{at_rest} rows under load have no sliding speed. They count in the means of mu."


def _reversals(mu: Floats) -> Iterator[Phrase]:
    if len(mu) >= FEWEST_SAMPLES and abs(mu.mean()) < np.abs(mu).mean() / 2:
        yield (
            "Friction changes its sign, as in reciprocating motion, so its means say little. "
            f"The mean size of mu is {np.abs(mu).mean():.3f}."
        )


def _facts(results: dict[str, Any], *wanted: tuple[str, str, Kind]) -> list[Fact]:
    return [Fact(label, known_quantity(results[key], kind)) for label, key, kind in wanted]


def _sliding_speed(signals: Signals, radius: float | None) -> Floats | None:
    speed = signals.get(Role.SLIDING_SPEED)
    if speed is None and radius and Role.SPEED in signals:
        speed = signals[Role.SPEED] * radius
    if speed is None or not (known := np.isfinite(speed)).any():
        return None
    bridged: Floats = np.abs(np.interp(signals.time, signals.time[known], speed[known]))
    return bridged


def _distance(speed: Floats, steps: Floats) -> Floats:
    """Slid up to each row."""
    distance: Floats = np.r_[0.0, np.cumsum(steps * (speed[1:] + speed[:-1]) / 2)]
    return distance


def _curve(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Thinned, and broken at each rest that is wide enough to see."""
    widest = max((x[-1] - x[0]) / 200, 5 * sample_interval(x))
    rests = x[1:][np.diff(x) > widest]
    x, y = thinned(x, y)
    rows = np.searchsorted(x, rests)
    return np.insert(x, rows, rests), np.insert(y, rows, np.nan)


def _charts(
    time: Floats, mu: Floats, distance: Floats | None, settled: int | None, temperature: Floats | None
) -> list[Chart]:
    mu_axis = Scale("µ", RATIO, span=(0.0, max(0.1, 1.1 * float(mu.max()))))  # with room for a label

    def chart(title: str, scale: Scale, x: Floats) -> Chart:
        guides = [Guide("end of running-in", x=float(x[settled]))] if settled else []
        return Chart(title, scale, mu_axis, [Series("", *_curve(x, mu))], guides=guides)

    charts = [chart("Friction against time", _TIME, time)]
    if distance is not None and distance[-1] > 0:
        by_distance = chart("Friction against distance", Scale("Distance", DISTANCE), distance)
        elapsed = time - time[0]
        if np.abs(distance / distance[-1] - elapsed / elapsed[-1]).max() < _SAME_CURVE:
            lasted = Quantity(float(elapsed[-1]), TIME, 0)
            caption = "The speed was steady for ", lasted, ", so the curve against time is the same."
            charts = [replace(by_distance, caption=caption)]
        else:
            charts.append(by_distance)
    if temperature is not None:
        curve = Series("", *_curve(time, temperature), colour=1)
        charts.append(Chart("Temperature", _TIME, Scale("Temperature", TEMPERATURE), [curve]))
    return charts


DRAG = Procedure(
    name="drag",
    title="Steady sliding test",
    parameters=DragParameters,
    schedule=schedule,
    evaluate=evaluate_drag,
    standing="This test follows no standard. Its conditions are the lab's own.",
)
