"""Where the lab's data lives."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    chosen = os.environ.get("FRICTIONBENCH_HOME")
    return Path(chosen).expanduser() if chosen else user_data_path("frictionbench", appauthor=False)


def recordings_folder() -> Path:
    """Benches that share a database share this folder too, each under its own name for it."""
    chosen = os.environ.get("FRICTIONBENCH_RECORDINGS")
    return Path(chosen).expanduser() if chosen else home() / "recordings"
