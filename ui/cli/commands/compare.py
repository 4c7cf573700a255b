"""`frictionbench compare`."""

from typing import Annotated

import typer

from labstore.errors import InputError, suggestion
from ui.cli.option_groups import with_groups
from ui.cli.reviewing import Output, Results, Selection


@with_groups
def compare(
    *,
    by: Annotated[str, typer.Option(metavar="run|lot|material|folder", help="What is compared.")] = "run",
    result: Results = None,
    tests: Selection,
    output: Output,
) -> None:
    """Compare runs, lots or materials. Without --out, nothing is stored."""
    from procedures.reviews import comparison

    if by not in list(comparison.Grouping):
        raise InputError(f'--by does not take "{by}". {suggestion(by, comparison.Grouping)}')
    jobs, results = tests.jobs(), result or []
    if output.out:
        # As they are named now: the files may have moved when the report is verified.
        folders = comparison.folder_names([job.path for job in jobs]) if by == "folder" else None
        output.issue(output.out, "comparison", jobs, {"by": by, "results": results, "folders": folders})
    else:
        output.show(jobs, lambda outcomes: comparison.compare(outcomes, comparison.Grouping(by), results))
