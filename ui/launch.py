"""Starting `frictionbench run` as a process of its own, which outlives whoever started it."""

import os
import secrets
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from rig.remote.client import RunClient, find_runs
from rig.remote.protocol import LAUNCH_TAG, running_folder


def launch_run(arguments: Sequence[str | Path], *, asks: bool = True) -> RunClient:
    """`arguments` are those after `run`. The machine starts with no further question, so ask first.

    Returns once the run can be steered; if it is refused before that, raises InputError with its reason.
    Its prompts come over the control channel, unless `asks` is false.
    """
    tag = secrets.token_hex(8)
    log = running_folder() / f"{tag}.log"
    log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "ui", "run", "--remote" if asks else "--yes", *map(str, arguments)]
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | {LAUNCH_TAG: tag, "PYTHONIOENCODING": "utf-8"},
            **_detached(),
        )
    threading.Thread(target=process.wait, daemon=True).start()  # so that it leaves no zombie
    while True:
        has_exited = process.returncode is not None
        if run := next((run for run in find_runs(ended=True) if run.launch == tag), None):
            return run
        if has_exited:
            said = log.read_text(encoding="utf-8", errors="replace").rpartition("Error: ")[2].strip()
            raise InputError(said[-2000:] or f"The run ended at once, with exit status {process.returncode}.")
        time.sleep(0.1)


def _detached() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
