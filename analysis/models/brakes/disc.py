"""Plate clutches and caliper brakes (Orthwein, ch. 5). Their torque is proportional to mu."""

import math
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from analysis.models.brakes.annulus import (
    RING_EQUATIONS,
    Circle,
    Ring,
    Theory,
    best_inner_radius,
    smallest_outer_radius,
)
from analysis.models.brakes.base import Brake, Distribution
from analysis.models.figures import Figure
from analysis.models.keys import Key, given, require_below, require_one, require_together
from analysis.models.kinds import STIFFNESS
from labstore.errors import InputError
from labstore.kinds import ANGLE, AREA, COUNT, FORCE, LENGTH, RATIO, TORQUE
from labstore.units import Floats


class Plate(Brake):
    title = "Plate clutch or brake"
    force_is = "axial"
    equations: ClassVar[tuple[str, ...]] = (
        "T = n µ F r_f",
        *RING_EQUATIONS,
        "F = 2 π p_max r_i (r_o − r_i) run in, and F = π p_max (r_o² − r_i²) new",
    )

    inner_radius: Annotated[float, Key(LENGTH, "Inner radius of the lining", "r_i", least=0)]
    outer_radius: Annotated[float, Key(LENGTH, "Outer radius of the lining", "r_o")]
    faces: Annotated[int, Key(COUNT, "Rubbing faces: two for each friction plate", "n")]
    theory: Theory = "uniform_wear"
    springs: Annotated[int | None, Key(COUNT, "Springs that give the force")] = None
    spring_rate: Annotated[float | None, Key(STIFFNESS, "Rate of one spring", "k")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "inner_radius", "outer_radius")
        require_together(self, "springs", "spring_rate")
        _ = self.ring
        return self

    @cached_property
    def ring(self) -> Ring:
        return Ring(self.inner_radius, self.outer_radius, self.theory)

    @cached_property
    def friction_radius(self) -> float:
        return self.ring.moment(1) / self.ring.moment(0)

    @property
    def lining_area(self) -> float:
        return self.faces * self.ring.area

    def _torque_per_force(self, mu: Any) -> Any:
        return self.faces * self.friction_radius * mu

    def _pressure_per_force(self, mu: Any) -> Any:
        return 1 / self.ring.moment(0) + 0 * mu

    def _mu_at(self, torque_per_force: Floats) -> Any:
        return torque_per_force / (self.faces * self.friction_radius)

    def distribution(self, mu: float, force: float) -> Distribution:
        return self.ring.distribution(self.max_pressure(mu, force))

    def details(self, mu: float, force: float) -> list[Figure]:
        new = Ring(self.inner_radius, self.outer_radius, "uniform_pressure")
        per_radius = self.faces * mu * force
        return [
            Figure("new_torque", per_radius * new.moment(1) / new.moment(0), TORQUE, "uniform pressure"),
            Figure("run_in_torque", per_radius * self._run_in_radius, TORQUE, "uniform wear"),
            Figure("best_inner_radius", best_inner_radius(self.outer_radius), LENGTH, "most torque, run in"),
        ]

    def against_demand(self, mu: float, force: float, demand: float) -> list[Figure]:
        smallest = smallest_outer_radius(demand, mu, self.max_pressure(mu, force), self.faces)
        slipping = demand / (self.faces * mu * self._run_in_radius)
        figures = [
            Figure("run_in_safety_factor", force / slipping, RATIO),
            Figure("slipping_force", slipping, FORCE, "below this it slips, run in"),
            Figure("smallest_outer_radius", smallest, LENGTH, "for the design torque at this peak pressure"),
            Figure("smallest_inner_radius", best_inner_radius(smallest), LENGTH, "of that plate"),
        ]
        if self.springs and self.spring_rate:
            wear = max(force - slipping, 0) / (self.springs * self.spring_rate)
            figures.append(Figure("wear_until_slip", wear, LENGTH, "of all the faces together"))
        return figures

    @property
    def _run_in_radius(self) -> float:
        return (self.inner_radius + self.outer_radius) / 2


