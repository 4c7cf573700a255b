"""Mu as a curve in temperature times powers of pressure and speed, fitted to measured points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.fade_curves import CONSTANT, CURVES, DEPTH, FADE, MIDPOINT, WIDTH, Curve
from analysis.least_squares import Model, solve
from analysis.robust_fit import Estimate, Fit, independent_points, inliers
from labstore.units import Floats

FEWEST_POINTS = 5
MOST_POINTS = 2000
LEAST_SPAN = 20.0  # K of temperature, below which only a constant is fitted
LEAST_SPREAD = 1.15  # the ratio by which pressure or speed must vary to be given an exponent
NEAR_TEMPERATURE = 10.0  # K beyond the points, within which their mu still counts as known
ONSET_DROP = 0.05  # below the highest mu at any lower temperature

_LEAST_OUTLIER, _FINEST_SCATTER = 0.02, 2e-4  # shares of mu
_LARGEST_EXPONENT = 2.0


@dataclass(frozen=True, eq=False)
class Points:
    """In the order in which they were measured. A condition is a pressure or a speed, in any unit."""

    temperature: Floats
    mu: Floats
    conditions: Mapping[str, Floats]

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> "Points":
        return Points(
            self.temperature[rows], self.mu[rows], {name: v[rows] for name, v in self.conditions.items()}
        )

    def surround(self, others: "Points") -> NDArray[np.bool_]:
        """Which of the others lie near these in temperature, and within `LEAST_SPREAD` in each condition."""
        low = np.fmin.reduce(self.temperature) - NEAR_TEMPERATURE
        high = np.fmax.reduce(self.temperature) + NEAR_TEMPERATURE
        outside: NDArray[np.bool_] = (others.temperature < low) | (others.temperature > high)
        for name in self.conditions.keys() & others.conditions.keys():
            own, values = self.conditions[name], others.conditions[name]
            outside |= (values < own.min() / LEAST_SPREAD) | (values > own.max() * LEAST_SPREAD)
        return ~outside


@dataclass(frozen=True, eq=False)
class FrictionLaw:
    """The curve that the information criterion prefers. It holds at the `references` of the conditions."""

    curve: Curve
    fits: Mapping[Curve, Fit]
    points: Points
    used: NDArray[np.bool_]  # False for an outlier
    references: Mapping[str, float]

    @property
    def fit(self) -> Fit:
        return self.fits[self.curve]

    @cached_property
    def span(self) -> tuple[float, float]:
        temperature = self.points.temperature[self.used]
        return float(temperature.min()), float(temperature.max())

    @cached_property
    def grid(self) -> Floats:
        return np.linspace(*self.span, 201)

    def band(self, temperature: Floats, curve: Curve | None = None) -> tuple[Floats, Floats]:
        """Mu and its 95 % margin. Both are NaN outside the temperatures that were measured."""
        chosen = curve or self.curve
        inside = np.where((temperature >= self.span[0]) & (temperature <= self.span[1]), temperature, np.nan)
        mu, margin = self.fits[chosen].band(lambda parameters: chosen.mu(parameters[: chosen.size], inside))
        return mu + 0 * inside, margin + 0 * inside

    def predict(self, points: Points) -> Floats:
        """Beyond what was measured, mu is held at its value at the edge. See `covers`."""
        held = Points(
            np.clip(np.nan_to_num(points.temperature, nan=sum(self.span) / 2), *self.span),
            points.mu,
            {
                name: np.clip(np.nan_to_num(points.conditions[name], nan=reference), *self._range(name))
                for name, reference in self.references.items()
            },
        )
        return _model(self.curve, held, self.references)(self.fit.parameters)

    def covers(self, points: Points) -> NDArray[np.bool_]:
        return self.points.surround(points)

    def _range(self, name: str) -> tuple[float, float]:
        return float(self.points.conditions[name].min()), float(self.points.conditions[name].max())

    @property
    def at_reference(self) -> Floats:
        """Each point's mu, brought to the reference pressure and speed."""
        return self.points.mu / _factor(self.fit.parameters[self.curve.size :], self.points, self.references)

    @property
    def residuals(self) -> Floats:
        return self.points.mu - _model(self.curve, self.points, self.references)(self.fit.parameters)

    def exponent(self, name: str) -> Estimate | None:
        """None where the condition did not vary, or varied only together with something else."""
        if name not in self.references:
            return None
        estimate = self.fit.estimate(self.curve.size + list(self.references).index(name))
        return estimate if estimate.margin < 0.25 and abs(estimate.value) < 0.99 * _LARGEST_EXPONENT else None

    def _drops(self, parameters: Floats) -> Floats:
        mu = self.curve.mu(parameters[: self.curve.size], self.grid)
        drops: Floats = 1 - mu / np.maximum.accumulate(mu)
        return drops

    @cached_property
    def drop(self) -> Estimate:
        """The curve's largest fall from its highest value at a lower temperature, as a share of that."""
        value, margin = self.fit.band(lambda parameters: self._drops(parameters).max(keepdims=True))
        return Estimate(float(value[0]), float(margin[0]))

    @cached_property
    def onset(self) -> Estimate | None:
        """Where the fall reaches `ONSET_DROP`. None unless it does, and is itself beyond doubt."""
        if self.drop.value <= max(ONSET_DROP, self.drop.margin):
            return None

        def crossing(parameters: Floats) -> Floats:
            drops = self._drops(parameters)
            row = max(int(np.argmax(drops >= ONSET_DROP)), 1)
            return np.interp([ONSET_DROP], drops[row - 1 : row + 1], self.grid[row - 1 : row + 1])

        value, margin = self.fit.band(crossing)
        return Estimate(float(value[0]), float(margin[0]))

    def fade_parameter(self, place: int) -> Estimate | None:
        """None where another curve won, or where the data cannot fix it."""
        if self.curve is not FADE:
            return None
        estimate, (low, high) = self.fit.estimate(place), self.span
        midpoint, width = self.fit.parameters[[MIDPOINT, WIDTH]]
        is_fixed = {
            DEPTH: estimate.margin < estimate.value / 2 and midpoint < high and estimate.value < 0.999,
            MIDPOINT: estimate.margin < (high - low) / 6 and low + 0.1 < midpoint < high,
            WIDTH: estimate.margin < width / 2 and 0.011 < width / (high - low) < 0.49,
        }
        return estimate if is_fixed.get(place, estimate.margin < 0.25) else None


