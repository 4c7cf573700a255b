"""The lab's record that it has checked a procedure against its licensed copy of the standard."""

from collections.abc import Sequence

from sqlmodel import col, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.tables import ProcedureCheck


def store_check(check: ProcedureCheck) -> ProcedureCheck:
    with writing() as session, log.acting_as(check.checked_by):
        session.add(check)
        told = check.model_dump(include={"edition", "settings", "fingerprint"})
        log.note(session, "checked", f"procedure {check.procedure}", **told)
        return check


def list_checks(procedure: str | None = None) -> Sequence[ProcedureCheck]:
    """Newest first."""
    query = select(ProcedureCheck).order_by(col(ProcedureCheck.id).desc())
    with reading() as session:
        return session.exec(query.filter_by(procedure=procedure) if procedure else query).all()
