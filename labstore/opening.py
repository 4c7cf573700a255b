"""From what a user names (a recording's folder, a run's id or a data file) to a source."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from labstore.catalogue.locating import is_run_id, run_folder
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
"""A setup file, or its tables. Only a file may name another source by path: pass uploads as tables."""

BY_ID_ONLY = (
    "A setup that is kept in a recording or an export can name another run only by its id. "
    "Name it so, or give the setup file with --setup."
)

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
        source = source_of(open_recording(path, tables), tables)
    else:
        source = file_source(path, validate(Setup, tables, "setup"))
    return replace(source, reference=reference_path(path, setup))


def reference_path(source: Path, setup: SetupGiven) -> Path | None:
    """A setup that came inside a recording, an export or a PDF may be anyone's, and so leads to no path."""
    if not isinstance(setup, str | Path):
        return None
    name = validate(Setup, setup_tables(setup), setup).reference
    return next(filter(os.path.exists, (source.parent / name, Path(name))), None) if name else None


def find_reference(source: Source) -> Path | None:
    """Where the other test is that a source's setup names, if it names one and that can be found."""
    name = source.setup.reference
    return (source.reference or run_folder(name)) if name else None


def stored_setup_warnings(setup: Setup) -> list[str]:
    """For a setup that is about to be kept in a recording. The catalogue is not asked: it may be down."""
    if (name := setup.reference) and not is_run_id(name):
        return [f'prediction.run = "{name}" will not be found later. {BY_ID_ONLY}']
    return []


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
