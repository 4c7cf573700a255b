"""How deep and how fast a lining fades, and how it comes back."""

from dataclasses import dataclass

import numpy as np

from labstore.units import Floats

RATE_SPAN = 50.0  # K over which the rate of fade is taken


@dataclass(frozen=True)
class FadeFigures:
    reference_mu: float
    lowest_mu: float
    lowest_at: float  # °C
    depth: float  # the share of the reference that was lost
    rate: float | None  # the steepest loss of mu, per K
    recovered_mu: float | None
    recovered_share: float | None  # of what was lost; None where next to nothing was
    hysteresis: float | None  # mean mu on heating less that on cooling, at the same temperatures


def fade_figures(
    heating: tuple[Floats, Floats], cooling: tuple[Floats, Floats], reference: float | None = None
) -> FadeFigures:
    """From temperatures and mu in the order of time. The reference is the fade's first mu unless given."""
    temperature, mu = heating
    reference = reference or float(mu[0])
    lowest = int(np.argmin(mu))
    lost = max(reference - float(mu[lowest]), 0.0)
    recovered = float(cooling[1][-1]) if len(cooling[1]) else None
    share = None if recovered is None or lost < 0.02 * reference else (recovered - float(mu[lowest])) / lost
    return FadeFigures(
        reference,
        float(mu[lowest]),
        float(temperature[lowest]),
        lost / reference,
        _steepest_loss(temperature, mu),
        recovered,
        share,
        _hysteresis(heating, cooling),
    )


def _along(grid: Floats, temperature: Floats, mu: Floats) -> Floats:
    order = np.argsort(temperature, kind="stable")
    return np.interp(grid, temperature[order], mu[order])


def _steepest_loss(temperature: Floats, mu: Floats) -> float | None:
    if np.ptp(temperature) < RATE_SPAN:
        return None
    starts = np.linspace(temperature.min(), temperature.max() - RATE_SPAN, 200)
    losses = _along(starts, temperature, mu) - _along(starts + RATE_SPAN, temperature, mu)
    return max(float(losses.max()), 0.0) / RATE_SPAN


def _hysteresis(heating: tuple[Floats, Floats], cooling: tuple[Floats, Floats]) -> float | None:
    if len(cooling[0]) < 2:
        return None
    low, high = max(heating[0].min(), cooling[0].min()), min(heating[0].max(), cooling[0].max())
    if high - low < RATE_SPAN:
        return None
    grid = np.linspace(low, high, 200)
    return float(np.mean(_along(grid, *heating) - _along(grid, *cooling)))
