"""From sources to a report's content. Issuing and verifying both go this way, so they cannot drift apart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from labstore.errors import InputError, suggestion
from labstore.opening import open_source
from labstore.tomlfile import parse_toml
from procedures.evaluation import Evaluation, evaluate, evaluate_plan, evaluate_source
from procedures.scripts import is_script
from procedures.stored_plan import restored_plan
from ui.reports.frame import Content
from ui.reports.issuing.record import Located, Recipe

# Each is a module of ui.reports with `compose(evaluations, inputs) -> Content`.
KINDS = ("evaluation", "specification", "qualification", "comparison", "trend")


def compose(recipe: Recipe, evaluations: Sequence[Evaluation]) -> Content:
    if recipe.kind not in KINDS:
        raise InputError(f'There is no kind of report "{recipe.kind}". {suggestion(recipe.kind, KINDS)}')
    content: Content = import_module(f"ui.reports.{recipe.kind}").compose(evaluations, recipe.inputs)
    return content


def evaluate_all(
    sources: Sequence[str | Path], procedure: str | None, setup: Path | None
) -> list[Evaluation]:
    return _kept(len(sources), (evaluate(source, procedure, setup) for source in sources))


def evaluate_again(recipe: Recipe, sources: Sequence[Located]) -> list[Evaluation]:
    """A recipe comes out of a PDF, so nothing in it is run as code or followed as a path."""
    if recipe.procedure and is_script(recipe.procedure):
        raise InputError(f"The report names a script, {recipe.procedure}, which is not run for it.")
    setup = parse_toml(recipe.setup or "", "The report's setup")
    opened = (replace(open_source(path, setup), reference=reference) for path, reference in sources)
    if recipe.script is None:
        return _kept(len(sources), (evaluate_source(source, recipe.procedure) for source in opened))
    plan = restored_plan(recipe.script)
    return _kept(len(sources), (evaluate_plan(source, plan) for source in opened))


def _kept(count: int, evaluations: Iterator[Evaluation]) -> list[Evaluation]:
    """Of several, only one has its samples in memory at a time."""
    return [evaluation if count == 1 else evaluation.without_samples() for evaluation in evaluations]
