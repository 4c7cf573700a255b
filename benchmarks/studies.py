"""The processor time of the studies on a long test."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Figure
from labstore.roles import Role
from labstore.signals import Signals
from procedures.studies.signals import signal_checks
from procedures.studies.temperature import mu_against_temperature

_ROWS, _BLOCKS, _POINTS = 131_072, 20, 50_000


def _seconds(work: Callable[[], object]) -> float:
    work()  # imports are not what is measured
    began = time.process_time()
    work()
    return time.process_time() - began


def measure(scratch: Path) -> Iterator[Figure]:
    random = np.random.default_rng(0)
    clock = np.arange(_ROWS) / 1000
    on = clock % 1.0 < 0.7
    true = {
        Role.SPEED: 370 * np.where(on, 1 - clock % 1.0 / 0.7, (clock % 1.0 - 0.7) / 0.3),
        Role.TORQUE: 300.0 * on,
        Role.PRESSURE: 5e5 * on,
        Role.TEMPERATURE: 100 + 0 * clock,
    }
    noisy = {
        role: values + 0.002 * values.max() * random.standard_normal(_ROWS) for role, values in true.items()
    }
    block = Signals({Role.TIME: clock, **noisy})
    each = _seconds(lambda: signal_checks([block] * _BLOCKS)) / (_BLOCKS * _ROWS * len(true)) * 1e9
    yield Figure("Signal checks", f"{each:.0f} ns a sample", "", "50 ns or less", each <= 50)

    temperature, pressure = random.uniform(80, 400, _POINTS), random.uniform(1e6, 8e6, _POINTS)
    mu = (0.4 - 0.07 * np.tanh(temperature / 50 - 6)) * (pressure / 3e6) ** -0.05 + random.normal(
        0, 0.01, _POINTS
    )
    seconds = _seconds(lambda: mu_against_temperature(temperature, mu, pressure=pressure))
    yield Figure("Fade curve of 50,000 points", f"{seconds:.2f} s", "", "0.5 s or less", seconds <= 0.5)
