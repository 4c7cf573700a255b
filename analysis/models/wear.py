"""Wear and lining life, in SI."""

import math

from labstore.units import Values


def archard_volume(coefficient: float, force: float | Values, distance: Values) -> Values:
    """V = k F s, where k, in m³/(N·m), is Archard's number over the hardness (Orthwein, ch. 1, eq. 2-1).

    >>> round(archard_volume(2e-14, 50.0, 1000.0) * 1e9, 6)
    1.0
    """
    return coefficient * force * distance


def wear_coefficient(volume: Values, force: float | Values, distance: float | Values) -> Values:
    """The specific wear rate k = V / (F s), in m³/(N·m)."""
    return volume / (force * distance)


def wear_per_energy(volume: Values, energy: float | Values) -> Values:
    """Volume lost for each joule of friction work, in m³/J. Makers quote it in in³/(hp·h).

    The work is mu F s, so this is k / mu.
    """
    return volume / energy


def lining_life(area: float, allowed_wear: float, wear_rate: float, energy: float) -> float:
    """How many applications of `energy` wear `allowed_wear` off all of `area`, at `wear_rate` in m³/J.

    >>> round(lining_life(0.01, 0.008, 5e-14, 100e3))
    16000
    """
    lost = wear_rate * energy
    return area * allowed_wear / lost if lost > 0 else math.inf
