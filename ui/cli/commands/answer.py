"""`frictionbench answer`."""

from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options, runs


def answer(
    text: Annotated[
        str, typer.Argument(metavar="TEXT", help='The values and their unit, as in "6.1 6.2 6.1 mm", or "".')
    ],
    run: runs.RunArgument = None,
    json: options.Json = False,
) -> None:
    """Answer the prompt that a run is waiting at. The machine then starts again.

    Put -- before a negative value: frictionbench answer -- "-0.02 mm".
    """
    from rig.remote.client import find_run

    if run and not run[:1].isdigit():  # a run's id begins with its date
        raise InputError(f'"{run}" is no run\'s id. Put the whole answer in quotes: "{text} {run}".')
    found = find_run(run)
    if not (prompt := found.state()["prompt"]):
        raise InputError(f"The run {found.run_id} is not waiting for an answer.")
    found.answer(prompt["number"], text)
    runs.print_states([runs.state_soon(found)], json=json)
