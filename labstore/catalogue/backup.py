"""A backup is one ZIP file: the catalogue as an SQLite file, the lab's settings, and the recordings.

It is the same whichever database it came from, so it also moves a lab from SQLite to PostgreSQL.
"""

import shutil
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from sqlalchemy import func, insert, select
from sqlmodel import Session, SQLModel, col

from labstore.catalogue import log
from labstore.catalogue.address import CatalogueError
from labstore.catalogue.database import current_url, reading, shown, sqlite_url, writing
from labstore.catalogue.locating import folder_at, is_plain_name
from labstore.catalogue.numbers import any_was_given
from labstore.catalogue.tables import Report, Run
from labstore.errors import InputError
from labstore.files import replacing
from labstore.home import home, recordings_folder
from labstore.lab import LOGO, lab_file
from labstore.recording.format import LOCK, MANIFEST, STREAM_SUFFIX

_DATABASE = "catalogue.sqlite"
_RECORDINGS = "recordings"
_BATCH = 200  # rows in memory at once; a row may hold a PDF


@dataclass
class Copied:
    rows: int = 0
    recordings: int = 0
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.rows} records and {self.recordings} recording{'' if self.recordings == 1 else 's'}"


def back_up(path: Path, *, recordings: bool = True) -> Copied:
    """The catalogue is copied as it was at one instant, while the benches go on."""
    if path.suffix.lower() != ".zip" or path.exists():
        raise InputError(f"{path}: a backup goes to a new file whose name ends in .zip. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    copied = Copied()
    with (
        tempfile.TemporaryDirectory() as scratch,
        replacing(path) as part,
        ZipFile(part, "w", ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        snapshot = Path(scratch) / _DATABASE
        with writing(sqlite_url(snapshot)) as copy, reading() as original:
            copied.rows = _copy_rows(original, copy)
            runs = original.connection().execute(select(col(Run.id), col(Run.location))).all()
        archive.write(snapshot, _DATABASE)
        for file in (lab_file(), home() / LOGO):
            if file.exists():
                archive.write(file, file.name)
        if recordings:
            _add_recordings(archive, {run_id: folder_at(place, run_id) for run_id, place in runs}, copied)
    return copied


def restore(path: Path) -> Copied:
    """Into a catalogue that is empty. No file that exists is overwritten."""
    copied = Copied()
    try:
        with ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
            if _DATABASE not in archive.namelist():
                raise InputError(f"{path}: it holds no catalogue. Name a file that `catalogue backup` wrote.")
            snapshot = Path(archive.extract(_DATABASE, scratch))
            _bring_up_to_date(snapshot, path)
            with reading() as target:
                _require_empty(target)
            _restore_files(archive, copied)  # first, so that a restore which fails here can be tried again
            with reading(sqlite_url(snapshot)) as original, writing() as target:
                _require_empty(target)
                copied.rows = _copy_rows(original, target)
                _continue_serials(target)
                log.note(target, "restored", "catalogue", backup=path.name, rows=copied.rows)
                copied.warnings += _later_reports(target)
    except (BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path}: not a whole backup ({error}). Use another copy.") from error
    return copied


def _bring_up_to_date(snapshot: Path, backup: Path) -> None:
    try:
        with reading(sqlite_url(snapshot)):
            pass
    except CatalogueError as error:
        raise InputError(str(error).replace(str(snapshot), str(backup))) from error


def _later_reports(session: Session) -> list[str]:
    """The numbers that were given since are known only if the folder of recordings has survived."""
    originals = select(col(Report.number)).where(col(Report.revision) == 0)
    last = session.scalar(originals.order_by(col(Report.year).desc(), col(Report.serial).desc()))
    if last is None or any_was_given():
        return []
    return [
        f"The last report in this backup is {last}. If the lab has issued any since, change report_prefix "
        f"in {lab_file()}, or their numbers will be given again."
    ]


def _copy_rows(original: Session, copy: Session) -> int:
    count = 0
    for table in SQLModel.metadata.sorted_tables:
        rows = original.connection().execute(select(table).execution_options(yield_per=_BATCH))
        for batch in rows.mappings().partitions():
            copy.connection().execute(insert(table), [dict(row) for row in batch])
            count += len(batch)
    return count


def _require_empty(session: Session) -> None:
    for table in SQLModel.metadata.sorted_tables:
        if session.connection().execute(select(table).limit(1)).first():
            raise InputError(
                f"The catalogue at {shown(current_url())} holds records, and nothing is overwritten. "
                "Move the catalogue's file aside, or name an empty database."
            )


def _continue_serials(session: Session) -> None:
    """PostgreSQL does not notice ids that were given to it, and would hand them out again."""
    connection = session.connection()
    for table in SQLModel.metadata.sorted_tables if connection.dialect.name == "postgresql" else ():
        if (serial := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, serial.name)
            connection.execute(select(func.setval(sequence, func.max(serial))))


def _add_recordings(archive: ZipFile, catalogued: dict[str, Path], copied: Copied) -> None:
    for name, folder in _recordings(catalogued):
        if not (folder.is_dir() and is_plain_name(name)):
            copied.warnings.append(
                f"The run {name} could not be taken from {folder}, and is not in the backup."
            )
            continue
        for file in sorted(folder.iterdir()):
            if file.is_file() and file.name != LOCK:
                # Noise does not shrink.
                packing = ZIP_STORED if file.suffix == STREAM_SUFFIX else ZIP_DEFLATED
                archive.write(file, f"{_RECORDINGS}/{name}/{file.name}", packing)
        copied.recordings += 1


def _recordings(catalogued: dict[str, Path]) -> Iterator[tuple[str, Path]]:
    """Also those in the folder of recordings that another bench has yet to enter."""
    yield from catalogued.items()
    known = set(catalogued.values())
    for manifest in sorted(recordings_folder().glob(f"*/{MANIFEST}")):
        if manifest.parent not in known and manifest.parent.name not in catalogued:
            yield manifest.parent.name, manifest.parent


def _restore_files(archive: ZipFile, copied: Copied) -> None:
    runs = set()
    for member in archive.infolist():
        match PurePosixPath(member.filename).parts:
            case [name] if name in (lab_file().name, LOGO):
                target = home() / name
            case ["recordings", run, name] if is_plain_name(run) and Path(name).name == name != "..":
                target = recordings_folder() / run / name
                runs.add(run)
            case _:
                continue
        if target.exists():
            if target.stat().st_size != member.file_size or _crc_of(target) != member.CRC:
                copied.warnings.append(f"{target} was kept as it is, and differs from the backup's.")
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as part, archive.open(member) as packed, part.open("wb") as file:
            shutil.copyfileobj(packed, file)
    copied.recordings = len(runs)


def _crc_of(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            crc = zlib.crc32(chunk, crc)
    return crc
