"""Where a run's folder is. Nothing here creates or migrates a database."""

import json
import re
from pathlib import Path

from labstore.catalogue import waiting
from labstore.catalogue.address import CatalogueError, may_exist
from labstore.home import recordings_folder
from labstore.recording.format import MANIFEST

_PLAIN_NAME = re.compile(r"\w[\w.-]{0,99}")
_RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]+")


def location_of(path: Path) -> str:
    """Relative within the folder of recordings, which each bench may mount in another place."""
    path, shared = path.resolve(), recordings_folder().resolve()
    return path.relative_to(shared).as_posix() if path.is_relative_to(shared) else str(path)


def folder_at(location: str, run_id: str | None) -> Path:
    """A run that is not where it was may have been moved, or restored, to the folder of recordings."""
    path = recordings_folder() / location
    if not (run_id and is_plain_name(run_id)):
        return path
    usual = recordings_folder() / run_id
    moved = _holds_another_run(path, run_id) if path.exists() else usual.is_dir()
    return usual if moved else path


def _holds_another_run(folder: Path, run_id: str) -> bool:
    """As when `run --out` was given a folder's name again. A damaged manifest is for its reader to tell."""
    try:
        return bool(json.loads((folder / MANIFEST).read_bytes())["id"] != run_id)
    except (OSError, ValueError, LookupError, TypeError):
        return False


def is_plain_name(run_id: str) -> bool:
    """Whether an id, which may come from someone else's recording, is safe as a file's name."""
    return bool(_PLAIN_NAME.fullmatch(run_id))


def is_run_id(name: str) -> bool:
    return bool(_RUN_ID.fullmatch(name))


def run_folder(run_id: str) -> Path | None:
    if not is_plain_name(run_id):
        return None
    for folder in (recordings_folder() / run_id, waiting.folder_of(run_id)):
        if folder and folder.is_dir() and not _holds_another_run(folder, run_id):
            return folder
    try:
        folder = _catalogued_folder(run_id) if may_exist() else None
    except CatalogueError:
        if is_run_id(run_id):
            raise
        return None  # more likely a mistyped file, which the outage has nothing to do with
    return folder if folder and folder.is_dir() else None


def _catalogued_folder(run_id: str) -> Path | None:
    from labstore.catalogue.database import peek

    location = peek("SELECT location FROM run WHERE id = :id", id=run_id)
    return None if location is None else folder_at(location, run_id)
