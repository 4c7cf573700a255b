"""`frictionbench export`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from ui.cli import options


def export(
    source: options.OneSource,
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="Ends in .csv, .xlsx, .parquet, .tdms or .json.")
    ],
    results: Annotated[bool, typer.Option("--results", help="Write the results, not the samples.")] = False,
    table: Annotated[
        str | None, typer.Option("--table", metavar="NAME", help="Write one table of the results.")
    ] = None,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    units: Annotated[
        UnitSystem | None,
        typer.Option(
            "--units", case_sensitive=False, help="Samples in a report's units. Default: as stored."
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a test's samples or results for other programs."""
    from labstore.exporters.samples import export_samples
    from labstore.exporters.writers import format_of
    from labstore.opening import locate, setup_tables
    from labstore.recording.format import LOCK, SEAL
    from procedures.evaluation import evaluate
    from procedures.registry import built_in
    from procedures.result_tables import export_results
    from ui.cli.terminal import print_json, say

    ending, path = format_of(out), locate(source)
    if out.resolve().is_relative_to(path.resolve()) or any(
        (out.parent / name).exists() for name in (SEAL, LOCK)
    ):
        raise InputError(f"{out}: this would write over the source, or into a recording. Name another file.")
    rows, tables = None, ["samples"]
    if results or table:
        if units:
            raise InputError("--units is for samples. Each column of the results has its unit in its name.")
        tables = export_results(evaluate(path, procedure, setup), out, table)
    else:
        named = {"procedure": built_in(procedure).name} if procedure else {}
        rows = export_samples(path, out, setup_tables(setup) | named, units)
    if json:
        print_json({"path": str(out), "format": ending, "tables": tables, "rows": rows})
    else:
        say(f"Wrote {', '.join(tables) if rows is None else f'{rows:,} rows of samples'} to {out}")
