"""What the commands that steer a running test share."""

import time
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from rig.remote.client import RunClient
from rig.remote.protocol import Document

RunArgument = Annotated[
    str | None, typer.Argument(metavar="RUN", help="A run's id. Needed only if several are in progress.")
]
PATIENCE = 60.0  # s for a run to do as it was told
MOMENT = 0.3  # s


def state_once(run: RunClient, condition: Callable[[Document], bool]) -> Document:
    """Its state once the condition holds, the run has ended, or the time is up."""
    deadline = time.monotonic() + PATIENCE
    while (
        (state := run.state())["status"] == "running" and not condition(state) and time.monotonic() < deadline
    ):
        time.sleep(0.05)
    return state


def state_soon(run: RunClient) -> Document:
    """Its state a moment from now, by when it has acted on a command, or has put its next question."""
    time.sleep(MOMENT)
    return run.state()


def print_states(states: Sequence[Document], *, json: bool) -> None:
    from ui.cli.terminal import print_json, say

    if json:
        return print_json({"runs": list(states)})
    for state in states:
        label = " (SIMULATED)" if state["simulated"] else ""
        doing = (state["activity"] or state["status"]).upper()
        say(f"{state['run_id']}: {state['procedure']} on {state['rig']}{label}: {doing}", style="bold")
        for line in _details(state):
            say(f"  {line}")
    return None


def _details(state: Document) -> list[str]:
    from labstore.units import format_duration

    lines = [state["reason"]] if state["reason"] else []
    if state["activity"] == "unresponsive":
        lines.append(f"The process {state['pid']} does not reply. Check the machine.")
    elif state["status"] == "running":
        times = (
            f"{format_duration(state['time_s'])} elapsed, about {format_duration(state['time_left_s'])} left"
        )
        section = (state["section"] or "").replace("_", " ")
        lines += [
            ": ".join(filter(None, (section[:1].upper() + section[1:], state["step"]))),
            f"{state['progress']:.0%}, {times}",
            ", ".join(f"{label} {text}" for label, text in state["readouts"].items()),
            *(f'The contact "{name}" is open.' for name in state["open_contacts"]),
        ]
        if prompt := state["prompt"]:
            what = prompt["unit"] if prompt["count"] == 1 else f"{prompt['count']} values in {prompt['unit']}"
            default = f", or empty for {prompt['default']}" if prompt["default"] else ""
            lines.append(f'Waiting for "frictionbench answer": {prompt["text"]} ({what}{default})')
    return [*lines, f"Recording: {state['recording']}"]
