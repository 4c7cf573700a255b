"""Customers' specifications, as they were written. A changed text is a new version beside the old."""

import hashlib
from collections.abc import Sequence

from sqlmodel import Session, col, select

from labstore.catalogue import log
from labstore.catalogue.address import may_exist
from labstore.catalogue.database import reading, writing
from labstore.catalogue.filing import required, tidy
from labstore.catalogue.tables import Specification


def store_specification(name: str, text: str) -> Specification:
    name, sha256 = required(name, "specification's name"), hashlib.sha256(text.encode()).hexdigest()
    with writing() as session:
        newest = _newest(session, name)
        if newest and newest.sha256 == sha256:
            return newest
        stored = Specification(
            name=name, version=newest.version + 1 if newest else 1, text=text, sha256=sha256
        )
        session.add(stored)
        log.note(session, "added", f"specification {name}", version=stored.version, sha256=sha256)
        return stored


def find_specification(name: str) -> Specification | None:
    """Its newest version."""
    if not may_exist():
        return None
    with reading() as session:
        return _newest(session, tidy(name))


def list_specifications() -> Sequence[Specification]:
    """The newest version of each."""
    with reading() as session:
        versions = session.exec(
            select(Specification).order_by(Specification.name, col(Specification.version))
        )
        return list({stored.name: stored for stored in versions}.values())


def _newest(session: Session, name: str | None) -> Specification | None:
    query = select(Specification).where(Specification.name == name)
    return session.exec(query.order_by(col(Specification.version).desc())).first()
