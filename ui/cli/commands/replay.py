"""`frictionbench replay`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.kinds import UnitSystem
from ui.cli import options
from ui.cli.commands.analyze import analyze


def replay(
    recording: Annotated[str, typer.Argument(metavar="RECORDING", help="A recording folder or a run id.")],
    speed: options.SpeedOption = None,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Play a recording through the live display, then show its result."""
    from labstore.opening import locate

    play(locate(recording), options.read_speed(speed), options.units_or_labs(units))
    analyze([recording], units=units, json=json)


def play(folder: Path, speed: float, system: UnitSystem) -> None:
    from labstore.errors import InputError
    from labstore.recording.reader import Recording
    from procedures.running import replay as replaying
    from procedures.running.live import LiveState
    from ui.cli.display import Display

    if not folder.is_dir():
        raise InputError(f"{folder}: only a recording can be replayed. For a data file, use analyze.")
    recording = Recording(folder)
    if not (recording.manifest.model_extra or {}).get("imported", {}).get("timed", True):
        raise InputError(f"{folder}: this is a log sheet, which has no times to replay. Use analyze.")
    latest = [LiveState()]
    title = f"Replay of {recording.manifest.id} ({recording.manifest.origin.upper()})"
    with Display(lambda: title, lambda: latest[0], system):
        for state in replaying.replay(recording, speed):
            latest[0] = state
