"""Wear per unit of energy that doubles with each equal rise in temperature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labstore.units import Floats

REFERENCE_TEMPERATURE = 100.0  # °C
LEAST_SPAN = 20.0  # K between the mean temperatures of the stretches
_DOUBLINGS = np.geomspace(20.0, 2000.0, 241)  # K


@dataclass(frozen=True)
class WearLaw:
    rate: float  # the loss for each joule, at the reference temperature
    doubling: float = math.inf  # K

    def loss(self, energy: Floats, temperature: Floats | None) -> float:
        """
        >>> WearLaw(2.0, 50.0).loss(np.array([1.0, 1.0]), np.array([100.0, 200.0]))
        10.0
        """
        if temperature is None or math.isinf(self.doubling):
            return self.rate * float(np.nansum(energy))
        return self.rate * float(
            np.nansum(energy * 2 ** ((temperature - REFERENCE_TEMPERATURE) / self.doubling))
        )


def mean_temperature(energy: Floats, temperature: Floats) -> float:
    """Weighted by energy, since that is what wears."""
    weights = np.where(np.isfinite(energy * temperature), energy, 0.0)
    return float(np.nansum(weights * temperature) / weights.sum()) if weights.sum() > 0 else math.nan


def fit_wear_law(losses: Floats, duties: Sequence[tuple[Floats, Floats]]) -> WearLaw | None:
    """From the loss in each stretch, and the energies and temperatures within it.

    None where the stretches were about equally hot, or where wear does not rise clearly with temperature.
    """
    if len(losses) < 2 or not np.ptp([mean_temperature(*duty) for duty in duties]) >= LEAST_SPAN:
        return None
    binned = [_by_kelvin(*duty) for duty in duties]
    shapes = np.array(
        [2 ** ((levels - REFERENCE_TEMPERATURE) / _DOUBLINGS[:, None]) @ energy for energy, levels in binned]
    )
    rates = losses @ shapes / (shapes**2).sum(axis=0)
    misfit = ((shapes * rates - losses[:, None]) ** 2).sum(axis=0)
    best = int(np.argmin(misfit))
    is_clear = 0 < best < len(_DOUBLINGS) - 1 and rates[best] > 0 and misfit[best] < misfit[-1] / 2
    return WearLaw(float(rates[best]), float(_DOUBLINGS[best])) if is_clear else None


def _by_kelvin(energy: Floats, temperature: Floats) -> tuple[Floats, Floats]:
    """The energy at each whole degree, and those degrees, so that a long test costs no more than a short one.

    A row is shared between the degrees either side. Rounded to one, its last bit could change the fit.

    >>> [part.tolist() for part in _by_kelvin(np.array([4.0, 1.0]), np.array([20.25, 21.0]))]
    [[3.0, 2.0, 0.0], [20.0, 21.0, 22.0]]
    """
    known = np.isfinite(energy + temperature)
    below, share = np.divmod(temperature[known], 1.0)
    levels, which = np.unique(np.r_[below, below + 1], return_inverse=True)
    shared = np.bincount(which, np.r_[energy[known] * (1 - share), energy[known] * share])
    return shared.astype(float), levels
