"""The clutch pack and its piston, as far as a setup describes them. What it leaves out is NaN."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.models.brakes import Brake, brake_from
from labstore.roles import Role
from labstore.setupfile import Actuator, Setup
from labstore.signals import Signals
from labstore.units import Floats


@dataclass(frozen=True)
class Pack:
    brake: Brake | None
    actuator: Actuator | None
    inertia: float

    @classmethod
    def of(cls, setup: Setup) -> "Pack":
        brake = brake_from(setup.brake, "setup file") if setup.brake else None
        return cls(brake, setup.actuator, setup.inertia or math.nan)

    @property
    def radius(self) -> float:
        return self.brake.friction_radius if self.brake else math.nan

    @property
    def area(self) -> float:
        """Of all the rubbing faces."""
        return (self.brake.lining_area if self.brake else None) or math.nan

    @property
    def faces(self) -> int:
        return getattr(self.brake, "faces", 1)

    def force(self, signals: Signals) -> Floats:
        """The axial force: as logged, or else from the pressure on the piston."""
        if Role.NORMAL_FORCE in signals:
            return signals[Role.NORMAL_FORCE]
        if self.actuator and Role.PRESSURE in signals:
            return (signals[Role.PRESSURE] - self.actuator.threshold_pressure) * self.actuator.area
        return np.full(len(signals), np.nan)

    def mu(self, torque: Floats, force: Floats) -> Floats:
        return self.brake.mu(torque, force) if self.brake else np.full(len(torque), np.nan)

    def apply_pressure(self, lining_pressure: float) -> float:
        """The pressure on the piston that puts a mean pressure on the lining."""
        if not self.actuator:
            return math.nan
        force = lining_pressure * self.area / self.faces
        return force / self.actuator.area + self.actuator.threshold_pressure
