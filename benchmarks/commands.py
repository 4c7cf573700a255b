"""The commands that must answer at once, against the mere import of pandas. A simulated test is running."""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks._emulated import wait_until
from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for, start
from rig.remote.client import find_runs

ROUNDS = 5
COMMANDS = ("--help", "status", "stop")


def measure(scratch: Path) -> Iterator[Figure]:
    reference, *ours = map(median, zip(*(_round(scratch / "home") for _ in range(ROUNDS)), strict=True))
    for command, seconds in zip(COMMANDS, ours, strict=True):
        yield Figure(
            f"`frictionbench {command}` during a run",
            f"{seconds:.2f} s: {seconds / reference:.2f} times",
            f"importing pandas: {reference:.2f} s",
            "no slower",
            seconds <= reference,
        )


def _round(home: Path) -> list[float]:
    commands = [(sys.executable, "-c", "import pandas"), *((*FRICTIONBENCH, name) for name in COMMANDS)]
    run = start(*FRICTIONBENCH, "run", "j661", "--rig", "sim:chase", "--speed", "1", "--yes", home=home)
    try:
        wait_until(lambda: any(found.state()["time_s"] for found in find_runs()))
        return [seconds_for(*command, home=home) for command in commands]
    finally:
        run.kill()
        run.wait()
