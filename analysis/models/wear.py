"""Wear and lining life, in SI."""

import math

from labstore.units import Values


def wear_per_energy(volume: Values, energy: float | Values) -> Values:
    """Volume lost for each joule of friction work, in m³/J. Makers quote it in in³/(hp·h).

    The work is mu F s, so this is k / mu, for the k of Archard's law V = k F s.
    """
    return volume / energy


def lining_life(area: float, allowed_wear: float, wear_rate: float, energy: float) -> float:
    """How many applications of `energy` wear `allowed_wear` off all of `area`, at `wear_rate` in m³/J.

    >>> round(lining_life(0.01, 0.008, 5e-14, 100e3))
    16000
    """
    lost = wear_rate * energy
    return area * allowed_wear / lost if lost > 0 else math.inf
