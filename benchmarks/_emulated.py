"""A real `run` process on an emulator that lives in the benchmark's own process."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH
from rig.emulator.server import RIG, Emulator


@contextmanager
def running(emulator: Emulator, out: Path, *arguments: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    command = [
        *FRICTIONBENCH,
        "run",
        *arguments,
        "--rig",
        emulator.folder / RIG,
        "--yes",
        "--json",
        "--out",
        out,
    ]
    environment = os.environ | {"FRICTIONBENCH_HOME": str(emulator.folder)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_until(condition: Callable[[], object], seconds: float = 120.0) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the run never came to the state that the benchmark waits for")
        time.sleep(0.01)
