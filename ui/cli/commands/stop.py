"""`frictionbench stop`."""

from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options, runs


def stop(
    run: runs.RunArgument = None,
    every: Annotated[bool, typer.Option("--all", help="Stop every run in progress.")] = False,
    json: options.Json = False,
) -> None:
    """Abort the run in progress, and wait until its outputs are safe."""
    from rig.remote.client import find_run, find_runs

    found = find_runs() if every and not run else [find_run(run)]
    refusals = []
    for one in found:
        try:
            one.abort('It was stopped by "frictionbench stop".')
        except InputError as error:  # the other runs must still be told
            refusals.append(str(error))
    if refusals:
        raise InputError("\n".join(refusals))
    states = [one.wait(runs.PATIENCE) for one in found]
    runs.print_states(states, json=json)
    if not found and not json:
        print("No run is in progress.")
    if any(state["status"] not in ("aborted", "complete") for state in states):
        raise typer.Exit(options.RUN_NOT_COMPLETE)
