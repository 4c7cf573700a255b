"""Friction heat: a lumped body's temperature, and that of the rubbing surface. SI, with °C."""

import math
from typing import Any

import numpy as np

from labstore.units import Floats, Values


def temperature_rise(energy: Values, heat_capacity: float) -> Values:
    """E / (m c), for an application too short for any heat to leave. `heat_capacity` is m c, in J/K.

    >>> temperature_rise(230e3, 5 * 460)
    100.0
    """
    return energy / heat_capacity


def cooling_time_constant(heat_capacity: float, film_coefficient: float, area: float) -> float:
    """m c / (h A), in s."""
    return heat_capacity / (film_coefficient * area)


def cooled(start: float, ambient: float, time: Values, time_constant: float) -> Values:
    """Newton's law of cooling.

    >>> round(cooled(120.0, 20.0, 60.0, 60.0), 2)
    56.79
    """
    decay: Any = math.e ** (-time / time_constant)
    temperature: Values = ambient + (start - ambient) * decay
    return temperature


def heated(
    start: float, ambient: float, power: float, time: Values, heat_capacity: float, time_constant: float
) -> Values:
    """The temperature under a steady power, from m c dθ/dt = P − m c (θ − θ_ambient) / τ."""
    return cooled(start, ambient + power * time_constant / heat_capacity, time, time_constant)


def duty_cycle_peak(rise: float, period: float, time_constant: float, cycles: float = math.inf) -> float:
    """The peak above ambient after so many sudden rises, one each period: a geometric series.

    >>> round(duty_cycle_peak(50.0, 60.0, 600.0), 1), round(duty_cycle_peak(50.0, 60.0, 600.0, cycles=1), 1)
    (525.4, 50.0)
    """
    return rise * math.expm1(-cycles * period / time_constant) / math.expm1(-period / time_constant)


def effusivity(conductivity: float, density: float, specific_heat: float) -> float:
    """√(k ρ c): how readily a surface takes up heat."""
    return math.sqrt(conductivity * density * specific_heat)


def surface_rise_under(time: Floats, flux: Floats, effusivity: float) -> Floats:
    """The rise of a thick body's face under a flux in W/m², by Duhamel's integral. Hot spots are hotter.

    The flux is taken as steady between one time and the next.
    """
    steps = np.diff((flux[1:] + flux[:-1]) / 2, prepend=0.0)
    since = np.maximum(time[:, np.newaxis] - time[:-1], 0.0)
    rise: Floats = 2 / effusivity * np.sqrt(since / math.pi) @ steps
    return rise
