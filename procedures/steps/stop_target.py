"""What a stop is asked to do: stated in a vehicle's or a shaft's terms, and stored as an `Expected`."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Self

from labstore.errors import InputError
from labstore.kinds import ACCELERATION, ROTATION, VELOCITY, Kind, Shown
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.units import Quantity, is_unit, split_quantity
from procedures.expected import Expected, Tolerances
from procedures.steps.base import Amount, si

VEHICLE_SPEED = Kind("vehicle speed", "m/s", Shown("km/h", 1), Shown("mph", 1), VELOCITY.spellings)
LINE_PRESSURE = Kind("pressure", "Pa", Shown("bar", 1), Shown("psi", 0), Role.PRESSURE.kind.spellings)
DECELERATION = replace(ACCELERATION, name="deceleration")

STOP = "stop"


@dataclass(frozen=True)
class StopTolerances:
    level: float = 0.05  # share of the pressure, torque or deceleration
    speed: float = 0.03  # share of the initial speed, at the start and at the end
    temperature: float = 5.0  # K
    time: float = 1.0  # s


@dataclass(frozen=True, kw_only=True)
class StopTarget:
    """One of the pressure, the torque and the deceleration is set. The names are stored in recordings."""

    initial_speed: float  # in m/s where `is_vehicle_speed`, and else in rad/s
    final_speed: float
    is_vehicle_speed: bool
    pressure_Pa: float | None = None
    torque_Nm: float | None = None
    deceleration_m_s2: float | None = None
    pressure_limit_Pa: float | None = None
    lowest_pressure_Pa: float | None = None  # the audit accepts any pressure from this to the limit
    start_temperature_degC: float | None = None
    cycle_time_s: float | None = None
    modulation_Hz: float | None = None
    modulation_depth: float | None = None
    tolerances: StopTolerances = StopTolerances()

    @property
    def speed_kind(self) -> Kind:
        return VEHICLE_SPEED if self.is_vehicle_speed else ROTATION

    @property
    def level(self) -> Quantity:
        if self.pressure_Pa:
            return Quantity(self.pressure_Pa, LINE_PRESSURE)
        if self.torque_Nm:
            return Quantity(self.torque_Nm, Role.TORQUE.kind)
        return Quantity(self.deceleration_m_s2 or 0.0, DECELERATION)

    @property
    def pressure_range(self) -> tuple[float, float]:
        """The lowest and the highest pressure that a stop under pressure control may be made at."""
        if self.lowest_pressure_Pa and self.pressure_limit_Pa:
            return self.lowest_pressure_Pa, self.pressure_limit_Pa
        return self.level.value, self.level.value

    def shaft_speeds(self, setup: Setup) -> tuple[float, float]:
        radius = _rolling_radius(setup) if self.is_vehicle_speed else 1.0
        return self.initial_speed / radius, self.final_speed / radius

    def torque(self, setup: Setup) -> float | None:
        """The torque to hold, or None under pressure control."""
        if self.deceleration_m_s2 is None:
            return self.torque_Nm
        if setup.inertia is None:
            raise InputError('a deceleration needs the inertia. Add inertia = "60 kg*m^2" to the setup.')
        return setup.inertia * self.deceleration_m_s2 / _rolling_radius(setup)

    def as_expected(self) -> Expected:
        own = asdict(self)
        tolerances = {f"tolerance_{name}": value for name, value in own.pop("tolerances").items()}
        figures = tuple((name, float(v)) for name, v in (own | tolerances).items() if v is not None)
        role = Role.PRESSURE if self.pressure_Pa else Role.TORQUE
        level = self.pressure_Pa or self.torque_Nm or 0.0
        return Expected(role, level, None, tolerances=Tolerances(), kind=STOP, figures=figures)

    @classmethod
    def from_expected(cls, expected: Expected) -> Self:
        figures = dict(expected.figures)
        tolerances = {field.name: figures.pop(f"tolerance_{field.name}") for field in fields(StopTolerances)}
        is_vehicle_speed = bool(figures.pop("is_vehicle_speed"))
        return cls(**figures, is_vehicle_speed=is_vehicle_speed, tolerances=StopTolerances(**tolerances))


def speed_of(amount: Amount, name: str) -> Quantity:
    """A vehicle's speed or a shaft's, as its unit says.

    >>> print(speed_of("50 mph", "speed"), speed_of("600 1/min", "speed"), sep="; ")
    80.5 km/h; 600 rpm
    """
    unit = amount.kind.unit if isinstance(amount, Quantity) else split_quantity(str(amount))[1]
    kind = ROTATION if is_unit(unit, ROTATION) else VEHICLE_SPEED
    return Quantity(si(amount, kind, name), kind)


def _rolling_radius(setup: Setup) -> float:
    if setup.rolling_radius is None:
        raise InputError(
            "a vehicle's speed or deceleration needs the rolling radius. "
            'Add rolling_radius = "310 mm" to the setup.'
        )
    return setup.rolling_radius
