"""`frictionbench import`."""

from pathlib import Path
from typing import Annotated

import typer

from ui.cli import options


def import_(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A data file.")],
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    specimen: Annotated[
        str | None, typer.Option("--specimen", metavar="NAME", help="What was tested.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="A new or empty folder for the recording.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Keep a data file as a recording, with the original beside it, and enter it in the catalogue."""
    from procedures.importing import import_test
    from ui.cli.terminal import print_json, say

    done = import_test(source, setup, procedure=procedure, specimen=specimen, out=out)
    if json:
        print_json(
            {
                "run_id": done.manifest.id,
                "recording": str(done.folder),
                "origin": done.manifest.origin,
                "original_file": done.original.file,
                "original_sha256": done.original.sha256,
                "warnings": done.warnings,
            }
        )
        return
    for warning in done.warnings:
        say(f"Warning: {warning}", style="yellow")
    say(f"Run {done.manifest.id} ({done.manifest.origin}) is in {done.folder}")
