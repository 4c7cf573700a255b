"""`frictionbench qualify`."""

from ui.cli import judging, options, records


def qualify(
    sources: options.Sources,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    out: judging.ReportOption = None,
    approver: records.Approver = None,
    draft: records.Draft = False,
    details: judging.Details = False,
    units: options.Units = None,
    paper: records.Paper = None,
    json: options.Json = False,
) -> None:
    """Judge five J661 tests together by SAE J998. Without --out, nothing is stored."""
    from procedures.reviews import qualification
    from procedures.reviews.outcome import outcome_of
    from ui.cli.reviewing import Output

    output = Output(out, approver, draft, details, units, paper, json)
    evaluations = qualification.evaluate_five(sources, procedure, setup)
    if out:
        output.issue("qualification", evaluations, "j661", setup, {})
    else:
        output.show(qualification.qualify([outcome_of(evaluation) for evaluation in evaluations]))
