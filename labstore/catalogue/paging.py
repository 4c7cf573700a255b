"""One page of a long list. Nothing is counted, because a count grows with the catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlmodel import Session
from sqlmodel.sql.expression import SelectOfScalar

from labstore.errors import InputError

Row = TypeVar("Row")

_MOST = 1_000_000


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: Sequence[Row]
    more: bool  # whether another page follows


def page_of(session: Session, query: SelectOfScalar[Row], page: int, size: int) -> Page[Row]:
    if not (1 <= page <= _MOST and 1 <= size <= _MOST):
        raise InputError(f"A page's number and size are from 1 to {_MOST}.")
    rows = session.exec(query.offset((page - 1) * size).limit(size + 1)).all()
    return Page(rows[:size], len(rows) > size)
