"""Stored calibrations. None is ever changed: a mistaken one is withdrawn and entered again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from sqlmodel import Session, col, select

from labstore.catalogue import log
from labstore.catalogue.database import reading, writing
from labstore.catalogue.filing import required, tidy
from labstore.catalogue.sensors import file_sensor, fit_sensor
from labstore.catalogue.tables import Calibration, Sensor, Withdrawal
from labstore.errors import InputError
from labstore.roles import Role

_OLDEST_FIRST = (col(Calibration.calibrated_on), col(Calibration.id))
_LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Standing:
    calibration: Calibration
    state: str  # valid, expired, replaced or withdrawn

    @property
    def in_force(self) -> bool:
        return self.state in ("valid", "expired")


def store_calibration(calibration: Calibration) -> Calibration:
    """It also says which sensor the input now has, unless a later calibration has said so already."""
    with writing() as session:
        sensor = file_sensor(session, calibration.sensor, Role(calibration.role))
        calibration.sensor, calibration.rig = sensor.name, required(calibration.rig, "rig's name")
        later = [
            other
            for other in _in_force(session, None)
            if other.calibrated_on > calibration.calibrated_on
            and (
                other.sensor == sensor.name
                or (other.rig, other.input) == (calibration.rig, calibration.input)
            )
        ]
        if later:
            raise InputError(
                f"Calibration {later[0].id} of {later[0].sensor}, dated {later[0].calibrated_on}, is "
                "later than this one, which would never be used. Check the date, or withdraw that one."
            )
        fit_sensor(session, sensor, calibration.rig, calibration.input)
        session.add(calibration)
        session.flush()
        told = calibration.model_dump(
            include={"sensor", "rig", "input", "certificate", "calibrated_by", "due_on"}
        )
        log.note(session, "added", f"calibration {calibration.id}", **told)
        return calibration


def withdraw_calibration(calibration_id: int, reason: str) -> Calibration:
    """The sensor's earlier calibration on that input, if it has one, is in force again."""
    reason = required(reason, "reason")
    with writing() as session:
        calibration = _find(session, calibration_id)
        if session.get(Withdrawal, calibration_id):
            raise InputError(f"Calibration {calibration_id} has been withdrawn already.")
        session.add(Withdrawal(calibration_id=calibration_id, reason=reason))
        log.note(session, "withdrawn", f"calibration {calibration_id}", reason=reason)
        return calibration


def find_calibration(calibration_id: int) -> Calibration:
    with reading() as session:
        return _find(session, calibration_id)


def calibrations_in_force(rig: str | None = None) -> Sequence[Calibration]:
    """The latest of each sensor that is fitted, even if it has expired."""
    with reading() as session:
        return _in_force(session, tidy(rig))


def calibration_history(today: date, rig: str | None = None) -> list[Standing]:
    """The one that is due first comes first."""
    query = select(Calibration).order_by(col(Calibration.due_on), col(Calibration.id))
    with reading() as session:
        rows = session.exec(query.filter_by(rig=tidy(rig)) if rig else query).all()
        states = dict.fromkeys(session.exec(select(Withdrawal.calibration_id)), "withdrawn")
        states |= {c.id: "expired" if c.due_on < today else "valid" for c in _in_force(session, None)}
    return [Standing(row, states.get(row.id, "replaced")) for row in rows]


def _find(session: Session, calibration_id: int) -> Calibration:
    calibration = session.get(Calibration, calibration_id) if 0 < calibration_id <= _LARGEST_ID else None
    if calibration is None:
        raise InputError(f"There is no calibration {calibration_id}. `calibration list --all` shows them.")
    return calibration


def _in_force(session: Session, rig: str | None) -> list[Calibration]:
    query = (
        select(Calibration)
        .join(Sensor, col(Sensor.name) == Calibration.sensor)
        .where(Sensor.rig == Calibration.rig, Sensor.input == Calibration.input)
        .where(col(Calibration.id).not_in(select(Withdrawal.calibration_id)))
        .order_by(*_OLDEST_FIRST)
    )
    rows = session.exec(query.where(Calibration.rig == rig) if rig else query)
    return list({calibration.sensor: calibration for calibration in rows}.values())
