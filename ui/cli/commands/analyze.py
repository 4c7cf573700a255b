"""`frictionbench analyze`."""

from typing import TYPE_CHECKING

import typer

from ui.cli import judging, options

if TYPE_CHECKING:
    from procedures.evaluation import Evaluation


def analyze(
    sources: options.Sources,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    spec: judging.SpecOption = None,
    details: judging.Details = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Evaluate recordings or data files. Nothing is stored."""
    from procedures.document import as_document
    from procedures.evaluation import evaluate
    from ui.cli.results import print_documents, print_evaluation
    from ui.cli.terminal import print_json, say

    specification = judging.specification_from(spec)
    passed: list[bool] = []

    def evaluated(source: str) -> "Evaluation":
        evaluation = evaluate(source, procedure, setup, specification)
        passed.append(evaluation.passed is not False)
        return evaluation

    # No name holds an evaluation, so its samples go before the next source's come.
    if json and len(sources) > 1:
        print_documents(as_document(evaluated(source)) for source in sources)
    elif json:
        print_json(as_document(evaluated(sources[0])))
    else:
        for source in sources:
            if passed:
                say("")
            print_evaluation(evaluated(source), options.units_or_labs(units), details=details)
    if not all(passed):
        raise typer.Exit(options.FAILED_VERDICT)
