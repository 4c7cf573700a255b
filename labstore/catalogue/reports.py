"""The register of issued reports, each with its very bytes.

A number is taken only by storing the finished report under it. So a failure leaves no gap, and of two
benches that reach for one number, the second is told to try the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func
from sqlmodel import Session, col, or_, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.numbers import Number
from labstore.catalogue.paging import Page, page_of
from labstore.catalogue.runs import require_as_entered
from labstore.catalogue.tables import Report, ReportFile, ReportSource, Run
from labstore.errors import InputError


class NumberTakenError(Exception):
    """Another bench was quicker."""


@dataclass(frozen=True)
class Registered:
    report: Report
    superseded_by: str | None

    @property
    def state(self) -> str:
        return "superseded" if self.superseded_by else "issued"


def next_number(prefix: str, year: int) -> Number:
    with reading() as session:
        last = session.exec(select(func.max(Report.serial)).where(Report.year == year)).one()
    return Number(prefix, year, last or 0).next_serial()


def revised_number(replaces: str) -> Number:
    registered = require_report(replaces)
    old = registered.report
    if registered.superseded_by:
        raise InputError(f"{old.number} has been replaced by {registered.superseded_by}. Revise that one.")
    return _number_of(old).next_revision()


def _number_of(report: Report) -> Number:
    return Number(report.number.partition("-")[0], report.year, report.serial, report.revision)


def register(report: Report, pdf: bytes, sources: Sequence[ReportSource]) -> None:
    with writing() as session:
        if _is_taken(session, report):
            raise NumberTakenError(report.number)
        for source in sources:
            if run := session.get(Run, source.run_id) if source.run_id else None:
                require_as_entered(run, source.sha256)
        session.add(report)
        session.flush()
        session.add_all([ReportFile(number=report.number, pdf=pdf), *sources])
        told = report.model_dump(include={"title", "approver", "sha256"})
        log.note(session, "issued", f"report {report.number}", **told)
        if report.replaces:
            why = {"by": report.number, "reason": report.reason}
            log.note(session, "superseded", f"report {report.replaces}", **why)
    _number_of(report).mark_as_given()


def _is_taken(session: Session, report: Report) -> bool:
    """Its number, or for a revision its place as the successor of a report."""
    wanted = (
        {"replaces": report.replaces} if report.replaces else {"year": report.year, "serial": report.serial}
    )
    return session.exec(select(Report.number).filter_by(**wanted)).first() is not None


def find_report(number: str) -> Registered | None:
    with reading() as session:
        report = session.get(Report, number.strip().upper())
        return _registered(session, [report])[0] if report else None


def require_report(number: str) -> Registered:
    if registered := find_report(number):
        return registered
    raise InputError(f'There is no report "{number}". `frictionbench reports list` shows them.')


def report_pdf(number: str) -> bytes:
    number = require_report(number).report.number
    with reading() as session:
        return session.get_one(ReportFile, number).pdf


def report_sources(number: str) -> Sequence[ReportSource]:
    query = select(ReportSource).filter_by(number=number).order_by(col(ReportSource.position))
    with reading() as session:
        return session.exec(query).all()


def list_reports(
    text: str | None = None, run_id: str | None = None, page: int = 1, size: int = 50
) -> Page[Registered]:
    """Newest first. `text` is any part of a number, a title or an approver's name."""
    newest_first = (col(c).desc() for c in (Report.issued, Report.serial, Report.revision))
    query = select(Report).order_by(*newest_first)
    if text:
        searched = (col(Report.number), col(Report.title), col(Report.approver))
        query = query.where(or_(*(column.icontains(text, autoescape=True) for column in searched)))
    if run_id:
        query = query.where(col(Report.number).in_(select(ReportSource.number).filter_by(run_id=run_id)))
    with reading() as session:
        found = page_of(session, query, page, size)
        return Page(_registered(session, found.rows), found.more)


def _registered(session: Session, reports: Sequence[Report]) -> list[Registered]:
    """Each with the revision that is now current, however many came between."""
    query = select(Report.year, Report.serial, Report.number).where(Report.revision > 0)
    if len(reports) == 1:
        query = query.where(Report.year == reports[0].year, Report.serial == reports[0].serial)
    current = {
        (year, serial): number for year, serial, number in session.exec(query.order_by(col(Report.revision)))
    }
    latest = (current.get((report.year, report.serial)) for report in reports)
    return [
        Registered(r, None if last == r.number else last) for r, last in zip(reports, latest, strict=True)
    ]
