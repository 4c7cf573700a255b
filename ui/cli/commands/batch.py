"""`frictionbench batch`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import judging, options


def batch(
    sources: judging.Archives = None,
    procedure: options.ProcedureOption = None,
    setup: options.SetupOption = None,
    spec: judging.SpecOption = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each source.")] = None,
    store: Annotated[bool, typer.Option("--store", help="Bring the catalogue's results up to date.")] = False,
    processes: Annotated[int | None, typer.Option(metavar="N", min=1, help="Default: one a core.")] = None,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Evaluate a whole archive on all cores: by default, the lab's folder of recordings."""
    from labstore.home import recordings_folder
    from procedures.archive.batch import evaluate_archive
    from procedures.archive.jobs import Job, jobs_for
    from procedures.archive.spreadsheet import check_destination, write_results
    from ui.cli.results import print_review
    from ui.cli.terminal import print_json, say

    if store and setup:
        raise InputError(
            "The catalogue holds what a recording gives by itself. Leave out --setup or --store."
        )
    if not sources and not recordings_folder().is_dir():
        raise InputError("The lab has no recordings yet. Name a folder of recordings or data files.")
    if out:
        check_destination(out)
    system = options.units_or_labs(units)
    like = Job(Path(), procedure, setup, judging.specification_from(spec), summarise=store)
    jobs = jobs_for(sources or [str(recordings_folder())], like)
    with judging.progress(len(jobs)) as advance:
        done = evaluate_archive(jobs, processes, advance)
    review = done.review()
    if out:
        write_results(out, done.rows())
    if json:
        print_json(done.document())
    else:
        print_review(review, system)
    for problem in (*(entry.error for entry in done.failures), *done.not_stored):
        say(f"Error: {problem}", stderr=True)
    if done.failures or done.not_stored:
        raise typer.Exit(options.BAD_INPUT)
    if review.passed is False:
        raise typer.Exit(options.FAILED_VERDICT)
