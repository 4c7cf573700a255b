"""`frictionbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options


def report(
    sources: options.Sources,
    out: Annotated[Path, typer.Option(metavar="FILE.pdf", help="The PDF to write.")],
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    units: options.Units = None,
    paper: Annotated[str | None, typer.Option(metavar="a4|letter", help="Default: the lab's.")] = None,
    json: options.Json = False,
) -> None:
    """Write the PDF report of a test."""
    from labstore.files import write_whole
    from labstore.lab import Lab, load_lab
    from labstore.tomlfile import validate
    from procedures.document import as_document
    from procedures.evaluation import evaluate
    from ui.cli.results import print_evaluation
    from ui.cli.terminal import print_json, say
    from ui.reports.evaluation import Imprint, evaluation_report

    if out.suffix.lower() != ".pdf":
        raise InputError(f"{out}: a report's name must end in .pdf, so that no data file is overwritten.")
    if len(sources) > 1:
        raise InputError("A report covers one source. Run the command once for each.")
    chosen = {"units": units, "paper": paper and paper.lower()}
    lab = validate(
        Lab, load_lab().model_dump() | {key: value for key, value in chosen.items() if value}, "options"
    )
    evaluation = evaluate(sources[0], procedure, setup)
    imprint = Imprint(f"{evaluation.procedure}-{evaluation.source.sha256[:8]}".upper(), lab)
    pdf = evaluation_report(evaluation, imprint)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, pdf)
    if json:
        print_json({**as_document(evaluation), "report": {"path": str(out), "number": imprint.number}})
    else:
        print_evaluation(evaluation, lab.units)
        say(f"Report: {out}")