def fit_friction_law(points: Points) -> FrictionLaw | None:
    """None with too few points. Outliers are set aside once, so that every curve meets the same points."""
    points = _usable(points)
    if len(points.mu) < FEWEST_POINTS:
        return None
    references = _references(points)
    size = float(np.median(points.mu))
    levels = len(np.unique(np.round(points.temperature / (LEAST_SPAN / 4))))
    curves = CURVES if np.ptp(np.quantile(points.temperature, [0.02, 0.98])) >= LEAST_SPAN else (CONSTANT,)

    def solutions(some: Points, starts: Mapping[Curve, Floats], robust_scale: float) -> dict[Curve, Floats]:
        found = {
            curve: _solved(curve, some, references, starts.get(curve), robust_scale)
            for curve in curves
            if curve.size <= levels and curve.size + len(references) + 3 <= len(some.mu)
        }
        return {curve: parameters for curve, parameters in found.items() if parameters is not None}

    def closest(some: Points, found: Mapping[Curve, Floats]) -> tuple[Floats, int]:
        each = [(some.mu - _model(c, some, references)(p), len(p)) for c, p in found.items()]
        return min(each, key=lambda one: np.abs(one[0]).sum() / (len(some.mu) - one[1]))

    if not (robust := solutions(points, {}, _LEAST_OUTLIER / 4 * size)):
        return None
    used = inliers(*closest(points, robust), least=_LEAST_OUTLIER * size)
    kept = points[used]
    if not (solved := solutions(kept, robust, 0.0)):
        return None
    independent = independent_points(*closest(kept, solved))
    fits = {
        curve: Fit.at(
            _model(curve, kept, references), kept.mu, parameters, independent, _FINEST_SCATTER * size
        )
        for curve, parameters in solved.items()
    }
    law = FrictionLaw(min(fits, key=lambda curve: fits[curve].criterion), fits, points, used, references)
    if law.curve is FADE and len(fits) > 1 and not _is_held(law, size):
        del fits[FADE]
        return replace(law, curve=min(fits, key=lambda curve: fits[curve].criterion), fits=fits)
    return law


def _is_held(law: FrictionLaw, size: float) -> bool:
    """A fade that falls between two points fits them well, but they do not hold it: its band is vast."""
    margins = law.band(law.grid)[1]
    return bool(margins.max() <= max(5 * np.median(margins), 0.1 * size))


def _usable(points: Points) -> Points:
    logged = (
        {name: values for name, values in points.conditions.items() if (values > 0).mean() > 0.5}
        if len(points.mu)
        else {}
    )
    known = np.isfinite(points.temperature) & np.isfinite(points.mu) & (points.mu > 0)
    for values in logged.values():
        known &= np.isfinite(values) & (values > 0)
    rows = np.flatnonzero(known)
    if len(rows) > MOST_POINTS:
        # One point from each share, at a place that never falls in step with a repeating schedule.
        shares = np.arange(MOST_POINTS)
        rows = rows[np.unique(((shares + shares * 0.618034 % 1) * len(rows) / MOST_POINTS).astype(int))]
    return Points(points.temperature, points.mu, logged)[rows]


def _references(points: Points) -> dict[str, float]:
    references: dict[str, float] = {}
    for name, values in points.conditions.items():
        low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
        if high >= LEAST_SPREAD * low and len(values) >= FEWEST_POINTS + len(references) + 1:
            references[name] = float(middle)
    return references


def _factor(exponents: Floats, points: Points, references: Mapping[str, float]) -> Floats:
    factor = np.ones(len(points.temperature))
    for exponent, (name, reference) in zip(exponents, references.items(), strict=True):
        factor = factor * (points.conditions[name] / reference) ** exponent
    return factor


def _model(curve: Curve, points: Points, references: Mapping[str, float]) -> Model:
    return lambda p: (
        curve.mu(p[: curve.size], points.temperature) * _factor(p[curve.size :], points, references)
    )


def _solved(
    curve: Curve, points: Points, references: Mapping[str, float], start: Floats | None, robust_scale: float
) -> Floats | None:
    guess, (low, high) = curve.start(points.temperature, points.mu)
    limit = np.full(len(references), _LARGEST_EXPONENT)
    start = np.r_[guess, 0 * limit] if start is None else start
    bounds = np.r_[low, -limit], np.r_[high, limit]
    return solve(_model(curve, points, references), points.mu, start, bounds, robust_scale)
