"""`frictionbench verify`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options

_MARKS = {True: ("ok", "green"), False: ("FAILED", "bold red"), None: ("not checked", "dim")}


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE.pdf", help="The report.")],
    source: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="A data file or recording that has moved. May be repeated."),
    ] = None,
    trust: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            dir_okay=False,
            metavar="CERT",
            help="Require a signature that this certificate vouches for.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Check a report against its records: its bytes, its sources and its results."""
    from ui.cli.terminal import print_json, say
    from ui.reports.issuing.verifying import verify_report

    pdf = file.read_bytes()
    if file.suffix.lower() != ".pdf" and not pdf.startswith(b"%PDF"):  # a damaged report must fail instead
        raise InputError(f"{file}: this is no PDF. Name the report, and its data with --source.")
    found = verify_report(pdf, beside=file.parent, moved=source or (), trust=trust)
    if json:
        print_json(found.as_json())
    else:
        for check in found.checks:
            mark, style = _MARKS[check.passed]
            say(f"{check.what:<10} {mark:<12} {check.message}", style=style)
        superseded = f", but is superseded by {found.superseded_by}" if found.superseded_by else ""
        say(f"{file} verifies{superseded}." if found.passed else f"{file} does NOT verify.", style="bold")
    if not found.passed:
        raise typer.Exit(options.FAILED_VERDICT)
