"""`frictionbench compare`."""

from typing import Annotated

import typer

from labstore.errors import InputError, suggestion
from ui.cli import judging, options, records


def compare(
    sources: judging.Archives = None,
    by: Annotated[str, typer.Option(metavar="run|lot|material|folder", help="What is compared.")] = "run",
    material: judging.MaterialOption = None,
    lot: judging.LotOption = None,
    result: judging.ResultsOption = None,
    spec: judging.SpecOption = None,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    out: judging.ReportOption = None,
    approver: records.Approver = None,
    draft: records.Draft = False,
    details: judging.Details = False,
    units: options.Units = None,
    paper: records.Paper = None,
    json: options.Json = False,
) -> None:
    """Compare runs, lots or materials. Without --out, nothing is stored."""
    from procedures.reviews import comparison
    from ui.cli.reviewing import Output, evaluated, selected

    output = Output(out, approver, draft, details, units, paper, json)
    if by not in list(comparison.Grouping):
        raise InputError(f'--by does not take "{by}". {suggestion(by, comparison.Grouping)}')
    jobs = selected(sources, material, lot, procedure, setup, spec)
    if out:
        folders = {"folders": [job.path.resolve().parent.name for job in jobs]} if by == "folder" else {}
        output.issue_jobs("comparison", jobs, {"by": by, "results": result or [], **folders})
    else:
        output.show(comparison.compare(evaluated(jobs), comparison.Grouping(by), result or []))
