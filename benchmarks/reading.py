"""A clean 100 MB CSV, from its path to columns of numbers with all detection, against `pandas.read_csv`."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure
from labstore.importers.formats import read_file
from labstore.setupfile import Setup

_BYTES = 10**8


def write_log(path: Path, size: int = _BYTES) -> None:
    random, rows = np.random.default_rng(0), 50_000
    usual, spread = (417, 150, 60, 400, 20), (2, 1, 3, 50, 4)
    tails = [
        f",wear,{a:.1f},{b:.2f},{c:.2f},{d:.1f},{e:.3f}\n"
        for a, b, c, d, e in random.normal(usual, spread, (rows, 5))
    ]
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write("Time [s],Section,Speed [rpm],Load [lbf],Friction force [lbf],Temp [F],Pressure [bar]\n")
        done = 0
        while file.tell() < size:
            file.write("".join(f"{row / 1000:.3f}{tail}" for row, tail in enumerate(tails, done)))
            done += rows


def _best_of_three(work: Callable[[], object]) -> tuple[float, float]:
    """Wall and processor time. The first turn also pays for imports and fills the disk's cache."""
    turns = []
    for _ in range(3):
        began = time.perf_counter(), time.process_time()
        work()
        turns.append((time.perf_counter() - began[0], time.process_time() - began[1]))
    return min(turns)


def measure(scratch: Path) -> Iterator[Figure]:
    write_log(path := scratch / "log.csv")
    ours = _best_of_three(lambda: read_file(path, Setup()))
    theirs = _best_of_three(lambda: pd.read_csv(path))
    yield Figure(
        "Reading a 100 MB CSV",
        f"{ours[0]:.2f} s ({ours[1]:.2f} s of CPU)",
        f"pandas.read_csv: {theirs[0]:.2f} s ({theirs[1]:.2f} s of CPU)",
        "no slower",
        ours[0] <= theirs[0],
    )
