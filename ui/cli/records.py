"""What the commands for the lab's records share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

if TYPE_CHECKING:
    from ui.reports.issuing.prepared import Issued, PreparedReport

Row = TypeVar("Row")

PageNumber = Annotated[
    int, typer.Option("--page", min=1, metavar="N", help="Which page of the list to show.")
]
Limit = Annotated[int, typer.Option("--limit", min=1, metavar="N", help="The length of a page.")]
Search = Annotated[
    str | None, typer.Argument(metavar="TEXT", help="Words to look for. Put several in quotes.")
]
Material = Annotated[str | None, typer.Option("--material", metavar="NAME", help="Only this material.")]
Lot = Annotated[str | None, typer.Option("--lot", metavar="NAME", help="Only this lot.")]


def group(purpose: str) -> typer.Typer:
    return typer.Typer(help=purpose, no_args_is_help=True, rich_markup_mode=None)


def local(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M}"


def warn(warnings: Iterable[str]) -> None:
    from ui.cli.terminal import say

    for warning in warnings:
        say(f"Warning: {warning}", style="yellow", stderr=True)


def tell(sentence: str, document: Mapping[str, Any], json: bool) -> None:
    from ui.cli.terminal import print_json, say

    if json:
        print_json(document)
    else:
        say(sentence)


def print_list(
    name: str,
    rows: Sequence[Row],
    columns: Mapping[str, Callable[[Row], object]],
    document: Callable[[Row], Mapping[str, Any]],
    *,
    json: bool,
    more: bool = False,
    narrowed: bool = False,
) -> None:
    """`columns` gives each heading with its cell, and `document` a row's JSON."""
    from labstore.exhibits import Scale, Table
    from labstore.kinds import UnitSystem
    from ui.cli.terminal import print_exhibit, print_json, say

    if json:
        # Sorted, because SQLModel gives a row's fields in no fixed order.
        print_json({name: [dict(sorted(document(row).items())) for row in rows], "more": more})
    elif not rows:
        say(
            f"No {name} match. Leave out the text and options to see all."
            if narrowed
            else f"There are no {name} to show."
        )
    else:
        cells = [[str(cell(row) or "") for cell in columns.values()] for row in rows]
        caption = "There are more: see --page and --limit." if more else ""
        print_exhibit(Table("", [Scale(heading) for heading in columns], cells, caption), UnitSystem.SI)


def print_report(prepared: "PreparedReport", issued: "Issued", json: bool, *, details: bool = False) -> None:
    from procedures.document import as_document
    from procedures.evaluation import Evaluation
    from ui.cli.results import print_evaluation, print_review
    from ui.cli.terminal import print_json, say
    from ui.reports.traceability import calibration_warning

    subject = prepared.content.subject
    system = prepared.lab.units
    warn(filter(None, [prepared.imprint.changed]))
    if json:
        document = as_document(subject) if isinstance(subject, Evaluation) else subject.document()
        print_json({**document, "report": issued.as_json()})
        return
    if isinstance(subject, Evaluation):
        print_evaluation(subject, system)
    else:
        print_review(subject, system, details=details)
    warn(filter(None, [calibration_warning(prepared.evaluations)]))
    name = "Draft" if issued.is_draft else f"Report {issued.number}"
    say(f"{name}{', signed' if issued.record.signed else ''}: {issued.path}")
