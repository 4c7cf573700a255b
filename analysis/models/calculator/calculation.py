"""From the tables of a design file to the one result that the terminal, JSON, PDF and app all render."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.models.calculator.design import PLAIN, TYPED, Design, figures_of, result_named
from analysis.models.calculator.fitting import Fit, Fitted, SourceOpener, fit_device
from analysis.models.calculator.inputs import input_table
from analysis.models.calculator.lining import Lining
from analysis.models.calculator.parts import Part
from analysis.models.calculator.solving import Solve, solve
from analysis.models.calculator.sweeping import Sweep, sweep
from analysis.models.devices.curves import CurveDevice
from analysis.models.keys import Model
from labstore.errors import InputError, suggestion
from labstore.exhibits import Chapter, Exhibit, Fact, Facts, Note, Phrase, text_of
from labstore.tomlfile import validate

TABLES: Mapping[str, type[Model]] = {**PLAIN, "fit": Fit, "solve": Solve, "sweep": Sweep}
"""Every table but those of `TYPED`, whose keys depend on their `type`."""

_MOST_HEADLINES = 5


@dataclass(frozen=True)
class Calculation:
    title: str
    name: str | None
    headline: Sequence[Fact]
    warnings: Sequence[Phrase]
    chapters: Sequence[Chapter]  # the results, with their charts
    basis: Sequence[Chapter]  # the inputs and the equations
    simulated: bool  # whether it rests on simulated data
    document: Mapping[str, Any]  # as JSON


def calculate(
    file: Mapping[str, Any], place: object = "design", opener: SourceOpener | None = None
) -> Calculation:
    """`place` names the design in messages, and only a `[fit]` needs an `opener`.

    >>> brake = {"type": "caliper", "effective_radius": "125 mm"}
    >>> calculate({"brake": brake, "load": {"mu": 0.4, "force": "10 kN"}}).document["results"]["torque_Nm"]
    1000.0
    """
    _check_outline(file, place)
    design = Design({name: file[name] for name in (*TYPED, *PLAIN) if name in file}, place)
    wish = validate(Solve, file["solve"], place, "solve") if "solve" in file else None
    plan = validate(Sweep, file["sweep"], place, "sweep") if "sweep" in file else None
    fitted = _fit(design, validate(Fit, file["fit"], place, "fit"), opener) if "fit" in file else None
    if fitted:
        design = replace(design, tables={**design.tables, "device": {**file["device"], **fitted.keys}})
    swept = sweep(design, plan, wish) if plan else None
    chosen = []
    if swept and swept.variable.entry.name not in design.tables[swept.variable.table]:
        design = design.with_value(swept.variable, swept.first_possible)
        chosen.append(replace(swept.variable.figure(swept.first_possible).fact, remark="from the sweep"))
    solution = solve(design, wish) if wish else None
    if solution:
        design = design.with_value(solution.variable, solution.value)
        chosen.append(solution.fact)

    parts = design.parts() + ([fitted.part] if fitted else [])
    figures = figures_of(parts)
    leading = [f for part in parts for f in part.figures[: part.leading] if f.kind and f.known is not None]
    chapters = [Chapter("Values found", [Facts("", chosen)])] if chosen else []
    chapters += [_chapter(part) for part in parts if part.figures]
    if plan and swept:
        shown = [result_named(figures, name, place, "sweep.show") for name in plan.show]
        chapters.append(swept.chapter(shown or leading))
    warnings = [*(solution.warnings if solution else ()), *(w for part in parts for w in part.warnings)]
    document = {
        "name": file.get("name"),
        "type": next((file[name]["type"] for name in TYPED if name in file), None),
        "results": {figure.key: figure.known for figure in figures.values()},
        "solution": solution and {"key": solution.variable.name, solution.figure.key: solution.value},
        "sweep": swept and swept.document(),
        "warnings": [text_of(warning) for warning in warnings],
    }
    basis = [
        Chapter("Inputs", [input_table(design, solution)]),
        Chapter("Method", list(_method(design, parts))),
    ]
    simulated = bool(fitted and fitted.simulated)
    others = [figure.fact for figure in leading if not (solution and figure.name == solution.figure.name)]
    headline = [*chosen, *others][:_MOST_HEADLINES]
    return Calculation(
        parts[0].title, file.get("name"), headline, warnings, chapters, basis, simulated, document
    )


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


def _method(design: Design, parts: Sequence[Part]) -> Iterator[Exhibit]:
    for part in parts:
        if part.equations:
            yield Note(part.title, part.equations)
    lining = design.models().get("lining")
    if isinstance(lining, Lining) and (material := lining.tabulated):
        yield Note(
            "Material", [f"The figures for {material.name} are typical ones, from: {material.source}."]
        )
