"""Least squares that outliers do not bend, with 95 % intervals that allow for neighbours' likeness."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.least_squares import Model, student
from labstore.units import Floats

_MAD_TO_DEVIATION, _MAD_EFFICIENCY = 1.4826, 0.37
_FEWEST_INDEPENDENT = 12


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float  # half the 95 % interval


def inliers(residuals: Floats, parameters: int, least: float) -> NDArray[np.bool_]:
    """The points that lie within `least`, or within the scatter that 999 good points in 1000 do."""
    sizes = np.sort(np.abs(residuals))[parameters:]  # a robust fit passes through that many points
    limit = (
        student(max(_MAD_EFFICIENCY * len(sizes), 3), 0.9995) * _MAD_TO_DEVIATION * float(np.median(sizes))
    )
    return np.abs(residuals) <= max(limit, least)


def independent_points(residuals: Floats, parameters: int) -> float:
    """How many independent points a series is worth, when each residual is like the last: AR(1)."""
    count, squares = len(residuals), float(residuals @ residuals)
    likeness = float(residuals[1:] @ residuals[:-1]) / squares if squares else 0.0
    # Fitting takes slow wander out of the residuals, so they look less alike than the errors are.
    likeness = min(likeness + (parameters + 1 + 3 * likeness) / count, 0.99)
    if likeness < 2 / math.sqrt(count):
        return count
    return max(count * (1 - likeness) / (1 + likeness), min(count, _FEWEST_INDEPENDENT))


def gradient(model: Model, parameters: Floats) -> Floats:
    """One row for each value of the model, and one column for each parameter."""
    steps = np.diag(1e-5 * np.maximum(np.abs(parameters), 0.1))
    return np.column_stack(
        [(model(parameters + step) - model(parameters - step)) / (2 * step.sum()) for step in steps]
    )


def jackknife_margins(model: Model, measured: Floats, parameters: Floats, stretches: int = 8) -> Floats:
    """Each parameter's 95 % margin, from how far the fit moves when each stretch of the points is left out.

    Unlike a fit's own margins, these grow where the model suits some stretches better than others.
    """
    slopes, residuals = gradient(model, parameters), measured - model(parameters)
    lengths = np.maximum(np.linalg.norm(slopes, axis=0), 1e-12)
    moves = [
        np.linalg.lstsq(np.delete(slopes / lengths, rows, axis=0), np.delete(residuals, rows))[0] / lengths
        for rows in np.array_split(np.arange(len(measured)), stretches)
    ]
    margins: Floats = student(stretches - 1) * np.sqrt((stretches - 1) * np.var(moves, axis=0))
    return margins


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: Floats
    covariance: Floats
    deviation: float  # of one point about the curve
    freedom: float
    criterion: float  # the Bayesian information criterion, corrected for few points; the lowest is the best

    @classmethod
    def at(
        cls, model: Model, measured: Floats, parameters: Floats, independent: float, least: float
    ) -> "Fit":
        """The statistics of a least-squares solution. `least` is the finest scatter that is believed."""
        count, size = len(measured), len(parameters)
        mean_square = max(float(np.mean((model(parameters) - measured) ** 2)), least**2)
        freedom = independent - size
        variance = mean_square * independent / freedom
        slopes = gradient(model, parameters)
        lengths = np.maximum(np.linalg.norm(slopes, axis=0), 1e-12)
        # The small ridge gives a parameter that the data cannot fix a vast variance, and not an error.
        inverse = np.linalg.inv((slopes / lengths).T @ (slopes / lengths) + 1e-12 * np.eye(size))
        covariance = inverse / np.outer(lengths, lengths) * variance * count / independent
        penalty = size * math.log(independent) * independent / (freedom - 1)
        criterion = independent * math.log(mean_square) + penalty
        return cls(parameters, covariance, math.sqrt(variance), freedom, criterion)

    def band(self, model: Model) -> tuple[Floats, Floats]:
        """Any function of the parameters, and its 95 % margin by the delta method."""
        slopes = gradient(model, self.parameters)
        variance = np.maximum(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes), 0.0)
        return model(self.parameters), student(self.freedom) * np.sqrt(variance)

    def estimate(self, place: int) -> Estimate:
        margin = student(self.freedom) * math.sqrt(max(self.covariance[place, place], 0.0))
        return Estimate(float(self.parameters[place]), margin)
