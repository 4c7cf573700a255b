"""From a command's sources to a review of several tests: shown, or issued as a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from procedures.archive.batch import outcomes_of
from procedures.archive.jobs import Job, catalogued, jobs_for
from procedures.evaluation import Evaluation, declared_procedure
from procedures.reviews.outcome import Outcome
from procedures.reviews.review import Review
from ui.cli import judging, options, records
from ui.cli.results import print_document, print_review


@dataclass(frozen=True)
class Output:
    """What a command was asked to make of its review."""

    out: Path | None
    approver: str | None
    draft: bool
    details: bool
    units: UnitSystem | None
    paper: str | None
    json: bool

    def __post_init__(self) -> None:
        if self.out:
            from ui.reports.issuing.prepared import check_destination

            check_destination(self.out)
        elif self.approver or self.draft or self.paper:
            raise InputError("--approver, --draft and --paper are for a report. Add --out FILE.pdf.")

    def show(self, review: Review) -> None:
        if self.json:
            print_document(review.document())
        else:
            print_review(review, options.units_or_labs(self.units), details=self.details)
        if review.passed is False:
            raise typer.Exit(options.FAILED_VERDICT)

    def issue(
        self,
        kind: str,
        evaluations: Sequence[Evaluation],
        procedure: str | None,
        setup: Path | None,
        inputs: Mapping[str, Any],
    ) -> None:
        from ui.reports.issuing.request import ReportRequest

        sources = [evaluation.source.path for evaluation in evaluations]
        request = ReportRequest(
            sources,
            kind,
            procedure,
            setup,
            inputs,
            approver=self.approver,
            units=self.units,
            paper=self.paper,
        )
        prepared = request.prepare(evaluations)
        records.print_report(
            prepared, (prepared.draft if self.draft else prepared.issue)(self.out), self.json
        )
        if prepared.failed:
            raise typer.Exit(options.FAILED_VERDICT)

    def issue_jobs(self, kind: str, jobs: Sequence[Job], inputs: Mapping[str, Any]) -> None:
        """A report keeps one setup and one procedure for all its sources, to be recomputed from."""
        first = jobs[0]
        if len({job.setup for job in jobs}) > 1:
            raise InputError("These sources have different setup files. A report takes one: give --setup.")
        evaluations = []
        with judging.progress(len(jobs)) as advance:
            for job in jobs:
                evaluations.append(job.evaluation().without_samples())
                advance()
        assumed = not all(declared_procedure(evaluation.source) for evaluation in evaluations)
        if assumed and len({evaluation.procedure for evaluation in evaluations}) > 1:
            raise InputError(
                "A report of different procedures takes only recordings. Import the files first."
            )
        spec = {"specification": first.spec.text} if first.spec else {}
        procedure = first.assumed_procedure if assumed else None
        self.issue(kind, evaluations, procedure, first.setup, {**inputs, **spec})


def selected(
    sources: Sequence[str] | None,
    materials: Sequence[str] | None,
    lots: Sequence[str] | None,
    procedure: str | None,
    setup: Path | None,
    spec: str | None,
) -> list[Job]:
    like = Job(Path(), procedure, setup, judging.specification_from(spec))
    runs = catalogued(materials or [], lots or [], like.assumed_procedure) if materials or lots else []
    if not sources and not runs:
        raise InputError("Name the tests: recordings, data files or folders of them, or --material or --lot.")
    return jobs_for([*(sources or []), *runs], like)


def evaluated(jobs: Sequence[Job]) -> list[Outcome]:
    with judging.progress(len(jobs)) as advance:
        return outcomes_of(jobs, advance)
