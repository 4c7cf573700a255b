"""Where the lab's data lives."""

import os
from pathlib import Path

from platformdirs import user_data_path

from labstore.errors import InputError


def home() -> Path:
    chosen = os.environ.get("FRICTIONBENCH_HOME")
    return Path(chosen).expanduser() if chosen else user_data_path("frictionbench", appauthor=False)


def recordings_folder() -> Path:
    """Benches that share a database share this folder too, each under its own name for it."""
    chosen = os.environ.get("FRICTIONBENCH_RECORDINGS")
    return Path(chosen).expanduser() if chosen else home() / "recordings"


def mounted_recordings_folder() -> Path:
    """To write into. A shared one is never made here: mounting the real one would hide all that it held."""
    folder = recordings_folder()
    if os.environ.get("FRICTIONBENCH_RECORDINGS") and not folder.is_dir():
        raise InputError(
            f"FRICTIONBENCH_RECORDINGS names {folder}, and there is no such folder. "
            "Mount it or make it, or record elsewhere with --out."
        )
    return folder
