"""From what a person asks for to a report that is ready to issue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labstore.catalogue.locating import folder_at
from labstore.errors import InputError
from labstore.kinds import UnitSystem
from labstore.lab import load_lab, logo_of
from labstore.opening import reference_path
from labstore.tomlfile import read_text
from procedures.document import strict
from procedures.evaluation import Evaluation
from procedures.scripts import is_script
from ui.reports.frame import Imprint
from ui.reports.issuing.composing import compose, evaluate_again, evaluate_all
from ui.reports.issuing.envelope import open_envelope
from ui.reports.issuing.prepared import PreparedReport
from ui.reports.issuing.record import Located, Recipe, located, record_of

_LONGEST_NAME, _LONGEST_REASON = 200, 1000


@dataclass(frozen=True)
class ReportRequest:
    sources: Sequence[str | Path]
    kind: str = "evaluation"
    procedure: str | None = None
    setup: Path | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)  # plain JSON, for the kind's `compose`
    operator: str | None = None
    approver: str | None = None
    units: UnitSystem | None = None
    paper: str | None = None
    replaces: str | None = None
    reason: str | None = None

    def prepare(self, evaluations: Sequence[Evaluation] | None = None) -> PreparedReport:
        """Evaluate the sources, unless that has been done. Nothing is stored."""
        imprint = self.imprint()
        setup = read_text(self.setup) if self.setup else None
        evaluations = evaluations or evaluate_all(self.sources, self.procedure, self.setup)
        scripted = bool(self.procedure and is_script(self.procedure))
        recipe = Recipe(
            kind=self.kind,
            procedure=None if scripted else self.procedure,
            script=evaluations[0].plan.record() if scripted else None,
            setup=setup,
            inputs=strict(self.inputs),
        )
        return _prepared(imprint, recipe, evaluations)

    def imprint(self) -> Imprint:
        if not self.sources:
            raise InputError("A report needs a source. Name at least one.")
        if bool(self.replaces) != bool((self.reason or "").strip()):
            raise InputError("A revision says what it replaces and why. Give both --replaces and --reason.")
        lengths = {"operator": _LONGEST_NAME, "approver": _LONGEST_NAME, "reason": _LONGEST_REASON}
        for name, longest in lengths.items():
            if len(getattr(self, name) or "") > longest:
                raise InputError(f"The {name} is longer than {longest} characters. Shorten it.")
        lab = load_lab().changed(units=self.units, paper=self.paper and self.paper.lower())
        return Imprint(
            number="",
            lab=lab,
            approver=_one_line(self.approver),
            operator=_one_line(self.operator),
            replaces=_one_line(self.replaces and self.replaces.upper()),
            reason=_one_line(self.reason),
            logo=logo_of(lab),
        )


def prepare_revision(
    number: str,
    reason: str,
    *,
    setup: Path | None = None,
    operator: str | None = None,
    approver: str | None = None,
    units: UnitSystem | None = None,
    paper: str | None = None,
) -> PreparedReport:
    """The same report of the same sources, worked out anew. The old approval does not carry over."""
    from labstore.catalogue.reports import report_pdf, report_sources, revised_number

    revised_number(number)
    old = open_envelope(report_pdf(number)).record
    paths = [folder_at(source.location, source.run_id) for source in report_sources(old.number)]
    sources = located(old.sources, paths)
    request = ReportRequest(
        [source for source, _ in sources],
        operator=operator or old.operator,
        approver=approver,
        units=units,
        paper=paper,
        replaces=old.number,
        reason=reason,
    )
    imprint = request.imprint()
    recipe = old.recipe
    if setup:
        recipe = recipe.model_copy(update={"setup": read_text(setup)})
        sources = [Located(source, reference_path(source, setup)) for source, _ in sources]
    return _prepared(imprint, recipe, evaluate_again(recipe, sources))


def _prepared(imprint: Imprint, recipe: Recipe, evaluations: Sequence[Evaluation]) -> PreparedReport:
    sources = [record_of(evaluation.source) for evaluation in evaluations]
    return PreparedReport(imprint, recipe, evaluations, sources, compose(recipe, evaluations))


def _one_line(text: str | None) -> str | None:
    return " ".join((text or "").split()) or None
