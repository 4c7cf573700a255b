"""`frictionbench analyze`."""

import typer

from ui.cli import judging, options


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
    from procedures.document import as_document, json_text
    from procedures.evaluation import evaluate
    from ui.cli.results import print_evaluation
    from ui.cli.terminal import say

    specification = judging.specification_from(spec)
    several, failed = len(sources) > 1, False
    documents = []  # held back, so that a bad source leaves no half of a document
    for number, source in enumerate(sources):
        evaluation = evaluate(source, procedure, setup, specification)
        failed |= bool(evaluation.judgement and not evaluation.judgement.passed)
        if json:
            documents.append(json_text(as_document(evaluation), "  " * several))
        else:
            if number:
                say("")
            print_evaluation(evaluation, options.units_or_labs(units), details=details)
        del evaluation  # its samples go before the next source's come
    if json:
        print("[\n  " + ",\n  ".join(documents) + "\n]" if several else documents[0])
    if failed:
        raise typer.Exit(options.FAILED_VERDICT)
