"""How much faster than real time a whole simulated J661 runs, from the command's start to its result."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from labstore.inspection import describe

TARGET = 500


def measure(scratch: Path) -> Iterator[Figure]:
    out = scratch / "run"
    arguments = ("run", "j661", "--rig", "sim:chase", "--speed", "max", "--yes", "--out", out)
    wall = seconds_for(*FRICTIONBENCH, *arguments, home=scratch)
    simulated = describe(out)["duration_s"]
    yield Figure(
        "Simulated J661, whole command",
        f"{wall:.1f} s: {simulated / wall:.0f} times real time",
        f"{simulated:.0f} s",
        f"{TARGET} times or more",
        simulated / wall >= TARGET,
    )
