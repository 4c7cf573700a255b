"""`frictionbench reports`."""

from typing import Annotated

import typer

from ui.cli import options, records
from ui.cli.issuing import PdfOut, ReportOptions
from ui.cli.option_groups import with_groups

reports = records.group("List, fetch and revise issued reports.")

Number = Annotated[str, typer.Argument(metavar="NUMBER", help="A report's number.")]


@reports.command("list")
def list_(
    text: records.Search = None,
    run: Annotated[
        str | None, typer.Option(metavar="ID", help="Only the reports of the run with this id.")
    ] = None,
    page: records.PageNumber = 1,
    limit: records.Limit = 50,
    json: options.Json = False,
) -> None:
    """List the register, newest first."""
    from labstore.catalogue.reports import list_reports

    found = list_reports(text, run, page, limit)
    records.print_list(
        "reports",
        found.rows,
        {
            "Number": lambda entry: entry.report.number,
            "Issued": lambda entry: records.local(entry.report.issued),
            "Title": lambda entry: entry.report.title,
            "Approver": lambda entry: entry.report.approver,
            "State": lambda entry: (
                f"superseded by {entry.superseded_by}" if entry.superseded_by else "issued"
            ),
        },
        lambda entry: {
            **entry.report.model_dump(mode="json", exclude={"year", "serial"}),
            "state": entry.state,
            "superseded_by": entry.superseded_by,
        },
        json=json,
        more=found.more,
        narrowed=bool(text or run or page > 1),
    )


@reports.command()
def get(number: Number, out: PdfOut, json: options.Json = False) -> None:
    """Write a report again, byte for byte as it was issued."""
    from labstore.catalogue.reports import report_pdf, require_report
    from labstore.files import write_whole
    from ui.reports.issuing.prepared import check_destination

    check_destination(out)
    entry = require_report(number)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, report_pdf(number))
    if entry.superseded_by:
        records.warn([f"This report is superseded by {entry.superseded_by}."])
    document = {"path": str(out), "number": entry.report.number, "state": entry.state}
    records.tell(f"Report {entry.report.number}: {out}", document, json)


@reports.command()
@with_groups
def revise(
    number: Number,
    out: PdfOut,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. The revision prints it.")],
    setup: options.SetupOption = None,
    *,
    issuing: ReportOptions,
) -> None:
    """Issue a report of the same sources that replaces this one. A --setup takes the place of the old."""
    from ui.reports.issuing.request import prepare_revision

    issuing.finish(prepare_revision(number, reason, setup=setup, **issuing.imprinted()), out)
