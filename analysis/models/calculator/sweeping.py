"""The results of a design over a range of one key."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from analysis.models.calculator.design import Design, Variable, figures_of
from analysis.models.calculator.solving import Solution, Solve, solve
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model
from analysis.models.kinds import significant
from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Phrase, Scale, Series, Style, Table, text_of
from labstore.kinds import COUNT


class Sweep(Model):
    title = "Sweep"

    key: Annotated[str, Key(None, 'The key to vary, such as "load.mu"')]
    start: Annotated[str | int | float, Key(None, "Its first value")]
    end: Annotated[str | int | float, Key(None, "Its last value")]
    points: Annotated[int, Key(COUNT, "Number of values, evenly spaced", least=2, most=201)] = 11
    show: Annotated[tuple[str, ...], Key(None, "Results to tabulate; without it, the headlines")] = ()


@dataclass(frozen=True)
class Point:
    value: float
    figures: Mapping[str, Figure] = field(default_factory=dict)
    solution: Solution | None = None
    problem: str | None = None
    warnings: Sequence[Phrase] = ()

    @property
    def remark(self) -> Phrase:
        return self.problem or tuple((warning, " ") for warning in self.warnings)

    def known(self, name: str) -> float | None:
        return self.figures[name].known if name in self.figures else None


@dataclass(frozen=True)
class Swept:
    variable: Variable
    points: Sequence[Point]
    show: Sequence[str]  # the names of the results to tabulate

    @property
    def first_possible(self) -> float:
        return next((point for point in self.points if point.figures), self.points[0]).value

    def document(self) -> dict[str, Any]:
        rows = [
            {
                self.variable.figure(None).key: point.value,
                "solution": point.solution and point.solution.document(),
                "results": {figure.key: figure.known for figure in point.figures.values()} or None,
                "problem": point.problem,
                "warnings": [text_of(warning) for warning in point.warnings],
            }
            for point in self.points
        ]
        return {"key": self.variable.name, "points": rows}

    def chapter(self, shown: Sequence[Figure]) -> Chapter:
        columns = [(figure, [point.known(figure.name) for point in self.points]) for figure in shown]
        if solved := next((point.solution for point in self.points if point.solution), None):
            found = [point.solution.value if point.solution else None for point in self.points]
            columns.insert(0, (solved.figure, found))
        along, values = _scale(self.variable.figure(None)), [point.value for point in self.points]
        scales = [along, *(_scale(figure) for figure, _ in columns)]
        cells: list[Sequence[Cell]] = [values, *(column for _, column in columns)]
        if any(point.remark for point in self.points):
            scales.append(Scale("Remarks"))
            cells.append([point.remark for point in self.points])
        exhibits: list[Exhibit] = []
        for figure, column in columns:
            numbers = np.array(column, dtype=float)
            known = numbers[np.isfinite(numbers)]
            if len(known) and not math.isclose(known.min(), known.max(), rel_tol=1e-6):
                series = [Series("", values, numbers, Style.LINE_AND_POINTS)]
                exhibits.append(Chart(figure.title, along, _scale(figure), series, half_width=True))
        exhibits.append(Table("", scales, list(zip(*cells, strict=True))))
        return Chapter(f"Sweep of {self.variable.name}", exhibits)


def _scale(figure: Figure) -> Scale:
    return Scale(figure.title, figure.kind and significant(figure.kind))


def sweep(design: Design, plan: Sweep, wish: Solve | None) -> Swept:
    """Any unknown is solved for again at each value. An impossible point says why, and the rest go on."""
    variable = design.variable(plan.key, "sweep.key")
    if wish and design.variable(wish.key, "solve.key") == variable:
        raise InputError(
            f"{design.place}: sweep.key: {variable.name} is being solved for. Sweep another key."
        )
    start = design.number(plan.start, variable.kind, "sweep.start")
    values = np.linspace(start, design.number(plan.end, variable.kind, "sweep.end"), plan.points)
    steps = dict.fromkeys((values.round() if variable.kind is COUNT else values).tolist())
    points = [_point(design.with_value(variable, value), value, wish) for value in steps]
    return Swept(variable, points, plan.show)


def _point(design: Design, value: float, wish: Solve | None) -> Point:
    try:
        solution = solve(design, wish) if wish else None
        parts = (design.with_value(solution.variable, solution.value) if solution else design).parts()
    except InputError as error:
        cause = str(error).removeprefix(f"{design.place}: ").splitlines()[0].split(". ")[0]
        return Point(value, problem=cause.removesuffix("."))
    warnings = [warning for part in parts for warning in part.warnings]
    return Point(value, figures_of(parts), solution, warnings=warnings)
