"""The index of recordings. It holds nothing that cannot be made again from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from sqlmodel import Session, col, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.filing import filed, tidy
from labstore.catalogue.locating import location_of
from labstore.catalogue.paging import Page, page_of
from labstore.catalogue.specimens import file_lineage
from labstore.catalogue.summary import Summary
from labstore.catalogue.tables import RUN_FILTERS, Measurement, Rig, Run, RunResults, Specimen
from labstore.errors import InputError, suggestion
from labstore.recording.format import Origin, Status
from labstore.recording.reader import Recording


@dataclass(frozen=True)
class RunFilter:
    """Names match exactly. Each word of `text` may be any part of an id, a name or the notes."""

    text: str | None = None
    procedure: str | None = None
    material: str | None = None
    lot: str | None = None
    specimen: str | None = None
    rig: str | None = None
    operator: str | None = None
    origin: str | None = None
    status: str | None = None
    since: date | None = None  # local days, both included
    until: date | None = None

    def conditions(self) -> list[Any]:
        wanted = {name: tidy(getattr(self, name)) for name in RUN_FILTERS}
        for name, known in (("origin", list(Origin)), ("status", list(Status))):
            if (word := wanted[name]) and word not in known:
                raise InputError(f'There is no {name} "{word}". {suggestion(word, known)}')
        given = [(getattr(Run, name), value) for name, value in wanted.items() if value]
        # SQLite keeps no statistics here, and might walk all of a procedure's runs to find one lot's.
        # Adding "" to the other columns leaves it only the narrowest index.
        conditions = [(column + "" if n else column) == value for n, (column, value) in enumerate(given)]
        words = (self.text or "").casefold().split()
        conditions += [col(Run.words).contains(word, autoescape=True) for word in words]
        if self.since:
            conditions.append(Run.started >= _local(self.since, time.min))
        if self.until:
            conditions.append(Run.started <= _local(self.until, time.max))
        return conditions


def _local(day: date, moment: time) -> datetime:
    try:
        return datetime.combine(day, moment).astimezone()
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"{day} is beyond this computer's calendar. Give a nearer day.") from error


def search_runs(wanted: RunFilter | None = None, page: int = 1, size: int = 50) -> Page[Run]:
    """Newest first."""
    query = select(Run).where(*(wanted or RunFilter()).conditions())
    with reading() as session:
        return page_of(session, query.order_by(col(Run.started).desc(), col(Run.id).desc()), page, size)


def all_runs(wanted: RunFilter) -> Sequence[Run]:
    """Oldest first."""
    query = select(Run).where(*wanted.conditions()).order_by(col(Run.started), col(Run.id))
    with reading() as session:
        return session.exec(query).all()


def find_run(run_id: str) -> Run | None:
    with reading() as session:
        return session.get(Run, run_id)


def store_results(run_id: str, summary: Summary) -> bool:
    """Returns whether they differ from what was stored."""
    with writing() as session:
        run = session.get(Run, run_id)
        if run is None:
            raise InputError(f"The run {run_id} is not in the catalogue. Enter it with `catalogue reindex`.")
        require_as_entered(run, summary.sha256)
        return _store_results(session, run, summary)


def require_as_entered(run: Run, sha256: str | None) -> None:
    """A seal can be written anew, but the hash that the run was first entered with cannot."""
    if run.sha256 and run.sha256 != sha256:
        raise InputError(
            f"The recording of the run {run.id} has changed since it was entered in the catalogue. "
            "Restore it from a backup."
        )


def enter_run(recording: Recording, summary: Summary | None = None) -> Run:
    """Add a recording, or bring its entry up to date. A sealed run keeps its first hash."""
    described, subject = _described(recording), f"run {recording.manifest.id}"
    with writing() as session:
        run = session.get(Run, recording.manifest.id)
        if run is None:
            file_lineage(session, described.material, described.lot)
            if described.rig:
                filed(session, Rig, name=described.rig)
            session.add(run := described)
            told = run.model_dump(include={"operator", "status", "location", "sha256"})
            log.note(session, "added", subject, **told)
            session.flush()
        elif run.sha256 and run.sha256 != described.sha256:
            raise InputError(
                f"{recording.folder}: it differs from the run {run.id} that is in the catalogue, "
                "whose entry was kept. Restore the recording from a backup."
            )
        else:
            location = run.location if run.folder.is_dir() else described.location  # a copy moves nothing
            log.change(
                session, run, subject, status=described.status, sha256=described.sha256, location=location
            )
        _file_specimen(session, run, recording)
        if summary:
            _store_results(session, run, summary)
        return run


def _specimen_of(recording: Recording) -> dict[str, str]:
    table = recording.manifest.setup.get("specimen")
    return (
        {key: text for key, text in table.items() if isinstance(text, str)} if isinstance(table, dict) else {}
    )


def _described(recording: Recording) -> Run:
    manifest, specimen = recording.manifest, _specimen_of(recording)
    run = Run(
        id=manifest.id,
        started=manifest.started,
        procedure=tidy(manifest.procedure.get("name") or manifest.setup.get("procedure")),
        origin=manifest.origin.value,
        status=recording.status.value,
        operator=tidy(manifest.operator),
        rig=tidy(manifest.rig.get("name")),
        material=tidy(specimen.get("material")),
        lot=tidy(specimen.get("lot")),
        specimen=tidy(specimen.get("name")),
        location=location_of(recording.folder),
        sha256=recording.sha256 if recording.seal else None,
    )
    names = (run.id, run.procedure, run.operator, run.rig, *specimen.values())
    run.words = " ".join(filter(None, names)).casefold()
    return run


def _file_specimen(session: Session, run: Run, recording: Recording) -> None:
    if not run.specimen:
        return
    specimen = filed(session, Specimen, name=run.specimen, material=run.material, lot=run.lot)
    stated = _specimen_of(recording)
    blanks = {
        key: stated[key] for key in ("customer", "notes") if key in stated and not getattr(specimen, key)
    }
    log.change(session, specimen, f"specimen {specimen.name}", **blanks)
    taken = [
        event for event in recording.events if event.kind == "measurement" and event.details.get("values")
    ]
    known = session.exec(select(Measurement.id).where(Measurement.run_id == run.id)).all()
    session.add_all(
        Measurement(
            specimen_id=specimen.id,
            run_id=run.id,
            name=event.details["name"],
            values=event.details["values"],
            unit=event.details["unit"],
            taken=run.started + timedelta(seconds=round(event.time)),
            taken_by=event.details.get("by"),
        )
        for event in taken[len(known) :]  # the log of events only grows
    )


def _store_results(session: Session, run: Run, summary: Summary) -> bool:
    stored = session.get(RunResults, run.id)
    shown = {"procedure": summary.procedure, "conformance": summary.conformance, "headline": summary.headline}
    if stored and stored.results == summary.results and run.model_dump(include=set(shown)) == shown:
        return False
    before = {"before": run.headline} if stored else {}
    log.note(session, "evaluated", f"run {run.id}", **shown, **before)
    run.sqlmodel_update(shown)
    session.merge(RunResults(run_id=run.id, results=summary.results))
    return True
