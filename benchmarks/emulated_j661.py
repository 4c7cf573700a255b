"""A whole J661 through nidaqmx and pyvisa, against the same machine simulated directly. It takes minutes."""

import math
from collections.abc import Iterator
from pathlib import Path

from benchmarks._emulated import running
from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from procedures.evaluation import evaluate
from rig.emulator.server import Emulator
from rig.examples import example


def measure(scratch: Path) -> Iterator[Figure]:
    # The direct simulator's control rate, and time limits that do not mind a clock that runs flat out.
    wiring = example("chase").replace('control_rate = "20 Hz"', 'control_rate = "10 Hz"')
    wiring = wiring.replace('"1.5 s"', '"10 s"').replace('timeout = "1 s"', 'timeout = "5 s"')
    emulator = Emulator("chase", wiring, scratch / "emulator", speed=math.inf)
    with emulator, running(emulator, scratch / "emulated", "j661") as run:
        run.wait()
    arguments = ("run", "j661", "--rig", "sim:chase", "--speed", "max", "--yes", "--out", scratch / "direct")
    seconds_for(*FRICTIONBENCH, *arguments, home=scratch)
    emulated, direct = evaluate(scratch / "emulated"), evaluate(scratch / "direct")
    for key, name in (("normal_mu", "normal µ"), ("hot_mu", "hot µ")):
        found, wanted = emulated.results[key] or math.nan, direct.results[key]
        measured = f"{found:.4f}, {emulated.conformance}"
        holds = abs(found - wanted) <= 0.005
        yield Figure(f"Emulated J661, {name}", measured, f"{wanted:.4f} directly", "within 0.005", holds)
