"""The conditions that a twin's test went through, as the `[fitted]` table of its material file."""

from typing import Self

from pydantic import model_validator

from labstore.errors import InputError
from labstore.tomlfile import Pressure, Temperature, TomlTable, Velocity


class FittedRange(TomlTable):
    """The lowest and the highest of each. A test that did not tell one leaves it out."""

    temperature: tuple[Temperature, Temperature]
    pressure: tuple[Pressure, Pressure] | None = None
    sliding_speed: tuple[Velocity, Velocity] | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for name, ends in self:
            if ends and ends[0] > ends[1]:
                raise InputError(f"{name} should give the lowest first.")
        return self

    def record(self) -> dict[str, tuple[float, float] | None]:
        """For the manifest of a simulated run."""
        return {
            "temperature_degC": self.temperature,
            "pressure_Pa": self.pressure,
            "sliding_speed_m_per_s": self.sliding_speed,
        }
