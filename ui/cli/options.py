"""The arguments and exit statuses that commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError
from labstore.kinds import UnitSystem

FAILED_VERDICT, BAD_INPUT, RUN_NOT_COMPLETE, INTERRUPTED = 1, 2, 3, 130

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Sources = Annotated[
    list[str], typer.Argument(metavar="SOURCE...", help="Recording folders, run ids or data files.")
]
OneSource = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A recording folder, a run id or a data file.")
]
ProcedureArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROCEDURE", help="j661, drag, g99, j286, j2490, m348, stops, j2522, r90, or a .py file."
    ),
]
ProcedureOption = Annotated[
    str | None,
    typer.Option("--procedure", metavar="NAME", help="The procedure that a data file holds, such as j661."),
]
RigOption = Annotated[
    str,
    typer.Option(
        "--rig",
        metavar="RIG",
        help="A rig file, or a simulated machine: sim:chase, sim:tribometer, sim:no2, sim:no2_light, "
        "sim:dyno or sim:dyno_drum.",
    ),
]
SetupOption = Annotated[
    Path | None, typer.Option("--setup", metavar="FILE", help="A setup file: columns, geometry, specimen.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. May be repeated.")
]
Units = Annotated[
    UnitSystem | None,
    typer.Option("--units", case_sensitive=False, help="The units to show. Default: the lab's."),
]
SpeedOption = Annotated[
    str | None,
    typer.Option("--speed", metavar="N|max", help="Times real time, for a simulation or a replay."),
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The seed of a simulated machine's noise.")]


def read_speed(text: str | None) -> float:
    try:
        speed = math.inf if text == "max" else float(1 if text is None else text)
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise InputError(f'--speed takes a number above 0, or "max", not "{text}".')
    return speed


def read_settings(settings: list[str] | None) -> dict[str, str]:
    pairs = [setting.partition("=") for setting in settings or []]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f'--set takes NAME=VALUE, as in --set "test_load=150 lbf", not "{name}".')
    return {name.strip(): value.strip() for name, _, value in pairs}


def units_or_labs(units: UnitSystem | None) -> UnitSystem:
    from labstore.lab import load_lab

    return units or load_lab().units
