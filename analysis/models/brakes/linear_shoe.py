"""Drum brakes whose shoes move along a radius, or rock on a central pivot (Orthwein, ch. 4)."""

import math
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.base import PROFILE_POINTS, Brake, Distribution
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below, require_together
from labstore.errors import InputError
from labstore.exhibits import Scale
from labstore.kinds import ANGLE, COUNT, FORCE, LENGTH
from labstore.units import Floats


class LinearShoe(Brake):
    title = "Linearly acting shoe brake"
    force_is = "on one shoe"
    equations = (
        "p = p_max cos θ, and F = p_max w r (φ + sin φ) / 2",
        "T = n µ F R_0, where R_0 = 4 r sin(φ / 2) / (φ + sin φ) is the pivot that friction does not tip",
        "A supported internal shoe is self-locking unless R (sin α + µ cos α) > µ R_0",
    )
    locking_keys = "support_radius or support_angle"

    drum_radius: Annotated[float, Key(LENGTH, "Radius of the drum", "r")]
    width: Annotated[float, Key(LENGTH, "Width of the lining", "w")]
    angle: Annotated[float, Key(ANGLE, "Arc of one lining", "φ", most=math.pi)]
    shoes: Annotated[int, Key(COUNT, "Number of shoes", "n")]
    support_radius: Annotated[
        float | None, Key(LENGTH, "From the drum's centre to an internal shoe's support", "R")
    ] = None
    support_angle: Annotated[
        float | None, Key(ANGLE, "From that support to the middle of the lining", "α", most=math.pi / 2)
    ] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.require_room()
        require_together(self, "support_radius", "support_angle")
        require_below(self, "support_radius", "drum_radius")
        return self

    def require_room(self) -> None:
        if self.shoes * self.angle > math.tau * (1 + 1e-9):
            raise InputError(f"{self.shoes} shoes of this angle overlap. Lower shoes or angle.")

    @cached_property
    def balanced_pivot_radius(self) -> float:
        return 4 * self.drum_radius * math.sin(self.angle / 2) / (self.angle + math.sin(self.angle))

    @property
    def friction_radius(self) -> float:
        return self.drum_radius

    @property
    def lining_area(self) -> float:
        return self.shoes * self.angle * self.drum_radius * self.width

    @cached_property
    def locking_mu(self) -> float:
        if not (self.support_radius and self.support_angle):
            return math.inf
        friction_arm = self.balanced_pivot_radius - self.support_radius * math.cos(self.support_angle)
        return self.support_radius * math.sin(self.support_angle) / friction_arm

    def _torque_per_force(self, mu: Any) -> Any:
        return self.shoes * self.balanced_pivot_radius * mu

    def _pressure_per_force(self, mu: Any) -> Any:
        return 2 / (self.drum_radius * self.width * (self.angle + math.sin(self.angle))) + 0 * mu

    def _mu_at(self, torque_per_force: Floats) -> Any:
        return torque_per_force / (self.shoes * self.balanced_pivot_radius)

    def distribution(self, mu: float, force: float) -> Distribution:
        angle = np.linspace(-self.angle / 2, self.angle / 2, PROFILE_POINTS)
        pressure = self.max_pressure(mu, force) * np.cos(angle)
        return Distribution(Scale("Angle from the middle", ANGLE), angle, {"": pressure})

    def details(self, mu: float, force: float) -> list[Figure]:
        figures = [
            Figure("balanced_pivot_radius", self.balanced_pivot_radius, LENGTH, "for an external shoe"),
            Figure("tangential_force", mu * force, FORCE, "on one shoe's pivot or support"),
        ]
        if self.support_angle:
            reach = math.sin(self.support_angle) + mu * math.cos(self.support_angle)
            least = mu * self.balanced_pivot_radius / reach
            figures.append(Figure("least_support_radius", least, LENGTH, "self-locking below this"))
        return figures
