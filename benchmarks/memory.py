"""The memory of the process that runs a long test, against its own first tenth."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks._emulated import wait_until
from benchmarks.harness import FRICTIONBENCH, Figure, start
from rig.remote.client import find_runs

HOURS = 8
FLAT = 0.05  # the growth that still counts as flat
SCRIPT = """
from procedures import Set, Wait, own_procedure
minute = [Set(load="300 N", speed="300 rpm"), Wait("30 s"), Set(load="0 N"), Wait("30 s")]
procedure = own_procedure("Endurance", lambda _: minute * {})
"""


def measure(scratch: Path) -> Iterator[Figure]:
    script = scratch / "endurance.py"
    script.write_text(SCRIPT.format(HOURS * 60), encoding="utf-8")
    samples = _memory_over_time(script, scratch / "home")
    early, whole = (max(size for at, size in samples if at <= share * HOURS * 3600) for share in (0.1, 1))
    reached = samples[-1][0] / 3600
    yield Figure(
        f"Memory of a simulated run of {HOURS} hours",
        f"at most {whole:.1f} MB in {reached:.1f} h: {whole / early - 1:+.1%}",
        f"at most {early:.1f} MB in its first tenth",
        f"flat: within {FLAT:.0%}",
        whole <= (1 + FLAT) * early and reached >= 0.95 * HOURS,
    )


def _memory_over_time(script: Path, home: Path) -> list[tuple[float, float]]:
    """The run's own time in s, and its resident memory in MB. It is asked for its state, as by the app."""
    samples: list[tuple[float, float]] = []
    run = start(*FRICTIONBENCH, "run", script, "--rig", "sim:chase", "--speed", "max", "--yes", home=home)
    try:
        wait_until(find_runs)
        client = find_runs()[0]
        while True:
            size, state = run.memory_info().rss / 1e6, client.state()
            if state["status"] != "running":  # the evaluation that follows is no part of the run
                return samples
            samples.append((state["time_s"], size))
            time.sleep(0.1)
    finally:
        run.kill()
        run.wait()
