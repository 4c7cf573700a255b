"""How much faster than real time a whole simulated J661 runs, from the command's start to its result."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from labstore.inspection import describe


def measure(scratch: Path) -> Iterator[Figure]:
    out = scratch / "run"
    arguments = ("run", "j661", "--rig", "sim:chase", "--speed", "max", "--yes", "--out", out)
    wall = seconds_for(*FRICTIONBENCH, *arguments, home=scratch)
    simulated = describe(out)["duration_s"]
    measured = f"{wall:.1f} s: {simulated / wall:.0f} times real time"
    yield Figure(
        "Simulated J661", measured, f"{simulated:.0f} s", "500 times or more", simulated / wall >= 500
    )
