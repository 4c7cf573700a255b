"""What the benchmarks share. A benchmark is a module in this folder with a function `measure`."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

FRICTIONBENCH = (sys.executable, "-P", "-m", "ui")


@dataclass(frozen=True)
class Figure:
    work: str
    measured: str
    reference: str
    target: str
    holds: bool


def seconds_for(*command: str | Path, home: Path) -> float:
    """The wall time of a whole command."""
    began = time.perf_counter()
    subprocess.run(
        command, check=True, capture_output=True, env=os.environ | {"FRICTIONBENCH_HOME": str(home)}
    )
    return time.perf_counter() - began
