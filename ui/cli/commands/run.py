"""`frictionbench run`."""

import sys
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from ui.cli import options
from ui.cli.streams import drop_what_cannot_be_written

if TYPE_CHECKING:
    from procedures.running.operator import Desk
    from procedures.running.request import PreparedRun
    from procedures.running.runner import Outcome, Runner

_SIGNALS = {"SIGINT": "Ctrl-C (SIGINT)", "SIGHUP": "the closing of its terminal (SIGHUP)"}


def run(
    procedure: options.ProcedureArgument,
    rig: options.RigOption,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A new folder for the recording. Default: in the data folder."),
    ] = None,
    speed: options.SpeedOption = None,
    seed: options.Seed = 0,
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
    remote: Annotated[
        bool,
        typer.Option("--remote", help="Start at once, and take prompts' answers only from other processes."),
    ] = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Run a test in the foreground. Ctrl-C makes the rig safe and ends it."""
    from labstore.recording.format import Status
    from labstore.units import format_duration
    from procedures.running.operator import Desk
    from procedures.running.readiness import require_ready
    from procedures.running.request import RunRequest
    from procedures.running.runner import Runner
    from ui.cli.prompts import TerminalDesk, confirm_start
    from ui.cli.terminal import say

    if yes and remote:
        raise InputError("--yes asks nothing, and --remote asks another process. Give only one of them.")
    system = options.units_or_labs(units)
    request = RunRequest(
        procedure, rig, options.read_settings(settings), setup, specimen, operator, seed, material
    )
    prepared = request.prepare(out)
    if speed is not None and not prepared.rig.free_running:
        raise InputError("--speed is for simulated machines. This rig keeps its own time.")
    desk = None if yes else Desk(prepared.rig) if remote else TerminalDesk(prepared.rig, system)
    runner = Runner(prepared.plan, prepared.rig, operator=desk, speed=options.read_speed(speed))
    require_ready(prepared)
    duration = format_duration(prepared.plan.timing.expected)
    say(f"{_title(prepared)}: about {duration}, into {prepared.folder}", stderr=True)
    for warning in prepared.warnings:
        _warn(warning)
    if not yes and not remote and not confirm_start():
        say("Nothing was started.", stderr=True)
        raise typer.Exit(options.RUN_NOT_COMPLETE)

    outcome = _conduct(prepared, runner, desk, system, needs_channel=remote)
    with suppress(OSError, SystemExit):  # the terminal may have gone, and the exit status must still be true
        _tell(outcome, prepared, units, json=json)
    drop_what_cannot_be_written()
    if outcome.status is not Status.COMPLETE:
        raise typer.Exit(options.RUN_NOT_COMPLETE)
    with suppress(InputError):  # that it could not be evaluated is no verdict
        if prepared.evaluation.passed is False:
            raise typer.Exit(options.FAILED_VERDICT)


def _title(prepared: "PreparedRun") -> str:
    label = " (SIMULATED)" if prepared.rig.simulated else ""
    return f"{prepared.plan.procedure.name} on {prepared.rig.spec.name}{label}"


def _warn(warning: str) -> None:
    _announce(f"Warning: {warning}", "yellow")


def _conduct(
    prepared: "PreparedRun", runner: "Runner", desk: "Desk | None", system: UnitSystem, *, needs_channel: bool
) -> "Outcome":
    from procedures.running.hosting import Host
    from rig.promptness import keep_threads_prompt, precedence
    from ui.cli.display import Display
    from ui.cli.prompts import TerminalDesk
    from ui.cli.signals import ignore_suspension, on_ending_signals

    on_ending_signals(lambda name: runner.abort(f"It was stopped by {_SIGNALS.get(name, name)}."))
    if not prepared.rig.free_running:
        ignore_suspension()
    keep_threads_prompt()
    try:
        with (
            # Before any thread starts: one that was left behind could hold the interpreter's lock.
            nullcontext() if prepared.rig.free_running else precedence(real_time=True),
            Display(lambda: _title(prepared), runner.state, system) as display,
        ):
            if isinstance(desk, TerminalDesk):
                desk.screen = display.hidden
            with redirect_stdout(sys.stderr):  # a print in a lab's own step must not spoil --json
                outcome = Host(prepared, runner, desk).run(_warn, needs_channel=needs_channel)
        if outcome.reason:  # before the catalogue, which may be slow: an output may need a person
            _announce(f"{outcome.status.upper()}: {outcome.reason}", "red")
        return outcome
    finally:
        for warning in prepared.conclude():
            _warn(warning)


def _announce(message: str, style: str) -> None:
    from ui.cli.terminal import say

    with suppress(OSError, SystemExit):
        say(message, style=style, stderr=True)


def _tell(outcome: "Outcome", prepared: "PreparedRun", units: options.Units, *, json: bool) -> None:
    from labstore.recording.format import MANIFEST, Status
    from ui.cli.terminal import print_json, say

    recording = str(outcome.folder) if (outcome.folder / MANIFEST).exists() else None
    if json:
        ending = {"status": outcome.status, "reason": outcome.reason or None}
        print_json({**ending, "recording": recording, "run_id": prepared.run_id})
    elif outcome.status is Status.COMPLETE:
        _show_result(prepared, units)
    if recording:
        say(f"Recording: {recording}", stderr=json)


def _show_result(prepared: "PreparedRun", units: options.Units) -> None:
    from ui.cli.results import print_evaluation
    from ui.cli.terminal import say

    try:
        print_evaluation(prepared.evaluation, options.units_or_labs(units))
    except InputError as error:  # the run itself went well, and its exit status must say so
        say(f"The run is complete and recorded, but could not be evaluated. {error}", stderr=True)
