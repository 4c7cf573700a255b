"""What the brake models cost: at each step of a simulator, over a long log, and in a solved sweep."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from analysis.models.brakes import Brake, brake_from
from analysis.models.calculator.calculation import calculate
from analysis.models.calculator.editing import example_named
from benchmarks.harness import Figure
from labstore.tomlfile import read_toml

_CALLS, _SAMPLES = 100_000, 1_000_000


def _cpu_seconds(work: Callable[[], object]) -> float:
    work()  # the first call pays for imports
    started = time.process_time()
    work()
    return time.process_time() - started


def _step(brake: Brake) -> None:
    for _ in range(_CALLS):
        brake.torque(0.35, 1000.0)


def measure(scratch: Path) -> Iterator[Figure]:
    brake = brake_from(read_toml(example_named("twin_shoe"))["brake"], "example")
    each = 1e6 * _cpu_seconds(partial(_step, brake)) / _CALLS
    yield Figure("Torque of a drum brake", f"{each:.1f} µs", "one call", "10 µs or less", each <= 10)

    torque = brake.torque(np.linspace(0.1, 0.6, _SAMPLES), 1000.0)
    seconds = _cpu_seconds(partial(brake.mu, torque, 1000.0))
    yield Figure(
        "µ from its torque", f"{seconds:.3f} s", f"{_SAMPLES:,} samples", "0.2 s or less", seconds <= 0.2
    )

    plan = {"key": "drum_radius", "start": "200 mm", "end": "400 mm", "points": 21}
    seconds = _cpu_seconds(partial(calculate, read_toml(example_named("band")) | {"sweep": plan}))
    yield Figure("Sweep, solved at each point", f"{seconds:.2f} s", "21 points", "2 s or less", seconds <= 2)
