"""`frictionbench trend`."""

from typing import Annotated

import typer

from ui.cli import judging, options, records


def trend(
    sources: judging.Archives = None,
    baseline: Annotated[
        int | None, typer.Option(metavar="N", help="Set the limits from the first N tests. Default: all.")
    ] = None,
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
    """Control charts of mu and wear, with run rules and Cpk. Without --out, nothing is stored."""
    from procedures.reviews import trend as charts
    from ui.cli.reviewing import Output, evaluated, selected

    output = Output(out, approver, draft, details, units, paper, json)
    jobs = selected(sources, material, lot, procedure, setup, spec)
    if out:
        output.issue_jobs("trend", jobs, {"results": result or [], "baseline": baseline})
    else:
        output.show(charts.trend(evaluated(jobs), jobs[0].spec, result or [], baseline))
