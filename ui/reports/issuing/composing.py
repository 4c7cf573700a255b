"""From sources to a report's content. Issuing and verifying both go this way, so they cannot drift apart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.opening import SetupGiven, open_source
from procedures.evaluation import Evaluation, declared_procedure, evaluate_plan, evaluate_source, judged
from procedures.reviews.comparison import Grouping, compare
from procedures.reviews.outcome import outcome_of
from procedures.reviews.qualification import qualify
from procedures.reviews.trend import trend
from procedures.scripts import is_script
from procedures.stored_plan import restored_plan
from ui.reports import evaluation as one_test
from ui.reports import review as several_tests
from ui.reports.frame import Content
from ui.reports.issuing.record import Kind, Located, Recipe, SourceRecipe


def compose(recipe: Recipe, evaluations: Sequence[Evaluation]) -> Content:
    inputs: dict[str, Any] = recipe.inputs
    spec = several_tests.specification_in(inputs)
    evaluations = [judged(evaluation, spec) for evaluation in evaluations] if spec else evaluations
    if recipe.kind is Kind.EVALUATION:
        if len(evaluations) != 1:
            raise InputError("A test report covers one source. Several make a comparison.")
        return one_test.content_of(evaluations[0])
    outcomes, results = [outcome_of(evaluation) for evaluation in evaluations], inputs.get("results", ())
    match recipe.kind:
        case Kind.QUALIFICATION:
            review = qualify(outcomes)
        case Kind.COMPARISON:
            review = compare(outcomes, Grouping(inputs.get("by", "run")), results, inputs.get("folders"))
        case Kind.TREND:
            review = trend(outcomes, spec, results, inputs.get("baseline"))
    return several_tests.content_of(review, evaluations)


def evaluate_all(
    names: Sequence[str | Path], procedure: str | None, setup: SetupGiven, assumed: str | None
) -> list[Evaluation]:
    """`procedure` holds for every source, and `assumed` for those that name none."""
    sources = (open_source(name, setup) for name in names)
    return _kept(
        len(names),
        (evaluate_source(s, procedure or (None if declared_procedure(s) else assumed)) for s in sources),
    )


def evaluate_again(recipe: Recipe, places: Sequence[Located]) -> list[Evaluation]:
    return _kept(len(places), map(_evaluate_again, recipe.sources, places))


def _evaluate_again(recipe: SourceRecipe, place: Located) -> Evaluation:
    """A recipe comes out of a PDF, so nothing in it is run as code or followed as a path."""
    if recipe.procedure and is_script(recipe.procedure):
        raise InputError(f"The report names a script, {recipe.procedure}, which is not run for it.")
    source = replace(open_source(place.source, recipe.setup), reference=place.reference)
    if recipe.script:
        return evaluate_plan(source, restored_plan(recipe.script))
    return evaluate_source(source, recipe.procedure)


def _kept(count: int, evaluations: Iterator[Evaluation]) -> list[Evaluation]:
    """Of several, only one has its samples in memory at a time."""
    return [evaluation if count == 1 else evaluation.without_samples() for evaluation in evaluations]
