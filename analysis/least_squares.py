"""Bounded, robust least squares and Student's t, for a handful of parameters.

SciPy has both, and the tests hold these to it. But its import would take longer than a whole evaluation.
"""

import math
from collections.abc import Callable

import numpy as np

from labstore.units import Floats

Model = Callable[[Floats], Floats]  # from parameters to values
Bounds = tuple[Floats, Floats]

_MOST_STEPS = 200


def student(freedom: float, probability: float = 0.975) -> float:
    """A quantile of Student's t. With t = √ν tan θ, the density is proportional to cos θ to the power ν − 1.

    >>> round(student(10), 3)
    2.228
    """
    angle = np.linspace(0, min(math.pi / 2, 12 / math.sqrt(freedom)), 4001)
    area = np.r_[0.0, np.cumsum(np.cos((angle[1:] + angle[:-1]) / 2) ** (freedom - 1))]
    return math.sqrt(freedom) * math.tan(np.interp(2 * probability - 1, area / area[-1], angle))


def solve(
    model: Model, measured: Floats, start: Floats, bounds: Bounds, robust_scale: float = 0.0
) -> Floats | None:
    """The best parameters by Levenberg and Marquardt's method, or None if they were not found.

    With a `robust_scale`, larger residuals count about linearly (the soft L1 loss).
    """

    def cost(residuals: Floats) -> float:
        if not robust_scale:
            return float(residuals @ residuals)
        return float(np.sum(np.hypot(robust_scale, residuals) - robust_scale))

    parameters, damping = np.clip(start, *bounds), 1e-3
    residuals = model(parameters) - measured
    if not math.isfinite(cost(residuals)):
        return None
    for _ in range(_MOST_STEPS):
        nudges = np.diag(1e-6 * np.maximum(np.abs(parameters), 0.1))
        slopes = np.column_stack([(model(parameters + n) - measured - residuals) / n.sum() for n in nudges])
        weighted = slopes / np.hypot(robust_scale, residuals)[:, None] if robust_scale else slopes
        curvature, downhill = weighted.T @ slopes, -weighted.T @ residuals
        free = np.where(downhill < 0, parameters > bounds[0], parameters < bounds[1]) & (
            curvature.diagonal() > 0
        )
        curvature = curvature[np.ix_(free, free)]
        while True:
            trial = parameters.copy()
            trial[free] += np.linalg.solve(
                curvature + damping * np.diag(curvature.diagonal()), downhill[free]
            )
            trial = np.clip(trial, *bounds)
            after = model(trial) - measured
            if cost(after) < cost(residuals):
                break
            damping *= 5
            if damping > 1e8:  # no step, however short, is better
                return parameters
        gain = 1 - cost(after) / cost(residuals)
        parameters, residuals, damping = trial, after, max(damping / 5, 1e-9)
        if gain < (1e-5 if robust_scale else 1e-6):
            return parameters
    return None
