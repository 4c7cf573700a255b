"""Remake the named sample recordings, or all of them."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sample_data import SAMPLES, sample


def remake(name: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        made, about = Path(scratch) / name, SAMPLES[name]
        options = ["--specimen", f"Sample {name}", "--speed", "max", "--yes", "--out", str(made)]
        command = [
            sys.executable,
            "-P",
            "-m",
            "ui",
            "run",
            about.procedure,
            f"--rig={about.rig}",
            f"--seed={about.seed}",
            *about.options,
            *options,
        ]
        subprocess.run(command, check=True, env=os.environ | {"FRICTIONBENCH_HOME": scratch})
        shutil.rmtree(sample(name), ignore_errors=True)
        shutil.move(made, sample(name))


if __name__ == "__main__":
    for wanted in sys.argv[1:] or SAMPLES:
        remake(wanted)
