"""The setup file: what a data file cannot say about itself."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    StrictInt,
    field_validator,
    model_validator,
)

from labstore.errors import InputError
from labstore.roles import Role
from labstore.tomlfile import Area, Frequency, Inertia, Length, Pressure, TomlTable
from labstore.units import parse


class ColumnChoice(TomlTable):
    """A column by heading or by position, counted from 1, and its unit where the file gives none."""

    column: str | StrictInt
    unit: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_column(cls, data: Any) -> Any:
        return data if isinstance(data, Mapping | ColumnChoice) else {"column": data}


class FileOptions(TomlTable):
    """How a data file is written, where the file itself does not show it."""

    sheet: str | StrictInt | None = None  # a workbook's, by name or counted from 1
    separator: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_lines: int = Field(default=0, ge=0)
    sample_rate: Annotated[Frequency, Field(gt=0)] | None = None  # for a log with no time
    missing: list[str | float] = Field(default_factory=list)  # what the machine writes for "no value"

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text".decode(name or "utf-8", errors="replace")
        except (LookupError, ValueError) as error:
            raise InputError(f'"{name}" is not known. Use one such as "utf-8" or "cp1251".') from error
        return name


class Actuator(TomlTable):
    """The pistons that turn a line pressure into the force on one pad, shoe or pack."""

    piston_diameter: Annotated[Length, Field(gt=0)] | None = None
    piston_area: Annotated[Area, Field(gt=0)] | None = None
    pistons: int = Field(default=1, ge=1)
    threshold_pressure: Pressure = Field(default=0.0, ge=0)  # spent on return springs and seals

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.piston_diameter is None) == (self.piston_area is None):
            raise InputError("give either piston_diameter or piston_area.")
        return self

    @property
    def area(self) -> float:
        return self.pistons * (self.piston_area or math.pi / 4 * (self.piston_diameter or 0.0) ** 2)


class Specimen(TomlTable):
    name: str | None = None
    material: str | None = None
    lot: str | None = None
    customer: str | None = None
    notes: str | None = None


class Setup(TomlTable):
    procedure: str | None = None
    inertia: Annotated[Inertia, Field(gt=0)] | None = None
    sliding_radius: Annotated[Length, Field(gt=0)] | None = None  # turns a speed into a sliding speed
    rolling_radius: Annotated[Length, Field(gt=0)] | None = None  # turns a speed into a vehicle's speed
    file: FileOptions = Field(default_factory=FileOptions)
    channels: dict[Role, ColumnChoice] = Field(default_factory=dict)
    constants: dict[Role, float] = Field(default_factory=dict)
    brake: dict[str, Any] | None = None  # checked by the brake's model
    actuator: Actuator | None = None
    prediction: dict[str, Any] | None = None  # checked by the comparison of model and measurement
    uncertainty: dict[str, Any] | None = None  # checked by the uncertainty budget
    specimen: Specimen = Field(default_factory=Specimen)
    parameters: dict[str, str | int | float | bool] = Field(default_factory=dict)  # checked by the procedure
    measurements: dict[str, str | list[str]] = Field(default_factory=dict)

    _typed: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def typed(self) -> dict[str, Any]:
        """The tables as they were written, units and all."""
        return self._typed

    @property
    def reference(self) -> str | None:
        """The other test that the prediction takes its mu from."""
        name = (self.prediction or {}).get("run")
        return name if isinstance(name, str) and name else None

    @model_validator(mode="wrap")
    @classmethod
    def _remember_typed(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        setup = validate(data)
        if isinstance(data, Mapping):
            setup._typed = dict(data)
        return setup

    @field_validator("constants", mode="before")
    @classmethod
    def _constants_in_si(cls, constants: Any) -> Any:
        if not isinstance(constants, Mapping):
            return constants
        if fixed := {Role.TIME, Role.SECTION} & set(constants):
            raise InputError(f"{fixed.pop()} cannot be a constant. Name its column under [channels].")
        known = set(Role)
        return {
            role: parse(text, Role(role).kind) if role in known else 0 for role, text in constants.items()
        }


def merge_setups(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Lay one setup over another. A brake or an actuator is replaced whole: their keys belong together."""
    merged = {**base, **over}
    for table in ("file", "channels", "constants", "specimen", "parameters", "measurements"):
        if isinstance(base.get(table), Mapping) and isinstance(over.get(table), Mapping):
            merged[table] = {**base[table], **over[table]}
    return merged
