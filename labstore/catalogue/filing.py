"""Filing a row under its name."""

import unicodedata
from typing import Any, TypeVar

from sqlmodel import Session, SQLModel, select

from labstore.catalogue import log
from labstore.errors import InputError

Row = TypeVar("Row", bound=SQLModel)

LONGEST_NAME = 200  # PostgreSQL cannot index a very long text


def tidy(name: str | None) -> str | None:
    """A name as it is filed.

    >>> tidy("  Lot  42 "), tidy(" "), tidy("Bela\u0308ge") == "Bel\u00e4ge"
    ('Lot 42', None, True)
    """
    return " ".join(unicodedata.normalize("NFC", name or "").split())[:LONGEST_NAME].rstrip() or None


def required(name: str | None, what: str) -> str:
    if not (tidied := tidy(name)):
        raise InputError(f"The {what} is empty. Give one.")
    return tidied


def filed(session: Session, table: type[Row], **identity: str | None) -> Row:
    """The row with this identity, added if there is none."""
    row = session.exec(select(table).filter_by(**identity)).first()
    if row is None:
        row = table(**identity)
        session.add(row)
        log.note(session, "added", subject_of(row), **identity)
        session.flush()
    return row


def subject_of(row: Any) -> str:
    return f"{type(row).__name__.lower()} {row.name}"
