"""The polynomial that takes what a sensor indicates to the true value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval

from labstore.errors import InputError
from labstore.units import Floats

UNCORRECTED = (0.0, 1.0)


@dataclass(frozen=True)
class Correction:
    coefficients: Sequence[float]  # lowest power first
    indicated: Sequence[float] = ()
    reference: Sequence[float] = ()

    @property
    def residuals(self) -> Floats:
        """Reference less corrected value, at each point."""
        corrected: Floats = polyval(np.asarray(self.indicated, float), self.coefficients)
        return np.asarray(self.reference - corrected, np.float64)

    @property
    def scatter(self) -> float | None:
        """The residuals' standard deviation, sqrt(sum(r²) / (n - p)). None if no point is left over."""
        freedom = len(self.indicated) - len(self.coefficients)
        return math.sqrt(float(self.residuals @ self.residuals) / freedom) if freedom > 0 else None

    def slopes(self, low: float, high: float) -> tuple[float, float]:
        """The least and the greatest slope between two indicated values."""
        slope = Polynomial(self.coefficients).deriv()
        turns = np.clip(np.asarray(slope.deriv().trim().roots(), complex).real, low, high)
        values = slope(np.array([low, high, *turns]))
        return float(values.min()), float(values.max())


def fit_correction(indicated: Sequence[float], reference: Sequence[float], degree: int = 1) -> Correction:
    """Least squares of the reference values on the indicated ones.

    >>> [round(c, 9) for c in fit_correction([1, 2, 3], [3, 5, 7]).coefficients]
    [1.0, 2.0]
    """
    levels = min(len(set(indicated)), len(set(reference)))
    if levels <= degree:
        raise InputError(
            f"a fit of degree {degree} needs points at {degree + 1} different levels, not {levels}. "
            "Add points, or lower the degree."
        )
    found = np.asarray(Polynomial.fit(indicated, reference, degree).convert().coef, float).tolist()
    return Correction([*found, *[0.0] * (degree + 1 - len(found))], indicated, reference)
