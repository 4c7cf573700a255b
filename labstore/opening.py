"""From what a user names (a recording's folder, a run's id or a data file) to a source."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from labstore.catalogue.locating import run_folder
from labstore.errors import InputError
from labstore.home import recordings_folder
from labstore.importers.conversion import read_recording
from labstore.importers.held import imported_in
from labstore.importers.source import file_source, source_of
from labstore.recording.format import Status
from labstore.recording.reader import Recording
from labstore.setupfile import Setup, merge_setups
from labstore.source import Source
from labstore.tomlfile import read_toml, validate

SetupGiven: TypeAlias = str | Path | Mapping[str, Any] | None
"""A setup file's path, or its tables."""

_ABOUT_READING = ("file", "channels", "constants", "rolling_radius")


def locate(name: str | Path) -> Path:
    for path in (Path(name), recordings_folder() / name):
        if str(name) and path.exists():
            return path
    if folder := run_folder(str(name)):
        return folder
    raise InputError(f"{name}: no such file, recording or run. Check the path or the run's id.")


def setup_tables(setup: SetupGiven) -> dict[str, Any]:
    """A setup's tables as they were typed, once they are known to be sound."""
    tables = dict(setup) if isinstance(setup, Mapping) else read_toml(Path(setup)) if setup else {}
    validate(Setup, tables, "setup" if isinstance(setup, Mapping) else setup)
    return tables


def open_source(name: str | Path, setup: SetupGiven = None) -> Source:
    """Open a recording or a data file, with a setup where the data cannot speak for itself."""
    path, tables = locate(name), setup_tables(setup)
    if path.is_dir():
        return source_of(open_recording(path, tables), tables)
    return file_source(path, validate(Setup, tables, "setup"))


def open_recording(path: Path, setup: Mapping[str, Any]) -> Recording:
    """A data file is read into memory. So is an import's original, if the setup asks to read it otherwise."""
    if not path.is_dir():
        return read_recording(path, validate(Setup, setup, "setup"))
    recording = Recording(path)
    imported, stored = imported_in(recording.manifest), recording.manifest.setup
    merged = merge_setups(stored, setup)
    if not (imported and imported.columns) or all(merged.get(k) == stored.get(k) for k in _ABOUT_READING):
        return recording
    if recording.changed_files() or recording.status is Status.INTERRUPTED:
        return recording
    original = path / Path(imported.kept_as).name
    held = read_recording(original, validate(Setup, merged, "setup"))
    held.stand_for(recording)
    return held
