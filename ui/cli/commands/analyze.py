"""`frictionbench analyze`."""

from typing import Annotated

import typer

from ui.cli import options


def analyze(
    sources: options.Sources,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    details: Annotated[bool, typer.Option("--details", help="Print every table as well.")] = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Evaluate recordings or data files. Nothing is stored."""
    from procedures.document import as_document
    from procedures.evaluation import evaluate
    from ui.cli.results import print_evaluation
    from ui.cli.terminal import print_json, say

    evaluations = (evaluate(source, procedure, setup) for source in sources)
    if json:
        documents = [as_document(evaluation) for evaluation in evaluations]
        print_json(documents if len(sources) > 1 else documents[0])
        return
    for number, evaluation in enumerate(evaluations):
        if number:
            say("")
        print_evaluation(evaluation, options.units_or_labs(units), details=details)
