"""From the tables of a design file to the one result that the terminal, JSON, PDF and app all render."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.models.calculator.design import PLAIN, TYPED, Design, figures_of, result_named
from analysis.models.calculator.fitting import Fit, Fitted, SourceOpener, fit_device
from analysis.models.calculator.inputs import input_table
from analysis.models.calculator.parts import Part
from analysis.models.calculator.solving import Solution, Solve, solve
from analysis.models.calculator.sweeping import Sweep, Swept, sweep
from analysis.models.devices.curves import CurveDevice
from analysis.models.keys import Model
from labstore.errors import InputError, suggestion
from labstore.exhibits import Chapter, Fact, Facts, Note, Phrase, Table, text_of
from labstore.tomlfile import validate

TABLES: Mapping[str, type[Model]] = {**PLAIN, "fit": Fit, "solve": Solve, "sweep": Sweep}
"""Every table but those of `TYPED`, whose keys depend on their `type`."""

_MOST_HEADLINES = 5


@dataclass(frozen=True)
class Calculation:
    title: str
    name: str | None
    headline: Sequence[Fact]  # it begins with the values that were found
    found: Sequence[Fact]  # the keys that a solver or a sweep supplied
    warnings: Sequence[Phrase]
    results: Sequence[Chapter]  # with their charts
    inputs: Table
    equations: Sequence[Note]
    sources: Sequence[str]
    simulated: bool  # whether it rests on simulated data
    document: Mapping[str, Any]  # as JSON

    @property
    def chapters(self) -> list[Chapter]:
        return [*([Chapter("Values found", [Facts("", self.found)])] if self.found else []), *self.results]

    @property
    def basis(self) -> list[Chapter]:
        sources = [Note("Sources", self.sources)] if self.sources else []
        return [Chapter("Inputs", [self.inputs]), Chapter("Method", [*self.equations, *sources])]


@dataclass(frozen=True)
class _Settled:
    """A design with every key known, and what it took to know them."""

    design: Design
    fitted: Fitted | None
    swept: Swept | None
    solution: Solution | None
    found: Sequence[Fact]


def calculate(
    file: Mapping[str, Any], place: object = "design", opener: SourceOpener | None = None
) -> Calculation:
    """`place` names the design in messages, and only a `[fit]` needs an `opener`.

    >>> brake = {"type": "caliper", "effective_radius": "125 mm"}
    >>> calculate({"brake": brake, "load": {"mu": 0.4, "force": "10 kN"}}).document["results"]["torque_Nm"]
    1000.0
    """
    _check_outline(file, place)
    settled = _settle(file, place, opener)
    fitted, swept, solution = settled.fitted, settled.swept, settled.solution
    parts = settled.design.parts() + ([fitted.part] if fitted else [])
    figures = figures_of(parts)
    leading = [figure for part in parts for figure in part.headlines]
    results = [_chapter(part) for part in parts if part.figures]
    if swept:
        shown = [result_named(figures, name, place, "sweep.show") for name in swept.show]
        results.append(swept.chapter(shown or leading))
    warnings = [*(solution.warnings if solution else ()), *(w for part in parts for w in part.warnings)]
    others = [figure.fact for figure in leading if not (solution and figure.name == solution.figure.name)]
    return Calculation(
        title=parts[0].title,
        name=file.get("name"),
        headline=[*settled.found, *others][:_MOST_HEADLINES],
        found=settled.found,
        warnings=warnings,
        results=results,
        inputs=input_table(settled.design, solution),
        equations=[Note(part.title, part.equations) for part in parts if part.equations],
        sources=[source for part in parts for source in part.sources],
        simulated=bool(fitted and fitted.simulated),
        document={
            "name": file.get("name"),
            "type": next((file[name]["type"] for name in TYPED if name in file), None),
            "results": {figure.key: figure.known for figure in figures.values()},
            "solution": solution and solution.document(),
            "sweep": swept and swept.document(),
            "warnings": [text_of(warning) for warning in warnings],
        },
    )


def _settle(file: Mapping[str, Any], place: object, opener: SourceOpener | None) -> _Settled:
    design = Design({name: file[name] for name in (*TYPED, *PLAIN) if name in file}, place)
    wish = validate(Solve, file["solve"], place, "solve") if "solve" in file else None
    plan = validate(Sweep, file["sweep"], place, "sweep") if "sweep" in file else None
    fitted = _fit(design, validate(Fit, file["fit"], place, "fit"), opener) if "fit" in file else None
    if fitted:
        design = replace(design, tables={**design.tables, "device": {**file["device"], **fitted.keys}})
    swept = sweep(design, plan, wish) if plan else None
    found = []
    if swept and swept.variable.entry.name not in design.tables[swept.variable.table]:
        design = design.with_value(swept.variable, swept.first_possible)
        found.append(replace(swept.variable.figure(swept.first_possible).fact, remark="from the sweep"))
    solution = solve(design, wish) if wish else None
    if solution:
        design = design.with_value(solution.variable, solution.value)
        found.append(solution.fact)
    return _Settled(design, fitted, swept, solution, found)


def _check_outline(file: Mapping[str, Any], place: object) -> None:
    known = ["name", *TYPED, *TABLES]
    for name, table in file.items():
        if name not in known:
            raise InputError(f'{place}: unknown table or key "{name}". {suggestion(name, known)}')
        if name == "name" and not isinstance(table, str):
            raise InputError(f"{place}: name should be a text in quotes.")
        if name != "name" and not isinstance(table, Mapping):
            raise InputError(f"{place}: {name} should be a table of keys, under the heading [{name}].")


def _fit(design: Design, fit: Fit, opener: SourceOpener | None) -> Fitted:
    kind = design.model_of("device") if "device" in design.tables else Model
    if not issubclass(kind, CurveDevice):
        raise InputError(f"{design.place}: fit: it needs a [device] that is known by its curve.")
    if opener is None:
        raise InputError(f"{design.place}: fit: its data cannot be opened here. Use `frictionbench model`.")
    return fit_device(kind, design.tables["device"], opener(fit.source, fit.setup), design.place)


def _chapter(part: Part) -> Chapter:
    facts = [figure.fact for figure in part.figures if figure.known is not None]
    return Chapter(part.title, [Facts("", facts), *part.charts()])
