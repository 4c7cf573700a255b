"""Uncertainty budgets by the law of propagation (JCGM 100, "GUM", clause 5 and annex G)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev

import numpy as np

from analysis.least_squares import student
from labstore.units import Floats

COVERAGE = math.erf(math.sqrt(2))  # 95.45 %: what k = 2 covers of a normal distribution
SCATTER = "scatter"


@dataclass(frozen=True)
class Accuracy:
    """An instrument's expanded uncertainty: a share of the reading plus a fixed part."""

    relative: float = 0.0
    absolute: float = 0.0
    coverage_factor: float = 2.0

    def standard(self, reading: Floats | float) -> Floats:
        """
        >>> float(Accuracy(relative=0.01, absolute=1.0).standard(500.0))
        3.0
        """
        return np.asarray((self.relative * np.abs(reading) + self.absolute) / self.coverage_factor)


@dataclass(frozen=True)
class Term:
    """How far one standard uncertainty of an input moves the result."""

    name: str
    effect: float
    freedom: float = math.inf


def systematic(name: str, effects: Floats) -> Term:
    """An error that the readings share moves their mean by its mean effect, however many they are.

    >>> systematic("load", np.full(100, 0.25)).effect
    0.25
    """
    return Term(name, float(np.mean(effects)))


def coverage_factor(freedom: float) -> float:
    """Student's t for 95.45 % (GUM, table G.2).

    >>> coverage_factor(math.inf), round(coverage_factor(4), 2)
    (2.0, 2.87)
    """
    return 2.0 if freedom > 1e4 else student(max(freedom, 1.0), (1 + COVERAGE) / 2)


@dataclass(frozen=True)
class Budget:
    """A result with the independent terms of its uncertainty."""

    value: float
    terms: Sequence[Term]

    @property
    def standard(self) -> float:
        return math.hypot(*(term.effect for term in self.terms))

    @property
    def freedom(self) -> float:
        """Effective degrees of freedom, by Welch and Satterthwaite (GUM, eq. G.2b)."""
        weights = sum(self.share(term) ** 2 / term.freedom for term in self.terms)
        return 1 / weights if weights else math.inf

    @cached_property
    def coverage_factor(self) -> float:
        return coverage_factor(self.freedom)

    @property
    def expanded(self) -> float:
        return self.coverage_factor * self.standard

    def share(self, term: Term) -> float:
        """Of the variance."""
        return (term.effect / self.standard) ** 2 if self.standard else 0.0


def expanded_each(effects: Sequence[Floats], scatter: Term | None) -> Floats:
    """`Budget.expanded` for many results at once, each with its own effects and all with one scatter."""
    variance: Floats = np.sum(np.square(effects), axis=0)
    if scatter is None or not scatter.effect:
        return 2 * np.sqrt(variance)
    variance = variance + scatter.effect**2
    # The factor is nearly a straight line in 1 / freedom, so a short table serves any number of results.
    inverse = (scatter.effect**2 / variance) ** 2 / scatter.freedom
    table = np.linspace(0, 1 / scatter.freedom, 33)
    factors = [2.0, *(coverage_factor(1 / entry) for entry in table[1:])]
    return np.asarray(np.interp(inverse, table, factors) * np.sqrt(variance))


def mean_of_tests(budgets: Sequence[Budget]) -> Budget:
    """The mean of tests that may share their instruments. Only the scatter is averaged down.

    The scatter between the tests holds that within each, so it takes its place.
    """
    values = [budget.value for budget in budgets]
    effects: dict[str, float] = {}
    for term in (term for budget in budgets for term in budget.terms if term.name != SCATTER):
        effects[term.name] = effects.get(term.name, 0.0) + abs(term.effect) / len(budgets)
    scatter = Term(SCATTER, stdev(values) / math.sqrt(len(values)), len(values) - 1)
    return Budget(fmean(values), [*(Term(name, effect) for name, effect in effects.items()), scatter])


def scatter_of_repeats(steps: Floats) -> Term | None:
    """One reading's deviation from the differences of successive repeats, which a drift hardly touches.

    Neighbouring differences share a reading, so each is worth about two thirds of a degree of freedom.

    >>> round(scatter_of_repeats(np.array([0.01, -0.01, 0.01])).effect, 5)
    0.00707
    """
    steps = steps[np.isfinite(steps)]
    if len(steps) < 3:
        return None
    return Term(SCATTER, math.sqrt(np.mean(steps**2) / 2), 2 * len(steps) / 3)


def scatter_about_curves(curves: Sequence[Floats]) -> Term | None:
    """One reading's deviation from the second differences of evenly spaced readings.

    A straight line adds nothing to it. A bend does, which errs on the safe side.
    """
    bends = np.concatenate([np.empty(0), *(np.diff(curve, 2) for curve in curves if len(curve) > 2)])
    if len(bends) < 3:
        return None
    return Term(SCATTER, math.sqrt(np.mean(bends**2) / 6), len(bends) / 2)


def scatter_of_mean(samples: Floats, batches: int = 10) -> Term | None:
    """The standard error of a record's mean, from the means of long batches.

    Neighbouring samples are not independent, so s / sqrt(n) would shrink with the sample rate.
    """
    count = min(batches, len(samples))
    if count < 2:
        return None
    means = [float(batch.mean()) for batch in np.array_split(samples, count)]
    return Term(SCATTER, stdev(means) / math.sqrt(count), count - 1)
