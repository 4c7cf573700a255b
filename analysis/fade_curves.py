"""The curves of mu against temperature that compete for a set of points, simplest first."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.least_squares import Bounds
from labstore.units import Floats

LEVEL, RISE, DEPTH, MIDPOINT, WIDTH = range(5)  # the fade curve's parameters


@dataclass(frozen=True)
class Curve:
    name: str
    size: int  # of its parameters
    mu: Callable[[Floats, Floats], Floats]  # of the parameters and of temperatures in °C
    start: Callable[[Floats, Floats], tuple[Floats, Bounds]]  # a first guess from temperatures and mu


def fade_law(parameters: Floats, temperature: Floats) -> Floats:
    """mu = level (1 + rise (T - 100 °C) / 100 K) (1 - depth / (1 + exp((midpoint - T) / width))).

    The surface is in one of two states, sound or faded, and heat moves the balance between them.

    >>> fade_law(np.array([0.4, 0.0, 0.5, 300.0, 20.0]), np.array([0.0, 300.0, 600.0])).round(3).tolist()
    [0.4, 0.3, 0.2]
    """
    level, rise, depth, midpoint, width = parameters
    mu: Floats = (
        level * (1 + rise * _hundreds(temperature)) * (1 - depth * _faded(temperature, midpoint, width))
    )
    return mu


def _hundreds(temperature: Floats) -> Floats:
    return (temperature - 100.0) / 100.0


def _faded(temperature: Floats, midpoint: float | Floats, width: float | Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh((temperature - midpoint) / (2 * width))


def _fade_start(temperature: Floats, mu: Floats) -> tuple[Floats, Bounds]:
    """The best of a grid of midpoints and widths, so that the search does not end in a local minimum."""
    low, high, span = temperature.min(), temperature.max(), np.ptp(temperature)
    midpoints, widths = (
        grid.reshape(-1, 1)
        for grid in np.meshgrid(
            np.linspace(low + span / 8, high + span / 8, 9), span * np.array([0.04, 0.08, 0.16])
        )
    )
    terms = np.stack(
        np.broadcast_arrays(1.0, _hundreds(temperature), -_faded(temperature, midpoints, widths)), axis=2
    )
    linear = np.linalg.pinv(terms) @ mu
    misfit = np.abs(np.einsum("gnk,gk->gn", terms, linear) - mu).mean(axis=1)
    best = int(np.argmin(np.where((linear[:, 0] > 0) & (linear[:, 2] > 0), misfit, misfit + 1e3)))
    level, rise, drop = linear[best]
    level = max(level, 1e-3)
    start = np.array(
        [level, rise / level, np.clip(drop / level, 0.02, 0.9), midpoints[best, 0], widths[best, 0]]
    )
    return start, (np.array([0, -1, 0, low, span / 100]), np.array([np.inf, 1, 1, high + span, span / 2]))


def _polynomial(name: str, size: int) -> Curve:
    def mu(parameters: Floats, temperature: Floats) -> Floats:
        values: Floats = np.vander(_hundreds(temperature), size, increasing=True) @ parameters
        return values

    def start(temperature: Floats, measured: Floats) -> tuple[Floats, Bounds]:
        terms = np.vander(_hundreds(temperature), size, increasing=True)
        return np.linalg.pinv(terms) @ measured, (np.full(size, -np.inf), np.full(size, np.inf))

    return Curve(name, size, mu, start)


CONSTANT = _polynomial("constant", 1)
FADE = Curve("fade", 5, fade_law, _fade_start)
CURVES = (CONSTANT, _polynomial("line", 2), _polynomial("parabola", 3), FADE)
