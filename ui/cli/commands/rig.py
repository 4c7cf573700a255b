"""`frictionbench rig`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import options

rig = typer.Typer(help="Write, check and reset a rig.", no_args_is_help=True, rich_markup_mode=None)

RigFile = Annotated[str, typer.Argument(metavar="FILE", help="A rig file.")]


@rig.command()
def example(
    machine: Annotated[str, typer.Argument(metavar="MACHINE", help="chase, no2 or dyno.")],
    json: options.Json = False,
) -> None:
    """Print a commented rig file to start from."""
    from rig import examples
    from ui.cli.terminal import print_json

    text = examples.example(machine)
    if json:
        print_json({"machine": machine, "text": text})
    else:
        print(text, end="")


@rig.command()
def check(
    file: RigFile,
    watch: Annotated[bool, typer.Option("--watch", help="Keep showing the values until Ctrl-C.")] = False,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Show a rig's devices, sample rates and live values. Nothing is moved."""
    from rig.loading import load_rig
    from rig.survey import survey, surveys
    from ui.cli.survey import print_survey, survey_document, watch_surveys
    from ui.cli.terminal import print_json

    if watch and json:
        raise InputError("--watch is for a screen, and --json prints one document. Give only one of them.")
    bench, system = load_rig(file), options.units_or_labs(units)
    with _faults_as_exit():
        if watch:
            with suppress(KeyboardInterrupt):
                watch_surveys(bench.spec, surveys(bench, math.inf), system)
            return
        seen = survey(bench)
    if json:
        print_json(survey_document(bench.spec, seen))
    else:
        print_survey(bench.spec, seen, system)
    if seen.problem:
        raise typer.Exit(options.RUN_NOT_COMPLETE)


@rig.command()
def reset(file: RigFile, json: options.Json = False) -> None:
    """Put every output at its safe value. It resets the devices, whichever program holds them."""
    from rig import resetting
    from rig.loading import load_rig
    from ui.cli.terminal import print_json, say

    bench = load_rig(file)
    failures = resetting.reset(bench)
    for failure in failures:
        say(failure, style="red", stderr=True)
    if json:
        print_json({"rig": bench.spec.name, "safe": not failures})
    elif not failures:
        say("Every output is at its safe value.")
    if failures:
        raise typer.Exit(options.RUN_NOT_COMPLETE)


@contextmanager
def _faults_as_exit() -> Iterator[None]:
    from rig.device import RigFaultError, WatchdogExpiredError
    from ui.cli.terminal import say

    try:
        yield
    except RigFaultError as error:
        mend = ' "frictionbench rig reset", or a new run, resets it.'
        say(f"{error}{mend if isinstance(error, WatchdogExpiredError) else ''}", style="red", stderr=True)
        raise typer.Exit(options.RUN_NOT_COMPLETE) from error
