"""`frictionbench report`."""

from typing import Annotated

import typer

from ui.cli import judging, options
from ui.cli.issuing import PdfOut, ReportOptions
from ui.cli.option_groups import with_groups


@with_groups
def report(
    sources: options.Sources,
    out: PdfOut,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    spec: judging.SpecOption = None,
    replaces: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Issue it as a revision of this report.")
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why it is revised.")] = None,
    *,
    issuing: ReportOptions,
) -> None:
    """Issue the PDF report of a test, or a comparison of several."""
    from ui.reports.issuing.prepared import check_destination
    from ui.reports.issuing.request import ReportRequest

    check_destination(out)
    specification = judging.specification_from(spec)
    request = ReportRequest(
        sources,
        kind="comparison" if len(sources) > 1 else "evaluation",
        procedure=procedure,
        setup=setup,
        inputs={"specification": specification.text} if specification else {},
        replaces=replaces,
        reason=reason,
        **issuing.imprinted(),
    )
    issuing.finish(request.prepare(), out)
