"""The catalogue's tables. A change here needs a migration, and a test holds the two together."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import JSON, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from labstore.catalogue.columns import Moment, Words, now
from labstore.catalogue.locating import folder_at


def _text(**options: Any) -> Any:
    return Field(sa_type=Words, **options)


def _optional_text(**options: Any) -> Any:
    return Field(default=None, sa_type=Words, **options)


def _serial() -> Any:
    return Field(default=None, primary_key=True)


def _moment() -> Any:
    return Field(default_factory=now, sa_type=Moment)


class Material(SQLModel, table=True):
    name: str = _text(primary_key=True)


class Lot(SQLModel, table=True):
    id: int = _serial()
    name: str = _text(index=True)
    material: str | None = _optional_text(foreign_key="material.name")


class Specimen(SQLModel, table=True):
    id: int = _serial()
    name: str = _text(index=True)
    material: str | None = _optional_text(foreign_key="material.name")
    lot: str | None = _optional_text()
    customer: str | None = _optional_text()
    notes: str | None = _optional_text()


class Rig(SQLModel, table=True):
    name: str = _text(primary_key=True)


class Sensor(SQLModel, table=True):
    """A sensor, and the input of the rig that it is fitted to, if any."""

    __table_args__ = (UniqueConstraint("rig", "input", name="one_sensor_to_an_input"),)

    name: str = _text(primary_key=True)
    role: str = _text()
    rig: str | None = _optional_text(foreign_key="rig.name")
    input: str | None = _optional_text()


class Calibration(SQLModel, table=True):
    """Of a whole chain: this sensor, on this input, wired and scaled so. Values are in SI."""

    id: int = _serial()
    sensor: str = _text(foreign_key="sensor.name", index=True)
    role: str = _text()
    rig: str = _text(foreign_key="rig.name")
    input: str = _text()
    wiring: dict[str, Any] = Field(sa_type=JSON)  # the input's table in the rig file
    certificate: str = _text()
    calibrated_on: date
    due_on: date
    calibrated_by: str | None = _optional_text()
    indicated: list[float] = Field(sa_type=JSON)
    reference: list[float] = Field(sa_type=JSON)
    coefficients: list[float] = Field(sa_type=JSON)
    relative_uncertainty: float
    absolute_uncertainty: float
    coverage_factor: float


class Withdrawal(SQLModel, table=True):
    """A calibration that is no longer to be used. The calibration itself is never changed."""

    calibration_id: int = Field(foreign_key="calibration.id", primary_key=True)
    reason: str = _text()


class ProcedureCheck(SQLModel, table=True):
    """The lab's word that a procedure, exactly as it then was, agrees with its licensed copy."""

    __tablename__ = "procedure_check"

    id: int = _serial()
    procedure: str = _text()
    fingerprint: str = _text()
    settings: dict[str, str] = Field(sa_type=JSON)
    edition: str = _text()
    checked_by: str = _text()
    checked_on: date


# From the one that commonly leaves the fewest runs to the one that leaves the most.
RUN_FILTERS = ("specimen", "lot", "material", "operator", "rig", "procedure", "status", "origin")


class Run(SQLModel, table=True):
    """An index entry for a recording, which holds the truth. Each filter has an index in listing order."""

    __table_args__ = (
        Index("run_by_start", "started", "id"),
        *(Index(f"run_by_{name}", name, "started", "id") for name in RUN_FILTERS),
    )

    id: str = _text(primary_key=True)
    started: datetime = _moment()
    procedure: str | None = _optional_text()
    origin: str = _text()
    status: str = _text()
    operator: str | None = _optional_text()
    rig: str | None = _optional_text(foreign_key="rig.name")
    material: str | None = _optional_text(foreign_key="material.name")
    lot: str | None = _optional_text()
    specimen: str | None = _optional_text()
    location: str = _text()
    sha256: str | None = _optional_text()  # once it is sealed
    conformance: str | None = _optional_text()
    headline: str | None = _optional_text()
    words: str = _text(default="")  # what a search looks through, in folded case

    @property
    def folder(self) -> Path:
        return folder_at(self.location, self.id)


class RunResults(SQLModel, table=True):
    """Apart from the run, because they can be large and a listing needs none of them."""

    __tablename__ = "run_results"

    run_id: str = _text(foreign_key="run.id", primary_key=True)
    results: dict[str, Any] = Field(sa_type=JSON)


class Measurement(SQLModel, table=True):
    id: int = _serial()
    specimen_id: int = Field(foreign_key="specimen.id", index=True)
    run_id: str | None = _optional_text(foreign_key="run.id", index=True)
    name: str = _text()
    values: list[float] = Field(sa_type=JSON)
    unit: str = _text()
    taken: datetime = _moment()
    taken_by: str | None = _optional_text()


class Specification(SQLModel, table=True):
    name: str = _text(primary_key=True)
    version: int = Field(primary_key=True)
    text: str = _text()
    sha256: str = _text()
    stored: datetime = _moment()


class Report(SQLModel, table=True):
    """An issued report. It is superseded once a later revision of its year and serial exists."""

    __table_args__ = (UniqueConstraint("year", "serial", "revision", name="one_report_to_a_number"),)

    number: str = _text(primary_key=True)
    year: int
    serial: int
    revision: int
    kind: str = _text()
    title: str = _text()
    issued: datetime = _moment()
    approver: str | None = _optional_text()
    replaces: str | None = _optional_text(index=True)
    reason: str | None = _optional_text()
    signed: bool
    sha256: str = _text(index=True)


class ReportFile(SQLModel, table=True):
    __tablename__ = "report_file"

    number: str = _text(foreign_key="report.number", primary_key=True)
    pdf: bytes


class ReportSource(SQLModel, table=True):
    __tablename__ = "report_source"

    number: str = _text(foreign_key="report.number", primary_key=True)
    position: int = Field(primary_key=True)
    run_id: str | None = _optional_text(index=True)
    location: str = _text()
    sha256: str = _text()


class LogEntry(SQLModel, table=True):
    __tablename__ = "log_entry"

    id: int = _serial()
    at: datetime = _moment()
    account: str = _text()  # user@computer
    person: str | None = _optional_text()
    action: str = _text()
    subject: str = _text(index=True)
    details: dict[str, Any] = Field(sa_type=JSON)
