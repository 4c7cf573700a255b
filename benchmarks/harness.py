"""What the benchmarks share. A benchmark is a module in this folder with a function `measure`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import psutil

FRICTIONBENCH = (sys.executable, "-P", "-m", "ui")


@dataclass(frozen=True)
class Figure:
    work: str
    measured: str
    reference: str
    target: str
    holds: bool

    @property
    def row(self) -> str:
        verdict = "met" if self.holds else "MISSED"
        return f"| {self.work} | {self.measured} | {self.reference} | {self.target} | {verdict} |"


def print_figures(name: str) -> bool:
    """Run one benchmark, and tell whether all its targets hold."""
    all_hold = True
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FRICTIONBENCH_HOME"] = str(Path(scratch, "home"))
        for figure in import_module(f"benchmarks.{name}").measure(Path(scratch)):
            print(figure.row, flush=True)
            all_hold &= figure.holds
    return all_hold


def start(*command: str | Path, home: Path) -> psutil.Popen:
    environment = os.environ | {"FRICTIONBENCH_HOME": str(home)}
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)


def seconds_for(*command: str | Path, home: Path) -> float:
    """The wall time of a whole command, which must succeed."""
    environment = os.environ | {"FRICTIONBENCH_HOME": str(home)}
    began = time.perf_counter()
    done = subprocess.run(command, check=False, capture_output=True, env=environment)
    seconds = time.perf_counter() - began
    if done.returncode:
        sys.stderr.write(done.stderr.decode(errors="replace"))
        done.check_returncode()
    return seconds


def cost_of(*command: str | Path, home: Path) -> tuple[float, float]:
    """The wall time of a whole command, and the most memory that it was seen to hold, in MB."""
    began, most = time.perf_counter(), 0
    with start(*command, home=home) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                most = max(most, process.memory_info().rss)
            time.sleep(0.005)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - began, most / 1e6


def in_turns(rounds: int, *timings: Callable[[], float]) -> list[list[float]]:
    """Each one's figures. They take turns, so that a busy moment of the machine falls on them all."""
    turns = [[timing() for timing in timings] for _ in range(rounds)]
    return [list(figures) for figures in zip(*turns, strict=True)]
