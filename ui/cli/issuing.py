"""What the commands that issue a report share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ui.cli import options, records

if TYPE_CHECKING:
    from ui.reports.issuing.prepared import PreparedReport

PdfOut = Annotated[Path, typer.Option("--out", metavar="FILE.pdf", help="The PDF to write.")]


@dataclass(frozen=True)
class ReportOptions:
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who ran the test, if the data does not say.")
    ] = None
    approver: Annotated[str | None, typer.Option(metavar="NAME", help="Who approves the report.")] = None
    draft: Annotated[
        bool, typer.Option("--draft", help="Stamp it DRAFT. It takes no number and is not stored.")
    ] = False
    paper: Annotated[
        Literal["a4", "letter"] | None, typer.Option(case_sensitive=False, help="Default: the lab's.")
    ] = None
    units: options.Units = None
    json: options.Json = False

    def imprinted(self) -> dict[str, Any]:
        return {
            "operator": self.operator,
            "approver": self.approver,
            "units": self.units,
            "paper": self.paper,
        }

    def finish(self, prepared: "PreparedReport", out: Path, *, details: bool = False) -> None:
        """Issue or draft it, print its result, and exit by its verdict."""
        issued = prepared.draft(out) if self.draft else prepared.issue(out)
        records.print_report(prepared, issued, self.json, details=details)
        if prepared.failed:
            raise typer.Exit(options.FAILED_VERDICT)
