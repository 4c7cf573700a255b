"""`frictionbench report`."""

from typing import Annotated

import typer

from ui.cli import judging, options, records


def report(
    sources: options.Sources,
    out: records.PdfOut,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    spec: judging.SpecOption = None,
    operator: records.Operator = None,
    approver: records.Approver = None,
    draft: records.Draft = False,
    replaces: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Issue it as a revision of this report.")
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why it is revised.")] = None,
    units: options.Units = None,
    paper: records.Paper = None,
    json: options.Json = False,
) -> None:
    """Issue the PDF report of a test, or a comparison of several."""
    from ui.reports.issuing.prepared import check_destination
    from ui.reports.issuing.request import ReportRequest

    check_destination(out)
    specification = judging.specification_from(spec)
    prepared = ReportRequest(
        sources,
        kind="specification" if specification else "comparison" if len(sources) > 1 else "evaluation",
        procedure=procedure or (specification.procedure if specification else None),
        setup=setup,
        inputs={"specification": specification.text} if specification else {},
        operator=operator,
        approver=approver,
        units=units,
        paper=paper,
        replaces=replaces,
        reason=reason,
    ).prepare()
    records.print_report(prepared, prepared.draft(out) if draft else prepared.issue(out), json)
    if prepared.failed:
        raise typer.Exit(options.FAILED_VERDICT)
