"""Who changed what. An entry is written in the transaction of its change, and can never be altered."""

import getpass
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pydantic_core import to_jsonable_python
from sqlmodel import Session, SQLModel, col, select

from labstore.catalogue.database import reading
from labstore.catalogue.paging import Page, page_of
from labstore.catalogue.tables import LogEntry

_person: ContextVar[str | None] = ContextVar("person", default=None)


@contextmanager
def acting_as(person: str | None) -> Iterator[None]:
    """Name the person behind the block's changes, since many share a bench's account."""
    token = _person.set(person or _person.get())
    try:
        yield
    finally:
        _person.reset(token)


def note(session: Session, action: str, subject: str, /, **details: Any) -> None:
    plain = to_jsonable_python(details)
    session.add(
        LogEntry(account=_account(), person=_person.get(), action=action, subject=subject, details=plain)
    )


def change(session: Session, row: SQLModel, subject: str, /, **values: Any) -> bool:
    """Set fields of a row, and log those that differ with what they were. Returns whether any did."""
    changes = {
        name: {"from": getattr(row, name), "to": value}
        for name, value in values.items()
        if getattr(row, name) != value
    }
    for name in changes:
        setattr(row, name, values[name])
    if changes:
        note(session, "changed", subject, **changes)
    return bool(changes)


def read_log(about: str | None = None, page: int = 1, size: int = 50) -> Page[LogEntry]:
    """Newest first. `about` is any part of a subject, such as "report" or a run's id."""
    query = select(LogEntry).order_by(col(LogEntry.id).desc())
    if about:
        query = query.where(col(LogEntry.subject).icontains(about, autoescape=True))
    with reading() as session:
        return page_of(session, query, page, size)


def particulars(entry: LogEntry) -> str:
    """An entry's details on one line."""

    def told(value: Any) -> str:
        changed = isinstance(value, dict) and set(value) == {"from", "to"}
        return f"{value['from'] or 'none'} -> {value['to'] or 'none'}" if changed else str(value)

    return "; ".join(f"{key}: {told(value)}" for key, value in entry.details.items() if value)


def _account() -> str:
    try:
        user = getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
        user = "unknown"
    return f"{user}@{platform.node()}"
