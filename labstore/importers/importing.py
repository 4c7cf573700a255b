"""`import`: a data file becomes a recording, with the file itself beside it under the seal."""

import re
import secrets
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from labstore.errors import InputError
from labstore.files import sha256_of, sync_folder
from labstore.home import mounted_recordings_folder
from labstore.importers import limits
from labstore.importers.held import Imported, imported_in, with_imported
from labstore.opening import SetupGiven, locate, open_recording, setup_tables, stored_setup_warnings
from labstore.recording.format import Manifest, new_run_id
from labstore.recording.reader import CHUNK_ROWS, Recording
from labstore.recording.writer import RecordingWriter, require_free_folder
from labstore.setupfile import Setup, merge_setups
from labstore.tomlfile import validate


@dataclass(frozen=True)
class Import:
    folder: Path
    manifest: Manifest
    original: Imported
    warnings: list[str]


def import_file(name: str | Path, setup: SetupGiven = None, out: Path | None = None) -> Import:
    """Make the recording, whole or not at all. Entering it in the catalogue is the caller's next step."""
    path, tables = locate(name), setup_tables(setup)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a data file.")
    limits.check_size(path, path.stat().st_size, limits.FILE_BYTES, "the file takes")  # hashing takes long
    sha256 = sha256_of(path)
    held = open_recording(path, tables)
    if not held.manifest.streams:
        raise InputError(f"{path}: no column of numbers could be read. See what `inspect` makes of the file.")
    ending = path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]{1,8}", path.suffix) else ""
    kept = {"file": path.name, "sha256": sha256, "kept_as": f"original{ending.replace('.arrows', '')}"}
    original = (imported_in(held.manifest) or Imported()).model_copy(update=kept)
    for role, problem in original.problems.items():
        if role in tables.get("channels", {}):
            raise InputError(problem)
    setup_now = merge_setups(held.manifest.setup, tables)
    about_setup = stored_setup_warnings(validate(Setup, setup_now, path))
    # To the microsecond, so that files with no date keep the order in which they were imported.
    started = held.manifest.started if original.dated else datetime.now().astimezone()
    manifest = with_imported(held.manifest, original, id=new_run_id(), setup=setup_now, started=started)
    folder = out or mounted_recordings_folder() / manifest.id
    require_free_folder(folder)
    scratch = folder.absolute().with_name(f".{secrets.token_hex(4)}.part")
    try:
        _write(held, manifest, scratch, original.kept_as)
        if sha256_of(scratch / original.kept_as) != sha256:
            raise InputError(
                f"{path}: the file changed while it was read. Import it when the machine is done."
            )
        if folder.exists():
            folder.rmdir()
        scratch.rename(folder)
        sync_folder(scratch.parent)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    remarks = [warning for column in original.columns.values() for warning in column.warnings]
    unread = [f"Not imported as {role}: {problem}" for role, problem in original.problems.items()]
    return Import(folder, manifest, original, [*original.warnings, *remarks, *unread, *about_setup])


def _write(held: Recording, manifest: Manifest, folder: Path, kept_as: str) -> None:
    with RecordingWriter(folder, manifest, compress=True) as writer:
        writer.attach(kept_as, held.folder)
        for stream in manifest.streams:
            for block, _ in held.chunks(stream, CHUNK_ROWS):
                writer.append(block, sync=False)
        for event in held.events:
            if event.kind != "end":  # the seal writes it
                writer.event(event.time, event.kind, sync=False, **event.details)
        writer.sync()
        writer.seal(held.status, held.seal.reason if held.seal else "")
