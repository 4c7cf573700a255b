"""`frictionbench runs`."""

from datetime import datetime
from typing import Annotated

import typer

from ui.cli import options, records

_DAY = ["%Y-%m-%d"]


def runs(
    text: records.Search = None,
    procedure: Annotated[str | None, typer.Option(metavar="NAME", help="Only this procedure.")] = None,
    material: records.Material = None,
    lot: records.Lot = None,
    rig: Annotated[str | None, typer.Option(metavar="NAME", help="Only the rig of this name.")] = None,
    status: Annotated[
        str | None, typer.Option(metavar="WORD", help="complete, aborted, faulted, interrupted or running.")
    ] = None,
    since: Annotated[
        datetime | None, typer.Option(formats=_DAY, metavar="DAY", help="From this day on, as 2026-03-01.")
    ] = None,
    until: Annotated[
        datetime | None, typer.Option(formats=_DAY, metavar="DAY", help="Up to and with this day.")
    ] = None,
    page: records.PageNumber = 1,
    limit: records.Limit = 50,
    json: options.Json = False,
) -> None:
    """List and search the catalogued runs, newest first."""
    from labstore.catalogue import waiting
    from labstore.catalogue.runs import RunFilter, search_runs

    wanted = RunFilter(
        text=text,
        procedure=procedure,
        material=material,
        lot=lot,
        rig=rig,
        status=status,
        since=since.date() if since else None,
        until=until.date() if until else None,
    )
    if waiting.runs():  # only then is all that evaluates worth its import
        from procedures.cataloguing import catch_up

        records.warn(catch_up())
    found = search_runs(wanted, page, limit)
    records.print_list(
        "runs",
        found.rows,
        {
            "Run": lambda run: run.id,
            "Date": lambda run: f"{run.started.astimezone():%Y-%m-%d}",
            "Procedure": lambda run: run.procedure,
            "Specimen": lambda run: ", ".join(filter(None, (run.specimen, run.material, run.lot))),
            "State": lambda run: ", ".join(filter(None, (run.origin, run.status, run.conformance))),
            "Result": lambda run: run.headline,
        },
        lambda run: {
            **run.model_dump(mode="json", exclude={"id", "words", "location"}),
            "run_id": run.id,
            "recording": str(run.folder),
        },
        json=json,
        more=found.more,
        narrowed=wanted != RunFilter() or page > 1,
    )
