"""`frictionbench run`."""

import signal
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options


def run(
    procedure: options.ProcedureArgument,
    rig: options.RigOption,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A new folder for the recording. Default: in the data folder."),
    ] = None,
    speed: options.SpeedOption = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of a simulated machine's noise.")] = 0,
    material: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="A simulated machine's friction material.")
    ] = None,
    specimen: Annotated[str | None, typer.Option(metavar="NAME", help="The specimen's name.")] = None,
    operator: Annotated[str | None, typer.Option(metavar="NAME", help="Who runs the test.")] = None,
    setup: options.SetupOption = None,
    settings: options.Settings = None,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Ask nothing. A measurement not taken stays empty.")
    ] = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Run a test in the foreground. Ctrl-C makes the rig safe and ends it."""
    from labstore.recording.format import Status
    from labstore.units import format_duration
    from procedures.running.request import RunRequest
    from procedures.running.runner import Runner
    from rig.device import RigFaultError
    from ui.cli.display import Display
    from ui.cli.prompts import TerminalOperator, confirm_start
    from ui.cli.terminal import say

    system = options.units_or_labs(units)
    request = RunRequest(
        procedure, rig, options.read_settings(settings), setup, specimen, operator, seed, material
    )
    prepared = request.prepare(out)
    if speed is not None and not prepared.rig.free_running:
        raise InputError("--speed is for simulated machines. This rig keeps its own time.")
    asker = None if yes else TerminalOperator(system)
    runner = Runner(prepared.plan, prepared.rig, operator=asker, speed=options.read_speed(speed))
    title = f"{prepared.plan.procedure.name} on {prepared.rig.spec.name}"
    say(
        f"{title}: about {format_duration(prepared.plan.timing.expected)}, into {prepared.folder}",
        stderr=True,
    )
    if not yes and not confirm_start():
        say("Nothing was started.", stderr=True)
        raise typer.Exit(options.RUN_NOT_COMPLETE)

    _abort_on_signals(runner.abort)
    try:
        with Display(
            title + (" (SIMULATED)" if prepared.rig.simulated else ""), runner.state, system
        ) as display:
            if asker:
                asker.screen = display.hidden
            outcome = runner.run(prepared.folder, **prepared.description)
    except RigFaultError as error:
        say(f"The rig could not be started. {error}", style="red", stderr=True)
        raise typer.Exit(options.RUN_NOT_COMPLETE) from error
    if outcome.status is not Status.COMPLETE:
        say(f"{outcome.status.upper()}: {outcome.reason}", style="red", stderr=True)
    if json:
        from ui.cli.terminal import print_json

        document = {
            "status": outcome.status,
            "reason": outcome.reason or None,
            "recording": str(outcome.folder),
        }
        print_json({**document, "run_id": prepared.description["id"]})
    elif outcome.status is Status.COMPLETE:
        _show_result(outcome.folder, units)
    say(f"Recording: {outcome.folder}", stderr=json)
    if outcome.status is not Status.COMPLETE:
        raise typer.Exit(options.RUN_NOT_COMPLETE)


def _show_result(folder: Path, units: options.Units) -> None:
    from procedures.evaluation import evaluate
    from ui.cli.results import print_evaluation
    from ui.cli.terminal import say

    try:
        print_evaluation(evaluate(folder), options.units_or_labs(units))
    except InputError as error:  # the run itself went well, and its exit status must say so
        say(f"The run is complete and recorded, but could not be evaluated. {error}", stderr=True)


def _abort_on_signals(abort: Callable[[str], None]) -> None:
    """The handlers only set a flag, so a second signal cannot cut the shutdown short."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(
                getattr(signal, name),
                lambda number, _: abort(f"It was stopped by {signal.Signals(number).name}."),
            )
