"""`frictionbench qualify`."""

from ui.cli import options
from ui.cli.option_groups import with_groups
from ui.cli.reviewing import Output, Selection


@with_groups
def qualify(
    sources: options.Sources,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    *,
    output: Output,
) -> None:
    """Judge five J661 tests together by SAE J998. Without --out, nothing is stored."""
    from procedures.reviews import qualification

    jobs = Selection(sources, procedure=procedure or "j661", setup=setup).jobs()
    qualification.require_five(len(jobs))
    if output.out:
        output.issue(output.out, "qualification", jobs, {})
    else:
        output.show(jobs, qualification.qualify)
