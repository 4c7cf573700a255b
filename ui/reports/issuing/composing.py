"""From sources to a report's content. Issuing and verifying both go this way, so they cannot drift apart."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from labstore.errors import InputError, suggestion
from labstore.opening import open_source
from procedures.evaluation import Evaluation, evaluate, evaluate_plan
from procedures.scripts import is_script
from procedures.stored_plan import restored_plan
from ui.reports.frame import Content
from ui.reports.issuing.record import Recipe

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


def evaluate_again(recipe: Recipe, sources: Sequence[str | Path]) -> list[Evaluation]:
    """A recipe comes out of a PDF, so nothing in it is run as code."""
    if recipe.procedure and is_script(recipe.procedure):
        raise InputError(f"The report names a script, {recipe.procedure}, which is not run for it.")
    with _as_file(recipe.setup) as setup:
        if recipe.script is None:
            return evaluate_all(sources, recipe.procedure, setup)
        plan = restored_plan(recipe.script)
        return _kept(len(sources), (evaluate_plan(open_source(source, setup), plan) for source in sources))


def _kept(count: int, evaluations: Iterator[Evaluation]) -> list[Evaluation]:
    """Of several, only one has its samples in memory at a time."""
    return [evaluation if count == 1 else evaluation.without_samples() for evaluation in evaluations]


@contextmanager
def _as_file(setup: str | None) -> Iterator[Path | None]:
    if setup is None:
        yield None
        return
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "setup.toml"
        path.write_text(setup, encoding="utf-8")
        yield path
