"""Materials, their lots, and the specimens cut from them. A run enters those that it names."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, TypeVar

from sqlmodel import Session, SQLModel, col, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.paging import Page, page_of
from labstore.catalogue.tables import Lot, Material, Measurement, Specimen
from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.units import parse

Row = TypeVar("Row", bound=SQLModel)

LONGEST_NAME = 200  # PostgreSQL cannot index a very long text


def tidy(name: str | None) -> str | None:
    """A name as it is filed.

    >>> tidy("  Lot  42 "), tidy(" ")
    ('Lot 42', None)
    """
    return " ".join((name or "").split())[:LONGEST_NAME].rstrip() or None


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


def amend(session: Session, row: Row, **values: Any) -> Row:
    """None leaves a field as it is, and an empty text clears it."""
    given = {name: value or None for name, value in values.items() if value is not None}
    log.change(session, row, subject_of(row), **given)
    return row


def file_lineage(session: Session, material: str | None, lot: str | None) -> None:
    if material:
        filed(session, Material, name=material)
    if lot:
        filed(session, Lot, name=lot, material=material)


def save_material(name: str, *, supplier: str | None = None, notes: str | None = None) -> Material:
    with writing() as session:
        material = filed(session, Material, name=required(name, "material's name"))
        return amend(session, material, supplier=supplier, notes=notes)


def save_lot(
    name: str, material: str | None = None, *, made_on: date | None = None, notes: str | None = None
) -> Lot:
    with writing() as session:
        file_lineage(session, tidy(material), None)
        lot = filed(session, Lot, name=required(name, "lot's name"), material=tidy(material))
        return amend(session, lot, made_on=made_on, notes=notes)


def save_specimen(
    name: str,
    material: str | None = None,
    lot: str | None = None,
    *,
    customer: str | None = None,
    notes: str | None = None,
) -> Specimen:
    """A specimen is known by its name, material and lot together."""
    name, material, lot = required(name, "specimen's name"), tidy(material), tidy(lot)
    with writing() as session:
        file_lineage(session, material, lot)
        specimen = filed(session, Specimen, name=name, material=material, lot=lot)
        return amend(session, specimen, customer=customer, notes=notes)


def add_measurement(
    specimen_id: int, name: str, typed: Sequence[str], kind: Kind, taken_by: str | None = None
) -> Measurement:
    """A measurement taken outside any run, typed with its unit. It is a record, and enters no result."""
    name, values = required(name, "measurement's name"), [parse(text, kind) for text in typed]
    if not values:
        raise InputError(f"{name}: there is no value. Give at least one, with its unit.")
    with writing() as session, log.acting_as(taken_by):
        specimen = session.get(Specimen, specimen_id)
        if specimen is None:
            raise InputError(f"There is no specimen number {specimen_id}.")
        measurement = Measurement(
            specimen_id=specimen_id, name=name, values=values, unit=kind.unit, taken_by=taken_by
        )
        session.add(measurement)
        log.note(session, "measured", subject_of(specimen), name=name, values=values, unit=kind.unit)
        return measurement


def list_materials() -> Sequence[Material]:
    with reading() as session:
        return session.exec(select(Material).order_by(Material.name)).all()


def list_lots(material: str | None = None) -> Sequence[Lot]:
    query = select(Lot).filter_by(**_given(material=material)).order_by(col(Lot.id).desc())
    with reading() as session:
        return session.exec(query).all()


def list_specimens(
    material: str | None = None, lot: str | None = None, page: int = 1, size: int = 50
) -> Page[Specimen]:
    query = select(Specimen).filter_by(**_given(material=material, lot=lot)).order_by(col(Specimen.id).desc())
    with reading() as session:
        return page_of(session, query, page, size)


def measurements_by_specimen(specimen_ids: Iterable[int]) -> dict[int, list[Measurement]]:
    """Each specimen's, oldest first."""
    query = select(Measurement).order_by(col(Measurement.taken), col(Measurement.id))
    with reading() as session:
        return {n: list(session.exec(query.filter_by(specimen_id=n))) for n in specimen_ids}


def _given(**names: str | None) -> dict[str, str | None]:
    return {column: tidy(name) for column, name in names.items() if name}
