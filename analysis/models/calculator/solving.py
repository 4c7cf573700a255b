"""Finding the value of one key that gives a wanted result."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from analysis.models.calculator.design import Design, Variable, figures_of, result_named
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model
from analysis.models.kinds import readable
from labstore.errors import InputError
from labstore.exhibits import Fact, Phrase
from labstore.kinds import COUNT
from labstore.units import parse

_MOST_COUNTED = 200
_CLOSE = 1e-6  # a root this near its target is one, where a sign change across a jump is not


class Solve(Model):
    title = "Solve"

    key: Annotated[str, Key(None, 'The key to find, such as "brake.width"')]
    target: Annotated[str, Key(None, 'The result to reach, such as "torque"')]
    value: Annotated[str | int | float, Key(None, "The value that this result must have")]


@dataclass(frozen=True)
class Solution:
    variable: Variable
    value: float
    others: list[float]  # that give the same result
    target: Figure

    @property
    def figure(self) -> Figure:
        return self.variable.figure(self.value)

    def document(self) -> dict[str, Any]:
        return {"key": self.variable.name, self.figure.key: self.value}

    @property
    def fact(self) -> Fact:
        wanted = f"for a {self.target.name.replace('_', ' ')} of ", self.target.fact.value or ""
        return replace(self.figure.fact, remark=wanted)

    @property
    def warnings(self) -> list[Phrase]:
        name, kind = self.variable.name, self.variable.kind
        mend = " meets the target too. To get it, start the key near it."
        return [(f"A {name} of ", readable(other, kind), mend) for other in self.others]


class _Search:
    """The result at each value tried. It is NaN where the design is impossible or self-locking."""

    def __init__(self, design: Design, variable: Variable, target: str) -> None:
        self.design, self.variable, self.name = design, variable, target
        self.tried: dict[float, float] = {}
        self.problems: Counter[str] = Counter()
        self.target: Figure | None = None

    def result(self, value: float) -> float:
        if value not in self.tried:
            self.tried[value] = math.nan
            try:
                figures = figures_of(self.design.with_value(self.variable, value).parts())
                self.target = result_named(figures, self.name, self.design.place, "solve.target")
                self.tried[value] = math.nan if self.target.known is None else self.target.known
            except InputError as error:
                self.problems[str(error)] += 1
        return self.tried[value]

    def survey(self, values: Iterable[float]) -> Figure:
        for value in values:
            self.result(value)
        if self.target is None:
            misnamed = (problem for problem in self.problems if "solve.target" in problem)
            raise InputError(next(misnamed, self.problems.most_common(1)[0][0]))
        return self.target

    def approach_edges(self) -> None:
        """Close in on each end of the possible range, where a result may change fastest."""
        for pair in list(pairwise(sorted(self.tried))):
            good, bad = sorted(pair, key=lambda value: math.isnan(self.tried[value]))
            if math.isnan(self.tried[bad]) and not math.isnan(self.tried[good]):
                for _ in range(30):
                    middle = (good + bad) / 2
                    good, bad = (good, middle) if math.isnan(self.result(middle)) else (middle, bad)

    def climb_turns(self) -> None:
        """Find the top of each hump, on whose flanks two roots may lie between the same neighbours."""
        from scipy.optimize import minimize_scalar

        values = sorted(self.tried)
        for before, at, after in zip(values, values[1:], values[2:], strict=False):
            rise, fall = self.tried[at] - self.tried[before], self.tried[at] - self.tried[after]
            if rise * fall > (_CLOSE * self.tried[at]) ** 2:
                options: Any = {"xatol": _CLOSE * (after - before)}
                minimize_scalar(self._signed, bounds=(before, after), args=(-np.sign(rise),), options=options)

    def _signed(self, value: float, sign: float) -> float:
        return sign * self.result(float(value))

    def roots(self, wanted: float) -> list[float]:
        from scipy.optimize import brentq

        found: list[float] = []
        for low, high in list(pairwise(sorted(self.tried))):
            ends = self.tried[low] - wanted, self.tried[high] - wanted
            if ends[0] * ends[1] <= 0 and any(ends):
                root = brentq(lambda value: self.result(value) - wanted, low, high, xtol=1e-30, disp=False)
                meets = abs(self.result(root) - wanted) <= _CLOSE * (abs(wanted) or max(map(abs, ends)))
                if meets and not (found and math.isclose(found[-1], root, rel_tol=_CLOSE)):
                    found.append(root)
        return found

    def whole_roots(self, wanted: float) -> list[float]:
        """A count cannot meet a target exactly, so it is the least that reaches it."""
        results = [(value, result) for value, result in sorted(self.tried.items()) if math.isfinite(result)]
        direction = np.sign(results[-1][1] - results[0][1])
        reaching = [
            value for value, result in results if direction * (result - wanted) >= -1e-9 * abs(wanted)
        ]
        return reaching[:1]


def _candidates(variable: Variable, guess: float | None) -> list[float]:
    key = variable.entry.key
    if variable.kind is COUNT:
        return [float(count) for count in range(1, _MOST_COUNTED + 1)]
    usual = parse(f"1 {variable.kind.si.unit}", variable.kind)
    sizes = abs(usual) * np.geomspace(1e-6, 1e7, 66)
    values = [0.0, *sizes, *-sizes, key.least or 0.0]
    if math.isfinite(key.most):
        values += list(np.linspace(key.least or 0.0, key.most, 37))
    if guess:
        values += list(guess * np.geomspace(0.5, 2, 9))
    return [float(value) for value in values if math.isfinite(value) and key.allows(value)]


def solve(design: Design, wish: Solve) -> Solution:
    """Of several solutions, the nearest to the key's value in the design, or else the smallest."""
    variable = design.variable(wish.key, "solve.key")
    written = design.tables[variable.table].get(variable.entry.name)
    guess = None if written is None else design.number(written, variable.kind, variable.name)
    search = _Search(design, variable, wish.target)
    target = search.survey(_candidates(variable, guess))
    assert target.kind
    wanted = design.number(wish.value, target.kind, "solve.value")
    if variable.kind is not COUNT:
        search.approach_edges()
        search.climb_turns()
    results = [result for result in search.tried.values() if math.isfinite(result)]
    place = f"{design.place}: solve"
    if not results or math.isclose(min(results), max(results), rel_tol=_CLOSE):
        raise InputError(f"{place}: {target.name} does not change with {variable.name}. Choose another key.")
    roots = search.whole_roots(wanted) if variable.kind is COUNT else search.roots(wanted)
    if not roots:
        nearest = readable(min(results, key=lambda result: abs(result - wanted)), target.kind)
        raise InputError(
            f"{place}: no {variable.name} gives a {target.name} of {wish.value}. "
            f"The nearest that it gives is {nearest}. Change the target or another key."
        )
    best = min(roots, key=lambda root: abs(root - (guess or 0.0)))
    others = [root for root in roots if root != best]
    return Solution(variable, best, others, Figure(target.name, wanted, target.kind))
