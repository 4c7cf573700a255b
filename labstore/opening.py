"""From what a user names (a recording's folder, a run's id or a data file) to a source."""

from pathlib import Path

from labstore.errors import InputError
from labstore.home import recordings_folder
from labstore.importers.source import file_source
from labstore.recording.reader import Recording
from labstore.recording.source import recording_source
from labstore.setupfile import Setup
from labstore.source import Source
from labstore.tomlfile import read_toml, validate


def locate(name: str | Path) -> Path:
    for path in (Path(name), recordings_folder() / name):
        if str(name) and path.exists():
            return path
    raise InputError(f"{name}: no such file, recording or run. Check the path or the run's id.")


def open_source(name: str | Path, setup: str | Path | None = None) -> Source:
    """Open a recording or a data file, with a setup file where the data cannot speak for itself."""
    path = locate(name)
    tables = read_toml(Path(setup)) if setup else {}
    checked = validate(Setup, tables, setup)
    return recording_source(Recording(path), tables) if path.is_dir() else file_source(path, checked)
