"""Materials, their lots, and the specimens cut from them. A run enters those that it names."""

from collections.abc import Iterable, Sequence

from sqlmodel import Session, col, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.filing import filed, required, subject_of, tidy
from labstore.catalogue.paging import Page, page_of
from labstore.catalogue.tables import Lot, Material, Measurement, Specimen
from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.units import parse


def file_lineage(session: Session, material: str | None, lot: str | None) -> None:
    if material:
        filed(session, Material, name=material)
    if lot:
        filed(session, Lot, name=lot, material=material)


def save_specimen(
    name: str,
    material: str | None = None,
    lot: str | None = None,
    *,
    customer: str | None = None,
    notes: str | None = None,
) -> Specimen:
    """It is known by its name, material and lot together. None leaves a detail as it is, and "" clears it."""
    name, material, lot = required(name, "specimen's name"), tidy(material), tidy(lot)
    with writing() as session:
        file_lineage(session, material, lot)
        specimen = filed(session, Specimen, name=name, material=material, lot=lot)
        given = {"customer": customer, "notes": notes}
        amended = {key: text or None for key, text in given.items() if text is not None}
        log.change(session, specimen, subject_of(specimen), **amended)
        return specimen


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
