"""Rigs, and the sensors that are fitted to them."""

from collections.abc import Sequence

from sqlmodel import Session, select

from labstore.catalogue import log
from labstore.catalogue.database import reading
from labstore.catalogue.filing import filed, required, subject_of
from labstore.catalogue.tables import Rig, Sensor
from labstore.errors import InputError
from labstore.roles import Role


def list_sensors() -> Sequence[Sensor]:
    with reading() as session:
        return session.exec(select(Sensor).order_by(Sensor.name)).all()


def file_sensor(session: Session, name: str, role: Role) -> Sensor:
    name = required(name, "sensor's name")
    sensor = session.get(Sensor, name) or filed(session, Sensor, name=name, role=role.value)
    if Role(sensor.role).kind is not role.kind:
        raise InputError(
            f'The sensor "{name}" is on record as measuring {Role(sensor.role).kind.name}, '
            f"not {role.kind.name}. Give this one a name of its own."
        )
    return sensor


def fit_sensor(session: Session, sensor: Sensor, rig: str, input_name: str) -> None:
    """The sensor leaves its last place, and takes that of any other on this input."""
    filed(session, Rig, name=rig)
    other = session.exec(select(Sensor).filter_by(rig=rig, input=input_name)).first()
    if other and other.name != sensor.name:
        log.change(session, other, subject_of(other), rig=None, input=None)
        session.flush()
    log.change(session, sensor, subject_of(sensor), rig=rig, input=input_name)
