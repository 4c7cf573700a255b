"""The runs of this bench that the catalogue has yet to hear the end of: one small file for each.

A run is noted before it starts, so that neither an outage nor a crash keeps it out of the catalogue.
"""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from labstore.files import write_whole
from labstore.home import home

_SUFFIX = ".run"


@dataclass(frozen=True)
class Waiting:
    run_id: str
    folder: Path
    age: float  # s


def _note_for(run_id: str) -> Path:
    return home() / "waiting" / f"{run_id}{_SUFFIX}"


def add(run_id: str, folder: Path) -> None:
    note = _note_for(run_id)
    note.parent.mkdir(parents=True, exist_ok=True)
    write_whole(note, os.fsencode(folder.absolute()))


def remove(run_id: str) -> None:
    _note_for(run_id).unlink(missing_ok=True)


def folder_of(run_id: str) -> Path | None:
    try:
        return Path(os.fsdecode(_note_for(run_id).read_bytes()))
    except OSError:
        return None


def runs() -> list[Waiting]:
    found = []
    for note in sorted((home() / "waiting").glob(f"*{_SUFFIX}")):
        try:
            age = time.time() - note.stat().st_mtime
        except FileNotFoundError:  # another process has just entered it
            continue
        if folder := folder_of(note.stem):
            found.append(Waiting(note.stem, folder, age))
    return found
