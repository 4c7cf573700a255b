"""`frictionbench qualify`."""

from ui.cli import judging, options


def qualify(
    sources: options.Sources,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    details: judging.Details = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Judge five J661 tests together by SAE J998. Without --out, nothing is stored."""
    from procedures.reviews import qualification
    from procedures.reviews.outcome import outcome_of
    from ui.cli.reviewing import conclude

    evaluations = qualification.evaluate_five(sources, procedure, setup)
    review = qualification.qualify([outcome_of(evaluation) for evaluation in evaluations])
    conclude(review, units, details=details, json=json)
