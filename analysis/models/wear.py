"""Wear and lining life, in SI."""

import math


def archard_wear_per_energy(specific_wear_rate: float, mu: float) -> float:
    """Volume lost for each joule of friction work, in m³/J, from the k of Archard's law V = k F s.

    The work is mu F s, so this is k / mu.

    >>> archard_wear_per_energy(2e-14, 0.5)
    4e-14
    """
    return specific_wear_rate / mu


def lining_life(area: float, usable_thickness: float, wear_per_energy: float, energy: float) -> float:
    """How many applications of `energy` wear `usable_thickness` off all of `area`.

    >>> round(lining_life(0.01, 0.008, 5e-14, 100e3))
    16000
    """
    lost = wear_per_energy * energy
    return area * usable_thickness / lost if lost > 0 else math.inf
