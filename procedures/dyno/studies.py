"""The analyses that all procedures share, fed with a dynamometer's applications."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from labstore.kinds import LENGTH, MASS
from labstore.source import Source
from procedures.dyno.readings import Braking, Motion
from procedures.dyno.rows import column
from procedures.dyno.traces import Traces
from procedures.findings import Study
from procedures.studies.applications import Applications
from procedures.studies.comparison import model_against_measurement
from procedures.studies.fade import FadeCycle, fade_and_recovery
from procedures.studies.signals import signal_checks
from procedures.studies.temperature import mu_against_temperature
from procedures.studies.vibration import vibration
from procedures.studies.wear import Duty, WearReading, measured_loss, wear


def shared_studies(
    source: Source,
    traces: Traces,
    tested: Sequence[Braking],
    applications: Sequence[Braking],
    *,
    bedded: Sequence[Braking],
    fades: Sequence[FadeCycle],
    reference_section: str | None = None,
    noun: str = "stop",
) -> list[Study]:
    """All `applications` wore the lining, the `tested` ones are results, and the `bedded` ones are fitted."""
    brake = traces.brake
    area, radius = (brake.lining_area, brake.friction_radius) if brake else (None, math.nan)
    worn = _wear_reading(source, applications, radius)
    thickness = source.measured("thickness_initial", LENGTH)
    fade_curve = mu_against_temperature(
        column(bedded, "mean_temperature"),
        column(bedded, "mu"),
        pressure=None if _is_torque_held(bedded) else column(bedded, "force"),
        speed=column(bedded, "mean_speed"),
        points=f"each {noun}'s mean",
    )
    comparison = model_against_measurement(
        source,
        _compared(traces, bedded),
        default_section=reference_section,
        noun=noun,
        wear=[worn],
        area=area,
    )
    return [
        fade_curve,
        fade_and_recovery(fades),
        wear(source, worn, area=area, initial_thickness=fmean(thickness) if thickness else None),
        comparison,
        vibration(source, traces.data.signals, [(a.start, a.end) for a in tested], noun=noun),
        signal_checks(traces.logged),
    ]


def fade_cycle(
    name: str, fade: Sequence[Braking], recovery: Sequence[Braking], reference_mu: float | None = None
) -> FadeCycle:
    heating, cooling = ((column(part, "mean_temperature"), column(part, "mu")) for part in (fade, recovery))
    return FadeCycle(name, *heating, *cooling, reference_mu)


def _is_torque_held(applications: Sequence[Braking]) -> bool:
    """Then the pressure follows from mu, and a fit would take the effect for the cause."""
    torque, force = column(applications, "torque"), column(applications, "force")
    known = (torque > 0) & (force > 0)
    return bool(known.any() and np.log(torque[known]).std() < np.log(force[known]).std() / 2)


def _wear_reading(source: Source, applications: Sequence[Braking], radius: float) -> WearReading:
    with np.errstate(divide="ignore", invalid="ignore"):
        normal_force = column(applications, "torque") / (column(applications, "mu") * radius)
    duty = Duty(
        column(applications, "energy"),
        column(applications, "mean_temperature"),
        column(applications, "angle") * radius,
        normal_force,
    )
    return WearReading(
        "Whole test", duty, measured_loss(source, "thickness", LENGTH), measured_loss(source, "mass", MASS)
    )


def _compared(traces: Traces, applications: Sequence[Braking]) -> Applications:
    first = np.array([a.window.start for a in applications], dtype=np.intp)
    last = np.array([a.window.stop - 1 for a in applications], dtype=np.intp)
    # A torque that came from the inertia would make the predicted stop time agree by construction.
    slowed = np.array(
        [a.motion is Motion.STOP and not traces.torque_is_derived for a in applications], dtype=bool
    )
    return Applications(
        force=column(applications, "force"),
        torque=column(applications, "torque"),
        mu=column(applications, "mu"),
        duration=traces.time[last] - traces.time[first],
        section=[a.section for a in applications],
        temperature=column(applications, "mean_temperature"),
        speed=column(applications, "mean_speed"),
        initial_speed=traces.speed[first] if slowed.any() else None,
        final_speed=traces.speed[last] if slowed.any() else None,
        energy=column(applications, "energy"),
        initial_temperature=column(applications, "initial_temperature"),
        final_temperature=column(applications, "peak_temperature"),
        time=column(applications, "start"),
    )
