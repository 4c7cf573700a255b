"""Reading a clean 100 MB CSV against `pandas.read_csv`, and evaluating one of 2 GB against a tenth of it."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil

from benchmarks.harness import FRICTIONBENCH, Figure, cost_of, in_turns
from labstore.importers.formats import read_file
from labstore.setupfile import Setup

ROUNDS = 41  # the two are close, and a round is short
FIRST_READS = 9
_BYTES, _LARGE_BYTES = 10**8, 2 * 10**9
_MEMORY_NEEDED = 10**10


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
        file.flush()
        os.fsync(file.fileno())  # or the disk would be busy with it during the first rounds


def _ours(path: Path) -> float:
    began = time.perf_counter()
    read_file(path, Setup())
    return time.perf_counter() - began


def _theirs(path: Path) -> float:
    began = time.perf_counter()
    pd.read_csv(path)
    return time.perf_counter() - began


def _in_a_new_process(timing: Callable[[Path], float], path: Path) -> float:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(timing, path).result()


def measure(scratch: Path) -> Iterator[Figure]:
    write_log(path := scratch / "log.csv")
    ours, theirs = map(median, in_turns(ROUNDS, partial(_ours, path), partial(_theirs, path)))
    firsts = (partial(_in_a_new_process, timing, path) for timing in (_ours, _theirs))
    our_first, their_first = map(median, in_turns(FIRST_READS, *firsts))
    yield Figure(
        "Reading a 100 MB CSV, detection included",
        f"{ours:.2f} s: {ours / theirs:.2f} times. "
        f"A process's first read: {our_first / their_first:.2f} times",
        f"`pandas.read_csv`: {theirs:.2f} s, and {their_first:.2f} s at first",
        "no slower",
        ours <= theirs,
    )
    yield _large_log(scratch)


def _large_log(scratch: Path) -> Figure:
    work, target = "Evaluating a 2 GB CSV as a drag test, whole command", "at most 12 times each"
    if psutil.virtual_memory().available < _MEMORY_NEEDED:
        return Figure(work, "not measured: it needs 10 GB of free memory", "", target, holds=False)
    costs = []
    for size in (_LARGE_BYTES // 10, _LARGE_BYTES):
        write_log(path := scratch / "large.csv", size)
        costs.append(cost_of(*FRICTIONBENCH, "analyze", path, "--procedure", "drag", home=scratch))
    (seconds, memory), (longer, larger) = costs
    return Figure(
        work,
        f"{longer:.0f} s and {larger / 1000:.1f} GB: {longer / seconds:.1f} and {larger / memory:.1f} times",
        f"a tenth of it: {seconds:.1f} s and {memory / 1000:.1f} GB",
        target,
        longer <= 12 * seconds and larger <= 12 * memory,
    )
