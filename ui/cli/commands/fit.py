"""`frictionbench fit`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options


def fit(
    source: options.OneSource,
    out: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="The material file to write.")] = None,
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="SOURCE", help="Another test of the material, to predict. May be repeated."),
    ] = None,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Fit a twin of a test's specimen, which `run --material` loads on a simulated machine."""
    from labstore.files import write_whole
    from labstore.opening import locate
    from procedures.evaluation import evaluate
    from procedures.twin.fitting import fit_twin
    from procedures.twin.material_file import material_file, twin_document, twin_tables
    from ui.cli.terminal import print_exhibit, print_json, say
    from ui.wording import ORIGINS

    if out and out.suffix.lower() != ".toml":
        raise InputError(f"{out}: a material file's name must end in .toml.")
    if out and out.exists():
        raise InputError(f"{out} exists, and is not overwritten. Delete it, or choose another name.")
    twin = fit_twin(evaluate(source, procedure, setup))
    checks = {}
    for name in against or ():
        # A recording knows its own procedure and setup. A data file shares those of SOURCE.
        other = evaluate(name) if locate(name).is_dir() else evaluate(name, procedure, setup)
        checks[name] = twin.check_against(other)
    if out:
        out.parent.mkdir(parents=True, exist_ok=True)
        write_whole(out, material_file(twin).encode())
    if json:
        print_json({**twin_document(twin, checks), "path": out and str(out)})
        return
    system = options.units_or_labs(units)
    say(f"Data: {ORIGINS[twin.evaluation.origin]}")
    for table in twin_tables(twin, checks):
        print_exhibit(table, system)
    for remark in twin.remarks():
        say(("Warning: ", remark), system, "yellow")
    say(f"Material file: {out}" if out else "Nothing was written. Add --out FILE.toml to keep the twin.")
