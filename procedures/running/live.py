"""What a display shows of a run or a replay."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.models.brakes import Brake, brake_from
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.roles import Role
from labstore.setupfile import Actuator, Setup
from labstore.tomlfile import validate

LEAST_LOAD = 5.0  # N; below it, mu would be noise over noise
LEAST_PRESSURE = 20e3  # Pa beyond the actuator's threshold, likewise
LEAST_SPEED = 0.04  # rad/s


@dataclass(frozen=True)
class MuGauge:
    """Mu from a machine's readings. It is for the eye only: results come from the recording."""

    brake: Brake | None = None
    actuator: Actuator | None = None
    sliding_radius: float | None = None

    @classmethod
    def of(cls, tables: Mapping[str, Any]) -> "MuGauge":
        """From a run's setup. A fault in that must not stop a run or a replay, so it only blanks mu."""
        try:
            setup = validate(Setup, tables, "the setup")
            brake = brake_from(setup.brake, "the setup") if setup.brake else None
        except InputError:
            return cls()
        return cls(brake, setup.actuator, setup.sliding_radius)

    def read(self, readings: Mapping[Role, float]) -> float | None:
        if Role.MU in readings:
            return readings[Role.MU]
        load = self.load(readings)
        if not load >= LEAST_LOAD:
            return None
        if Role.FRICTION_FORCE in readings:
            return abs(readings[Role.FRICTION_FORCE]) / load
        # A brake or clutch that holds its shaft at rest carries less torque than it could.
        if Role.TORQUE not in readings or abs(readings.get(Role.SPEED, math.inf)) < LEAST_SPEED:
            return None
        torque = abs(readings[Role.TORQUE])
        if self.brake:
            return mu if math.isfinite(mu := self.brake.mu(torque, load)) else None
        return torque / self.sliding_radius / load if self.sliding_radius else None

    def serves(self, roles: Collection[Role | None]) -> bool:
        """Whether inputs with these roles give mu."""
        has_load = Role.NORMAL_FORCE in roles or (Role.PRESSURE in roles and self.actuator is not None)
        has_radius = self.brake is not None or self.sliding_radius is not None
        has_friction = Role.FRICTION_FORCE in roles or (Role.TORQUE in roles and has_radius)
        return Role.MU in roles or (has_load and has_friction)

    def load(self, readings: Mapping[Role, float]) -> float:
        if Role.NORMAL_FORCE in readings or not self.actuator:
            return readings.get(Role.NORMAL_FORCE, 0.0)
        pressing = readings.get(Role.PRESSURE, 0.0) - self.actuator.threshold_pressure
        return pressing * self.actuator.area if pressing >= LEAST_PRESSURE else 0.0


@dataclass(frozen=True)
class LiveState:
    time: float = 0.0
    section: str = ""
    step: Phrase = ""
    progress: float = 0.0
    time_left: float = 0.0  # s of test time, estimated
    readings: Mapping[Role, float] = field(default_factory=dict)
    gauge: MuGauge = MuGauge()
    paused: bool = False

    @property
    def mu(self) -> float | None:
        return self.gauge.read(self.readings)