_PAD_KEYS = {
    None: ("pad_area",),
    "sector": ("inner_radius", "outer_radius", "angle"),
    "circular": ("outer_radius", "pad_diameter"),
}


class Caliper(Brake):
    title = "Caliper disc brake"
    force_is = "on one pad"
    equations = (
        "T = n µ F r_f, where F = ∫ p dA and r_f = ∫ p r dA / F over one pad",
        "Uniform wear: p = p_max r_i / r. Uniform pressure: p = p_max",
    )

    faces: Annotated[int, Key(COUNT, "Pads that rub: two for each caliper", "n")] = 2
    effective_radius: Annotated[float | None, Key(LENGTH, "Friction radius, in place of a pad", "r_f")] = None
    pad_area: Annotated[float | None, Key(AREA, "Area of one pad, with effective_radius", "A")] = None
    pad: Annotated[Literal["sector", "circular"] | None, Key(None, "Shape of the pad")] = None
    theory: Theory = "uniform_wear"
    inner_radius: Annotated[float | None, Key(LENGTH, "Inner radius of a sector pad", "r_i")] = None
    outer_radius: Annotated[float | None, Key(LENGTH, "Radius of the pad's outer edge", "r_o")] = None
    angle: Annotated[float | None, Key(ANGLE, "Arc of a sector pad", "θ", most=math.tau)] = None
    pad_diameter: Annotated[float | None, Key(LENGTH, "Diameter of a circular pad", "d")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_one(self, "effective_radius", "pad")
        chosen = f'pad = "{self.pad}"' if self.pad else "effective_radius"
        for name in given(self, *(name for names in _PAD_KEYS.values() for name in names)):
            if name not in _PAD_KEYS[self.pad]:
                raise InputError(f"{name} does not go with {chosen}. Remove it.")
        if self.pad:
            require_together(self, "pad", *_PAD_KEYS[self.pad])
        require_below(self, "inner_radius", "outer_radius")
        require_below(self, "pad_diameter", "outer_radius")
        return self

    @cached_property
    def ring(self) -> Ring | None:
        if self.outer_radius and self.pad_diameter:
            return Circle(self.outer_radius - self.pad_diameter, self.outer_radius, self.theory)
        if self.outer_radius and self.inner_radius and self.angle:
            return Ring(self.inner_radius, self.outer_radius, self.theory, self.angle)
        return None

    @cached_property
    def friction_radius(self) -> float:
        return self.ring.moment(1) / self.ring.moment(0) if self.ring else self.effective_radius or math.nan

    @property
    def lining_area(self) -> float | None:
        area = self.ring.area if self.ring else self.pad_area
        return self.faces * area if area else None

    @cached_property
    def _force_per_pressure(self) -> float:
        return self.ring.moment(0) if self.ring else self.pad_area or math.nan

    def _torque_per_force(self, mu: Any) -> Any:
        return self.faces * self.friction_radius * mu

    def _pressure_per_force(self, mu: Any) -> Any:
        return 1 / self._force_per_pressure + 0 * mu

    def _mu_at(self, torque_per_force: Floats) -> Any:
        return torque_per_force / (self.faces * self.friction_radius)

    def distribution(self, mu: float, force: float) -> Distribution | None:
        return self.ring.distribution(self.max_pressure(mu, force)) if self.ring else None

    def details(self, mu: float, force: float) -> list[Figure]:
        if not self.ring:
            return []
        figures = [Figure("centre_of_pressure", self.ring.centre_of_pressure, LENGTH, "from the shaft")]
        if self.pad == "circular":
            figures.append(
                Figure("best_pad_diameter", 2 * self.ring.outer / 3, LENGTH, "most torque, run in")
            )
        else:
            best = best_inner_radius(self.ring.outer)
            figures.append(Figure("best_inner_radius", best, LENGTH, "most torque, run in"))
        return figures
