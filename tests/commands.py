"""Running the command line: in this process for speed, or as a real one where that matters."""

import io
import json
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest.mock import patch

from ui.cli.main import main

FRICTIONBENCH = [sys.executable, "-P", "-m", "ui"]


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


def call(*arguments):
    """In this process. Not for `run`, which takes over the signal handlers."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["frictionbench", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return Done(stop.code or 0, out.getvalue(), err.getvalue())
    return Done(0, out.getvalue(), err.getvalue())


def spawn(*arguments, **options):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([*FRICTIONBENCH, *map(str, arguments)], encoding="utf-8", **options)


def execute(*arguments, typed="", **options):
    command = [*FRICTIONBENCH, *map(str, arguments)]
    done = subprocess.run(
        command, input=typed, capture_output=True, encoding="utf-8", timeout=600, check=False, **options
    )
    return Done(done.returncode, done.stdout, done.stderr)


def wait_until(condition, seconds=90):
    """The limit only keeps a broken test from hanging. It measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition was never met"
        time.sleep(0.02)
    return result
