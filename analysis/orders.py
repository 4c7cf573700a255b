"""Torque variation by order of rotation. As the speed falls, an order keeps its place in angle."""

import numpy as np

from labstore.units import Floats

ORDERS = np.arange(1, 11)
FEWEST_TURNS = 4
_SAMPLES_A_CYCLE = 3.0  # at the highest speed, for an order to count as resolved
_TREND = 6  # the degree of the polynomial that takes out the torque's slow course
_MOST_ROWS = 20_000


def order_amplitudes(time: Floats, speed: Floats, torque: Floats) -> tuple[Floats, float] | None:
    """The amplitude of each of `ORDERS`, and the mean torque, over the steady part of one application.

    An order is NaN where the log is too slow for it. None where the application is too short for any.
    """
    speed, torque = np.abs(speed), np.abs(torque)
    if len(time) < 50 or not np.isfinite(speed + torque).all():
        return None
    held = np.flatnonzero((torque >= 0.7 * np.median(torque)) & (speed >= 0.15 * np.quantile(speed, 0.95)))
    if len(held) < 50:
        return None
    edge = (held[-1] - held[0]) // 10
    rows = slice(held[0] + edge, min(held[-1] - edge // 2, held[0] + edge + _MOST_ROWS))
    steps = np.diff(time[rows]) * (speed[rows][1:] + speed[rows][:-1]) / 2
    angle = np.r_[0.0, np.cumsum(steps)]
    resolved = ORDERS[ORDERS * np.quantile(steps, 0.98) * _SAMPLES_A_CYCLE <= 2 * np.pi]
    turns = angle[-1] / (2 * np.pi)
    if turns < FEWEST_TURNS or not len(resolved):
        return None
    # The speed's scale is never exact, and over a hundred turns a small error would average an order away.
    # So each stretch of some turns has a phase of its own.
    amplitudes = np.full(len(ORDERS), np.nan)
    trend = np.polynomial.Legendre.fit(angle, torque[rows], min(_TREND, int(turns) // 2))
    ripple = torque[rows] - trend(angle)
    edges = np.searchsorted(angle, np.linspace(0, angle[-1], max(int(turns) // 8, 1) + 1)[1:-1])
    parts = zip(np.split(angle, edges), np.split(ripple, edges), strict=True)
    amplitudes[: len(resolved)] = np.mean([_amplitudes(*part, len(resolved)) for part in parts], axis=0)
    return amplitudes, float(torque[rows].mean())


def _amplitudes(angle: Floats, ripple: Floats, count: int) -> Floats:
    waves = np.cumprod(np.repeat(np.exp(1j * angle)[:, None], count, axis=1), axis=1)
    terms = np.column_stack([waves.real, waves.imag, np.ones(len(angle))])
    found = np.linalg.lstsq(terms.T @ terms, terms.T @ ripple)[0]
    amplitudes: Floats = np.hypot(found[:count], found[count : 2 * count])
    return amplitudes
