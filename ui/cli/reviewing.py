"""From a command's sources to a review of several tests: shown, or issued as a report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labstore.errors import InputError
from ui.cli import judging, options, records
from ui.cli.issuing import ReportOptions

if TYPE_CHECKING:
    from procedures.archive.jobs import Job
    from procedures.reviews.outcome import Outcome
    from procedures.reviews.review import Review

Results = Annotated[
    list[str] | None,
    typer.Option("--result", metavar="KEY", help="A result to show, by its JSON key. May be repeated."),
]


@dataclass(frozen=True)
class Selection:
    """Which tests a command works on."""

    sources: judging.Archives = None
    material: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Take this material's catalogued runs.")
    ] = None
    lot: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Take this lot's catalogued runs.")
    ] = None
    procedure: options.ProcedureOption = None
    setup: options.SetupOption = None
    spec: judging.SpecOption = None

    def jobs(self) -> "list[Job]":
        from procedures.archive.jobs import Job, jobs_for
        from procedures.archive.selecting import catalogued

        if not (self.sources or self.material or self.lot):
            raise InputError(
                "Name the tests: recordings, data files or folders of them, or --material or --lot."
            )
        like = Job(Path(), self.procedure, self.setup, judging.specification_from(self.spec))
        runs = catalogued(self.material or [], self.lot or [], like.assumed_procedure)
        records.warn(runs.warnings)
        return jobs_for([*(self.sources or []), *runs.folders], like)


@dataclass(frozen=True, kw_only=True)
class Output:
    """What a command makes of its review."""

    details: judging.Details = False
    out: Annotated[Path | None, typer.Option(metavar="FILE.pdf", help="Issue a report as well.")] = None
    report: ReportOptions

    def __post_init__(self) -> None:
        if self.out:
            from ui.reports.issuing.prepared import check_destination

            check_destination(self.out)
        elif self.report.operator or self.report.approver or self.report.draft or self.report.paper:
            raise InputError(
                "--operator, --approver, --draft and --paper are for a report. Add --out FILE.pdf."
            )

    def show(self, jobs: "Sequence[Job]", reviewed: "Callable[[list[Outcome]], Review]") -> None:
        from procedures.archive.batch import outcomes_of
        from ui.cli.results import print_review
        from ui.cli.terminal import print_json

        with judging.progress(len(jobs)) as advance:
            review = reviewed(outcomes_of(jobs, advance))
        if self.report.json:
            print_json(review.document())
        else:
            print_review(review, options.units_or_labs(self.report.units), details=self.details)
        if review.passed is False:
            raise typer.Exit(options.FAILED_VERDICT)

    def issue(self, out: Path, kind: str, jobs: "Sequence[Job]", inputs: Mapping[str, Any]) -> None:
        from ui.reports.issuing.request import ReportRequest

        evaluations = []
        with judging.progress(len(jobs)) as advance:
            for job in jobs:
                evaluations.append(job.evaluation().without_samples())
                advance()
        spec = {"specification": jobs[0].spec.text} if jobs[0].spec else {}
        request = ReportRequest(
            [job.path for job in jobs], kind, inputs={**inputs, **spec}, **self.report.imprinted()
        )
        prepared = request.prepare_evaluated(evaluations, [job.setup for job in jobs])
        self.report.finish(prepared, out, details=self.details)
