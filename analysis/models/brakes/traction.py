"""Rolling friction drives, whose `torque` is the most that the driven shaft can get (Orthwein, ch. 10)."""

import math
from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from analysis.models.brakes.base import Brake
from analysis.models.figures import Figure
from analysis.models.keys import Key
from labstore.errors import InputError
from labstore.kinds import ANGLE, FORCE, LENGTH, RATIO, TORQUE
from labstore.units import Floats


class FrictionWheel(Brake):
    title = "Friction wheel drive"
    force_is = "pressing the wheel on the disc"
    equations: ClassVar[tuple[str, ...]] = (
        "T = µ N r_2 at the output, and µ N r_1 at the input",
        "ω_2 / ω_1 = r_1 / r_2",
    )

    driver_radius: Annotated[float, Key(LENGTH, "Radius of the driver at the middle of the contact", "r_1")]
    driven_radius: Annotated[float, Key(LENGTH, "Radius of the driven member there", "r_2")]
    track_width: Annotated[
        float, Key(LENGTH, "Spread of the driver's radius across the contact", "w", least=0)
    ] = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.track_width >= 2 * self.driver_radius:
            raise InputError("track_width must be less than twice driver_radius.")
        return self

    @property
    def friction_radius(self) -> float:
        return self.driven_radius

    @property
    def _normal_per_force(self) -> float:
        return 1.0

    def _torque_per_force(self, mu: Any) -> Any:
        return mu * self._normal_per_force * self.driven_radius

    def _mu_at(self, torque_per_force: Floats) -> Any:
        return torque_per_force / (self._normal_per_force * self.driven_radius)

    def details(self, mu: float, force: float) -> list[Figure]:
        normal, ratio = force * self._normal_per_force, self.driver_radius / self.driven_radius
        scrub = self.track_width / (2 * self.driven_radius)
        return [
            Figure("normal_force", normal, FORCE),
            Figure("input_torque", mu * normal * self.driver_radius, TORQUE),
            Figure("speed_ratio", ratio, RATIO, "output over input"),
            Figure("least_speed_ratio", ratio - scrub, RATIO, "rolling at the contact's inner edge"),
            Figure("greatest_speed_ratio", ratio + scrub, RATIO, "rolling at its outer edge"),
        ]


class ConeDrive(FrictionWheel):
    title = "Friction cone drive"
    force_is = "along the driving cone's shaft"
    equations = ("N = F / sin φ, since the bearings take the rest", *FrictionWheel.equations)

    half_angle: Annotated[float, Key(ANGLE, "Half angle of the driving cone", "φ", most=math.pi / 2)]

    @property
    def _normal_per_force(self) -> float:
        return 1 / math.sin(self.half_angle)
