"""A clutch test's readings in one place, and as JSON."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from labstore.units import Floats
from procedures.no2.audit import flywheel_energy
from procedures.no2.engagement import Engagement
from procedures.no2.figures import Level, SlipCurve, Trend, known_mean, levels_of, slip_curves, trend_of
from procedures.no2.survey import Survey

RPM = math.pi / 30  # rad/s


@dataclass(frozen=True, eq=False)
class Readings:
    survey: Survey
    engagements: Engagement[Floats]
    sections: Sequence[str]  # of each engagement

    @cached_property
    def ratio(self) -> Floats:
        """E/M: endpoint mu over midpoint mu."""
        return self.engagements.endpoint_mu / self.engagements.midpoint_mu

    @cached_property
    def levels(self) -> list[Level]:
        return levels_of(self.engagements, self.sections, self.survey.breakaways)

    @cached_property
    def trend(self) -> Trend | None:
        return trend_of(self.engagements, self.levels)

    @cached_property
    def slip_curves(self) -> list[SlipCurve]:
        return slip_curves(self.survey.slips, self.survey.pack)


def results_of(readings: Readings) -> dict[str, Any]:
    e, survey = readings.engagements, readings.survey
    return {
        **_known(
            {
                "mean_midpoint_mu": known_mean(e.midpoint_mu),
                "mean_endpoint_mu": known_mean(e.endpoint_mu),
                "mean_endpoint_to_midpoint": known_mean(readings.ratio),
                "total_energy_J": float(np.nansum(e.energy)) if np.isfinite(e.energy).any() else None,
            }
        ),
        "engagements": _engagements(readings),
        "levels": [_known(_level(readings, level)) for level in readings.levels],
        "trend": _known(_trend(readings.trend)) if readings.trend else None,
        "breakaways": _breakaways(survey),
        "slips": _slips(survey),
        "slip_curves": [_known(_slip_curve(curve)) for curve in readings.slip_curves],
    }


def _known(row: Mapping[str, Any]) -> dict[str, Any]:
    return {key: None if isinstance(v, float) and not math.isfinite(v) else v for key, v in row.items()}


def _engagements(readings: Readings) -> list[dict[str, Any]]:
    e, pack = readings.engagements, readings.survey.pack
    columns = {
        "start_s": e.start,
        "end_s": e.end,
        "stop_time_s": e.stop_time,
        "initial_speed_rpm": e.initial_speed / RPM,
        "mean_pressure_Pa": e.pressure,
        "normal_force_N": e.force,
        "initial_temperature_degC": e.initial_temperature,
        "initial_mu": e.initial_mu,
        "midpoint_mu": e.midpoint_mu,
        "endpoint_mu": e.endpoint_mu,
        "endpoint_to_midpoint": readings.ratio,
        "mu_slope_s_per_m": e.mu_slope,
        "midpoint_torque_Nm": e.midpoint_torque,
        "peak_torque_Nm": e.peak_torque,
        "energy_J": e.energy,
        "flywheel_energy_J": flywheel_energy(e, pack),
        "energy_per_area_J_per_m2": e.energy / pack.area,
        "peak_power_W": e.peak_power,
        "peak_power_per_area_W_per_m2": e.peak_power / pack.area,
    }
    values = (
        np.where(np.isfinite(column), column.astype(object), np.array(None)) for column in columns.values()
    )
    rows = zip(range(1, len(e.start) + 1), (name or None for name in readings.sections), *values, strict=True)
    return [dict(zip(("number", "section", *columns), row, strict=True)) for row in rows]


def _level(readings: Readings, level: Level) -> dict[str, Any]:
    e, rows = readings.engagements, level.rows
    return {
        "section": level.section or None,
        "first_engagement": rows.start + 1,
        "engagements": level.count,
        "initial_speed_rpm": known_mean(e.initial_speed[rows]) / RPM,
        "mean_pressure_Pa": known_mean(e.pressure[rows]),
        "initial_temperature_degC": known_mean(e.initial_temperature[rows]),
        "midpoint_mu": known_mean(e.midpoint_mu[rows]),
        "endpoint_mu": known_mean(e.endpoint_mu[rows]),
        "endpoint_to_midpoint": known_mean(readings.ratio[rows]),
        "breakaway_mu": level.breakaway.delayed_mu if level.breakaway else None,
    }


def _trend(trend: Trend) -> dict[str, Any]:
    return {
        "first_engagement": trend.level.rows.start + 1,
        "engagements": trend.level.count,
        "averaged": trend.averaged,
        "first_midpoint_mu": trend.first_mu,
        "last_midpoint_mu": trend.last_mu,
        "midpoint_change_percent": 100 * trend.change,
        "first_endpoint_to_midpoint": trend.first_ratio,
        "last_endpoint_to_midpoint": trend.last_ratio,
        "negative_slope_from_engagement": trend.falling_from,
    }


def _breakaways(survey: Survey) -> list[dict[str, Any]]:
    labels = survey.labels_at([b.start for b in survey.breakaways])
    rows = (
        {
            "section": label or None,
            "start_s": b.start,
            "slip_start_s": b.slip_start,
            "end_s": b.end,
            "speed_rpm": b.speed / RPM,
            "mean_pressure_Pa": b.pressure,
            "normal_force_N": b.force,
            "initial_temperature_degC": b.initial_temperature,
            "peak_mu": b.peak_mu,
            "breakaway_mu": b.delayed_mu,
            "peak_torque_Nm": b.peak_torque,
        }
        for b, label in zip(survey.breakaways, labels, strict=True)
    )
    return [_known(row) for row in rows]


def _slips(survey: Survey) -> list[dict[str, Any]]:
    labels = survey.labels_at([slip.start for slip in survey.slips])
    rows = (
        {
            "section": label or None,
            "start_s": slip.start,
            "end_s": slip.end,
            "speed_rpm": slip.speed / RPM,
            "sliding_speed_m_per_s": slip.speed * survey.pack.radius,
            "mean_pressure_Pa": slip.pressure,
            "normal_force_N": slip.force,
            "mean_temperature_degC": slip.temperature,
            "mean_mu": slip.mu,
            "mean_torque_Nm": slip.torque,
        }
        for slip, label in zip(survey.slips, labels, strict=True)
    )
    return [_known(row) for row in rows]


def _slip_curve(curve: SlipCurve) -> dict[str, Any]:
    return {
        "start_s": curve.readings[0].start,
        "end_s": curve.readings[-1].end,
        "readings": len(curve.readings),
        "mean_pressure_Pa": curve.pressure,
        "mean_temperature_degC": curve.temperature,
        "mu_slope_s_per_m": curve.slope,
    }
