"""A setup file's `[prediction]` table: the figures that do not come from the test that is judged."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from analysis.heat_balance import HEAT_CAPACITY
from analysis.models.kinds import DENSITY, STRESS, WEAR_PER_ENERGY
from labstore.errors import InputError
from labstore.kinds import PERCENT
from labstore.setupfile import Setup
from labstore.tomlfile import (
    Area,
    Duration,
    Length,
    Temperature,
    TemperatureDifference,
    TomlTable,
    quantity,
    validate,
)

ROOM_TEMPERATURE = 23.0  # °C, where the ambient temperature is neither logged nor given

Share = Annotated[float, quantity(PERCENT), Field(gt=0, le=1)]


class Prediction(TomlTable):
    mu: tuple[Annotated[float, Field(gt=0, le=1.5, strict=True)], ...] = ()
    temperatures: tuple[Temperature, ...] = ()  # one for each mu, where the datasheet gives a curve
    datasheet: str | None = None
    section: str | None = None
    run: str | None = None
    tolerance: Share = 0.10
    temperature_tolerance: TemperatureDifference = Field(default=10.0, gt=0)
    wear_tolerance: Share = 0.30
    heat_capacity: Annotated[float, quantity(HEAT_CAPACITY), Field(gt=0)] | None = None
    cooling_time_constant: Annotated[Duration, Field(gt=0)] | None = None
    ambient_temperature: Temperature | None = None
    wear_per_energy: Annotated[float, quantity(WEAR_PER_ENERGY), Field(gt=0)] | None = None
    wear_doubling: Annotated[TemperatureDifference, Field(ge=5)] | None = None
    contact_area: Annotated[Area, Field(gt=0)] | None = None
    density: Annotated[float, quantity(DENSITY), Field(gt=0)] | None = None
    hardness: Annotated[float, quantity(STRESS), Field(gt=0)] | None = None
    usable_thickness: Annotated[Length, Field(gt=0)] | None = None

    @field_validator("mu", mode="before")
    @classmethod
    def _one_or_many(cls, mu: Any) -> Any:
        return mu if isinstance(mu, list | tuple) else [mu]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(given := [key for key in ("mu", "section", "run") if getattr(self, key)]) > 1:
            raise InputError(f"mu can have only one source. Keep one of {' and '.join(given)}.")
        if (len(self.mu) > 1 or self.temperatures) and len(self.mu) != len(self.temperatures):
            raise InputError("give one of the temperatures for each mu.")
        if sorted(set(self.temperatures)) != list(self.temperatures):
            raise InputError("put the temperatures in rising order, each once.")
        return self

    @property
    def names_mu(self) -> bool:
        return bool(self.mu or self.section or self.run)

    @property
    def asks_for_comparison(self) -> bool:
        return self.names_mu or bool(
            {"tolerance", "heat_capacity", "wear_per_energy"} & self.model_fields_set
        )


def prediction_of(setup: Setup, place: object = "setup file") -> Prediction:
    return validate(Prediction, setup.prediction or {}, place, "prediction")
