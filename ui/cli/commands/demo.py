"""`frictionbench demo`."""

from pathlib import Path
from typing import Annotated

import typer

from ui.cli import options, records
from ui.cli.commands.replay import play

_SPEED_ON_A_SCREEN = 1500.0  # the whole test in about six seconds


def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the PDF. Default: this one.")
    ] = Path(),
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Replay the bundled, simulated J661 recording, print its result and write its PDF."""
    import math
    import sys

    from sample_data import sample
    from ui.reports.issuing.request import ReportRequest

    recording = sample("j661_organic")
    play(recording, _SPEED_ON_A_SCREEN if sys.stderr.isatty() else math.inf, options.units_or_labs(units))
    prepared = ReportRequest([recording], units=units).prepare()
    records.print_report(prepared, prepared.demonstration(out / "j661-demo.pdf"), json)
