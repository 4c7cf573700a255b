"""From what a person asks for to a report that is ready to issue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from labstore.catalogue.locating import folder_at
from labstore.errors import InputError
from labstore.jsontext import strict
from labstore.kinds import UnitSystem
from labstore.lab import load_lab, logo_of
from labstore.opening import reference_path, setup_tables
from procedures.evaluation import Evaluation
from ui.reports.frame import Imprint
from ui.reports.issuing.composing import compose, evaluate_again, evaluate_all
from ui.reports.issuing.envelope import BrokenEnvelopeError, open_envelope
from ui.reports.issuing.prepared import PreparedReport
from ui.reports.issuing.record import (
    Kind,
    Located,
    Recipe,
    Record,
    SourceRecipe,
    SourceRecord,
    located,
    record_of,
    with_references,
)
from ui.reports.review import specification_in

_LONGEST_NAME, _LONGEST_REASON = 200, 1000


@dataclass(frozen=True)
class ReportRequest:
    sources: Sequence[str | Path]
    kind: str = Kind.EVALUATION
    procedure: str | None = None
    setup: Path | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)  # as in `Recipe`
    operator: str | None = None
    approver: str | None = None
    units: UnitSystem | None = None
    paper: str | None = None
    replaces: str | None = None
    reason: str | None = None

    def prepare(self) -> PreparedReport:
        """Evaluate the sources. Nothing is stored."""
        self.imprint()  # a slip in the request is told before the work
        spec = specification_in(self.inputs)
        evaluations = evaluate_all(self.sources, self.procedure, self.setup, spec.procedure if spec else None)
        return self.prepare_evaluated(evaluations, [self.setup] * len(evaluations))

    def prepare_evaluated(
        self, evaluations: Sequence[Evaluation], setups: Sequence[Path | None]
    ) -> PreparedReport:
        """For sources that have been evaluated, each with its own setup."""
        recipes = [_recipe_of(*pair) for pair in zip(evaluations, setups, strict=True)]
        recipe = Recipe(kind=Kind(self.kind), sources=recipes, inputs=strict(self.inputs))
        return _prepared(self.imprint(), recipe, evaluations)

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
    try:
        old = open_envelope(report_pdf(number)).record
    except BrokenEnvelopeError as error:
        raise InputError(
            f"The catalogue's copy of {number} cannot be read. {error} "
            f"Name its sources: frictionbench report SOURCE --replaces {number}"
        ) from error
    paths = [folder_at(source.location, source.run_id) for source in report_sources(old.number)]
    places = located(old.sources, paths)
    request = ReportRequest(
        [place.source for place in places],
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
        recipe = recipe.model_copy(update={"sources": [_with_setup(one, setup) for one in recipe.sources]})
        places = [Located(place.source, reference_path(place.source, setup)) for place in places]
    prepared = _prepared(imprint, recipe, evaluate_again(recipe, places))
    return replace(prepared, imprint=replace(imprint, changed=_changes_since(old, prepared.sources)))


def _changes_since(old: Record, sources: Sequence[SourceRecord]) -> str | None:
    before = with_references(old.sources)
    known = {source.sha256 for source in before}
    names = {source.name for source in before}  # a corrected setup may name another reference
    changed = [s.name for s in with_references(sources) if s.name in names and s.sha256 not in known]
    return (
        f"The data of {', '.join(changed)} have changed since {old.number} was issued." if changed else None
    )


def _recipe_of(evaluation: Evaluation, setup: Path | None) -> SourceRecipe:
    plan, source = evaluation.plan, evaluation.source
    if not plan.script:
        return SourceRecipe(procedure=evaluation.procedure, setup=setup_tables(setup))
    # A lab's script goes out with a report only where the recording does not hold it.
    as_recorded = (
        source.manifest and source.manifest.procedure == plan.record() and not source.setup.procedure
    )
    return SourceRecipe(script=None if as_recorded else plan.record(), setup=setup_tables(setup))


def _with_setup(recipe: SourceRecipe, setup: Path) -> SourceRecipe:
    tables = setup_tables(setup)
    if "procedure" in tables:
        return SourceRecipe(procedure=tables["procedure"], setup=tables)
    return recipe.model_copy(update={"setup": tables})


def _prepared(imprint: Imprint, recipe: Recipe, evaluations: Sequence[Evaluation]) -> PreparedReport:
    sources = [record_of(evaluation.source) for evaluation in evaluations]
    return PreparedReport(imprint, recipe, evaluations, sources, compose(recipe, evaluations))


def _one_line(text: str | None) -> str | None:
    return " ".join((text or "").split()) or None
