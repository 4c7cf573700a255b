"""`frictionbench model`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from ui.cli import options

if TYPE_CHECKING:
    from analysis.models.calculator.calculation import Calculation
    from labstore.source import Source


def model(
    design: Annotated[Path, typer.Argument(metavar="DESIGN.toml", help="A design file.")],
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="First create the file from an example, such as twin_shoe."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key, or with no value remove it."),
    ] = None,
    solve: Annotated[str | None, typer.Option(metavar="KEY", help="Find this key. Needs --target.")] = None,
    target: Annotated[
        str | None, typer.Option(metavar="RESULT=VALUE", help='What to solve for, as "torque=500 N*m".')
    ] = None,
    sweep: Annotated[
        str | None, typer.Option(metavar="KEY=START:END[:POINTS]", help='Vary a key, as "mu=0.2:0.5:7".')
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.pdf", help="Write a calculation sheet.")] = None,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Predict the torque, force, pressure, heat and life of a brake or clutch."""
    from analysis.models.calculator.calculation import calculate
    from analysis.models.calculator.editing import with_settings
    from labstore.tomlfile import read_toml
    from ui.cli.terminal import print_json, say

    if out and out.suffix.lower() != ".pdf":
        raise InputError(f"{out}: a sheet's name must end in .pdf, so that no other file is overwritten.")
    asked = _solve_table(solve, target) | _sweep_table(sweep)
    if example:
        _create(design, example)
    file = with_settings(read_toml(design) | asked, options.read_settings(settings))
    calculation = calculate(file, design, partial(_open_beside, design))
    if out:
        _write_sheet(calculation, design, out, options.units_or_labs(units))
    if json:
        print_json({**calculation.document, "path": out and str(out)})
        return
    _print(calculation, options.units_or_labs(units))
    if out:
        say(f"\nCalculation sheet: {out}")


def _open_beside(design: Path, source: str, setup: str | None) -> "Source":
    from labstore.opening import open_source

    beside = design.parent / source  # or else it is a run's id
    return open_source(beside if beside.exists() else source, setup and design.parent / setup)


def _solve_table(unknown: str | None, target: str | None) -> dict[str, Any]:
    if unknown is None and target is None:
        return {}
    name, _, value = (target or "").partition("=")
    if not (unknown and value):
        raise InputError('--solve and --target go together, as in --solve width --target "torque=500 N*m".')
    return {"solve": {"key": unknown.strip(), "target": name.strip(), "value": value.strip()}}


def _sweep_table(sweep: str | None) -> dict[str, Any]:
    if sweep is None:
        return {}
    key, _, span = sweep.partition("=")
    if span.count(":") not in (1, 2):
        raise InputError(f'--sweep takes KEY=START:END[:POINTS], as in "width=40 mm:80 mm:5", not "{sweep}".')
    return {
        "sweep": {"key": key.strip(), **dict(zip(("start", "end", "points"), span.split(":"), strict=False))}
    }


def _create(design: Path, example: str) -> None:
    from analysis.models.calculator.editing import example_named
    from labstore.files import write_whole

    content = example_named(example).read_bytes()
    if design.exists() and design.read_bytes() != content:
        raise InputError(f"{design} already exists. Choose a new name, or leave out --example to use it.")
    design.parent.mkdir(parents=True, exist_ok=True)
    write_whole(design, content)


def _write_sheet(calculation: "Calculation", design: Path, out: Path, units: UnitSystem) -> None:
    from labstore.files import write_whole
    from labstore.lab import load_lab
    from ui.reports.calculation import calculation_sheet

    pdf = calculation_sheet(calculation, design.name, load_lab().model_copy(update={"units": units}))
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, pdf)


def _print(calculation: "Calculation", system: UnitSystem) -> None:
    from ui.cli.terminal import print_exhibit, say

    say(calculation.name or calculation.title, style="bold")
    for chapter in calculation.chapters:
        say(f"\n{chapter.title}", style="bold underline")
        for exhibit in chapter.exhibits:
            print_exhibit(exhibit, system)
    for number, warning in enumerate(calculation.warnings):
        say(("Warning: " if number else "\nWarning: ", warning), system, "yellow")
