"""`frictionbench emulate`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from ui.cli import options


def emulate(
    machine: Annotated[str, typer.Argument(metavar="MACHINE", help="chase, no2 or dyno.")],
    folder: Annotated[
        Path,
        typer.Option("--dir", metavar="DIR", help="The folder for rig.toml, outputs.json and faults.txt."),
    ],
    rig: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own rig file, to rehearse. Default: the example."),
    ] = None,
    speed: options.SpeedOption = None,
    seed: options.Seed = 0,
    material: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="The friction material.")] = None,
    json: options.Json = False,
) -> None:
    """Serve emulated NI and VISA devices on this computer, wired to a simulated machine, until Ctrl-C."""
    from labstore.tomlfile import read_text
    from rig.emulator.server import FAULTS, OUTPUTS, RIG, Emulator
    from rig.examples import example
    from rig.promptness import keep_threads_prompt, precedence
    from ui.cli.signals import on_ending_signals
    from ui.cli.terminal import print_json, say

    emulator = Emulator(
        machine,
        read_text(rig) if rig else example(machine),
        folder,
        place=rig or machine,
        speed=options.read_speed(speed),
        seed=seed,
        material=material,
        complain=lambda message: say(message, style="red", stderr=True),
    )
    received: list[str] = []
    on_ending_signals(received.append)
    keep_threads_prompt()
    with precedence(), emulator:  # other programs do not slow a real device either
        for name in emulator.unconnected:
            known = ", ".join(emulator.plant.machine.actuators)
            say(f'The output "{name}" drives nothing: the machine has {known}.', style="yellow", stderr=True)
        if json:
            files = {"rig_file": RIG, "outputs_file": OUTPUTS, "faults_file": FAULTS}
            print_json({**{key: str(folder / name) for key, name in files.items()}, "ports": emulator.ports})
            print(end="", flush=True)
        else:
            say(f"Emulating {emulator.spec.name} (SIMULATED). Ctrl-C ends it.", style="bold")
            say(f"Run a test with --rig {folder / RIG}, and inject faults through {folder / FAULTS}.")
        while not received:
            time.sleep(0.1)
