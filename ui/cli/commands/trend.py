"""`frictionbench trend`."""

from typing import Annotated

import typer

from ui.cli.option_groups import with_groups
from ui.cli.reviewing import Output, Results, Selection


@with_groups
def trend(
    *,
    baseline: Annotated[
        int | None, typer.Option(metavar="N", help="Set the limits from the first N tests. Default: all.")
    ] = None,
    result: Results = None,
    tests: Selection,
    output: Output,
) -> None:
    """Control charts of mu and wear, with run rules and Cpk. Without --out, nothing is stored."""
    from procedures.reviews import trend as charts

    jobs, results = tests.jobs(), result or []
    if output.out:
        output.issue(output.out, "trend", jobs, {"results": results, "baseline": baseline})
    else:
        output.show(jobs, lambda outcomes: charts.trend(outcomes, jobs[0].spec, results, baseline))
