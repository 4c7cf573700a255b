"""Applications as columns of numbers, and as rows of JSON."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from labstore.units import Floats
from procedures.dyno.readings import Braking
from procedures.studies.common import known

RPM = math.pi / 30  # rad/s


def column(applications: Sequence[Braking], name: str) -> Floats:
    return np.array([getattr(application, name) for application in applications], dtype=float)


def statistic(
    function: Callable[[Floats], Any], applications: Sequence[Braking], name: str = "mu"
) -> float | None:
    """Such as `np.mean`, over the applications for which the figure is known."""
    values = column(applications, name)
    return float(function(values[np.isfinite(values)])) if np.isfinite(values).any() else None


def total(applications: Sequence[Braking], name: str) -> float | None:
    return known(column(applications, name).sum())


def in_sections(applications: Sequence[Braking], *sections: str) -> list[Braking]:
    return [application for application in applications if application.section in sections]


def application_row(number: int, a: Braking) -> dict[str, Any]:
    figures = {
        "start_s": a.start,
        "end_s": a.end,
        "duration_s": a.duration,
        "mean_mu": a.mu,
        "min_mu": a.min_mu,
        "max_mu": a.max_mu,
        "initial_speed_rpm": a.initial_speed / RPM,
        "mean_pressure_Pa": a.pressure,
        "peak_pressure_Pa": a.peak_pressure,
        "normal_force_N": a.force,
        "mean_torque_Nm": a.torque,
        "energy_J": a.energy,
        "initial_temperature_degC": a.initial_temperature,
        "mean_temperature_degC": a.mean_temperature,
        "final_temperature_degC": a.final_temperature,
        "peak_temperature_degC": a.peak_temperature,
    }
    return {"number": number, "section": a.section or None} | {key: known(v) for key, v in figures.items()}


def stop_row(number: int, stop: Braking, rolling_radius: float | None) -> dict[str, Any]:
    radius = rolling_radius or math.nan
    figures = {
        "distance_mean_mu": stop.distance_mu,
        "final_speed_rpm": stop.final_speed / RPM,
        "shaft_mfdd_rad_per_s2": stop.developed_deceleration,
        "initial_vehicle_speed_m_per_s": stop.initial_speed * radius,
        "final_vehicle_speed_m_per_s": stop.final_speed * radius,
        "mfdd_m_per_s2": stop.developed_deceleration * radius,
        "vehicle_distance_m": stop.angle * radius,
    }
    return application_row(number, stop) | {key: known(value) for key, value in figures.items()}
