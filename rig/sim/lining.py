"""A simulated dry lining: its friction, its memory of heat, and its wear."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analysis.fitted_range import FittedRange
from analysis.heat_balance import HEAT_CAPACITY
from analysis.models.kinds import DENSITY, WEAR_PER_ENERGY
from labstore.errors import InputError, suggestion
from labstore.kinds import POWER, Kind, Shown
from labstore.tomlfile import Duration, Temperature, TemperatureDifference, TomlTable, load, quantity
from rig.sim.machine import lagged

REFERENCE_TEMPERATURE = 100.0  # °C
REFERENCE_PRESSURE = 1.034e6  # Pa
REFERENCE_SPEED = 6.1  # m/s
BEDDING_WORK = 4e8  # J/m² of lining, after which bedding is 63 % done
CURING_TIME = 300.0  # s at the fade temperature, after which curing is 63 % done

_CONDUCTANCE = Kind("cooling", "W/K", Shown("W/K"), Shown("W/K"))
_FOLDER = Path(__file__).with_name("linings")


class Thermal(TomlTable):
    """The drum or disc of one kind of machine, as a single body. Other machines ignore it."""

    machine: Literal["chase", "dyno"]
    heat_capacity: Annotated[float, quantity(HEAT_CAPACITY)] = Field(ge=10)
    cooling: Annotated[float, quantity(_CONDUCTANCE)] = Field(gt=0)  # with the air on
    still_air_cooling: Annotated[float, quantity(_CONDUCTANCE), Field(gt=0)] | None = None
    heater_power: Annotated[float, quantity(POWER), Field(gt=0)] | None = None


class Lining(TomlTable):
    """A material file. `mu` holds when bedded and unfaded, at the reference conditions above."""

    name: str
    mu: float = Field(gt=0)
    rise_per_100_K: float = 0.0  # as a share of mu, before any fade
    fade_depth: float = Field(default=0.0, ge=0, lt=1)  # the share of mu that is lost when fully faded
    fade_temperature: Temperature = 1000.0  # where half of that is lost, once cured
    fade_width: TemperatureDifference = Field(default=25.0, gt=0)
    green_fade_shift: TemperatureDifference = 0.0  # an uncured lining fades this much sooner
    recovery_time: Duration = Field(default=0.0, ge=0)  # how long the faded film outlasts the heat
    unbedded_loss: float = Field(default=0.0, ge=0, lt=1)
    pressure_exponent: float = 0.0
    speed_exponent: float = 0.0
    wear_per_energy: Annotated[float, quantity(WEAR_PER_ENERGY)] = Field(default=0.0, ge=0)  # 0: not known
    wear_doubling: TemperatureDifference = Field(default=math.inf, ge=5)  # wear doubles with each such rise
    density: Annotated[float, quantity(DENSITY)] = Field(default=0.0, ge=0)  # 0: not known
    thermal: Thermal | None = None
    fitted: FittedRange | None = None  # what a twin's test went through

    @model_validator(mode="after")
    def _whole_fade(self) -> Self:
        if self.fade_depth and not {"fade_temperature", "fade_width"} <= self.model_fields_set:
            raise InputError("a fade_depth needs a fade_temperature and a fade_width. Add them.")
        return self

    def thermal_of(self, machine: str) -> Thermal | None:
        return self.thermal if self.thermal and self.thermal.machine == machine else None


def built_in_linings() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_lining(name: str) -> Lining:
    """A built-in lining, or a material file."""
    if name in built_in_linings():
        return load(Lining, _FOLDER / f"{name}.toml")
    if not Path(name).is_file():
        raise InputError(
            f'There is no lining or material file "{name}". {suggestion(name, built_in_linings())}'
        )
    return load(Lining, Path(name))


class LiningState:
    """One specimen of a lining, with what has happened to it so far."""

    def __init__(self, lining: Lining, area: float) -> None:
        self.lining = lining
        self.area = area
        self.bedded = 0.0
        self.cured = 0.0  # resin that has been driven off for good
        self.faded = 0.0  # the slippery film of decomposed resin, which comes and goes
        self.worn_volume = 0.0

    def mu(self, temperature: float, force: float, sliding_speed: float) -> float:
        lining = self.lining
        # The power laws are cut off, or they would run to infinity at rest and at no load.
        pressure = max(force / self.area / REFERENCE_PRESSURE, 0.05)
        speed = max(sliding_speed / REFERENCE_SPEED, 0.05)
        return (
            lining.mu
            * (1 + lining.rise_per_100_K * (temperature - REFERENCE_TEMPERATURE) / 100)
            * (1 - lining.fade_depth * self.faded)
            * (1 - lining.unbedded_loss * (1 - self.bedded))
            * math.pow(pressure, lining.pressure_exponent)
            * math.pow(speed, lining.speed_exponent)
        )

    def advance(self, interval: float, temperature: float, friction_power: float) -> None:
        lining = self.lining
        onset = lining.fade_temperature - lining.green_fade_shift * (1 - self.cured)
        film = 0.5 + 0.5 * math.tanh((temperature - onset) / (2 * lining.fade_width))  # the logistic curve
        if film < self.faded and lining.recovery_time:
            film = lagged(self.faded, film, interval, lining.recovery_time)
        self.faded = film
        curing = math.exp(min((temperature - lining.fade_temperature) / 60, 5.0))
        self.cured = lagged(self.cured, 1.0, interval * curing, CURING_TIME)
        work = friction_power * interval
        self.bedded = lagged(self.bedded, 1.0, work / self.area, BEDDING_WORK)
        doublings = (temperature - REFERENCE_TEMPERATURE) / lining.wear_doubling
        self.worn_volume += lining.wear_per_energy * work * 2**doublings
