"""Cone clutches and brakes: whole, sector and folded (Orthwein, ch. 6)."""

import math
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.annulus import (
    RING_EQUATIONS,
    Ring,
    Theory,
    best_inner_radius,
    smallest_outer_radius,
)
from analysis.models.brakes.base import Brake, Distribution
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below, require_together
from labstore.exhibits import Phrase
from labstore.kinds import ANGLE, FORCE, LENGTH
from labstore.units import Floats, Quantity


class Cone(Brake):
    title = "Cone clutch or brake"
    force_is = "axial"
    equations = (
        "T = µ F r_f / sin α, or with axial friction T = µ F r_f / (sin α + µ cos α)",
        *RING_EQUATIONS,
        "With P = ∫ p θ r dr: engaging force P (1 + µ / tan α), release force P (µ / tan α − 1)",
    )

    inner_radius: Annotated[float, Key(LENGTH, "Radius of the lining's small end", "r_i", least=0)]
    outer_radius: Annotated[float, Key(LENGTH, "Radius of the lining's large end", "r_o")]
    half_angle: Annotated[float, Key(ANGLE, "Angle between the lining and the shaft", "α", most=math.pi / 2)]
    theory: Theory = "uniform_wear"
    axial_friction: Annotated[bool, Key(None, "Whether the force also overcomes friction along the cone")] = (
        False
    )
    angle: Annotated[float, Key(ANGLE, "Arc of the lining, for a sector cone", "θ", most=math.tau)] = math.tau
    fold_inner_radius: Annotated[float | None, Key(LENGTH, "Small end of a folded cone's second face")] = None
    fold_outer_radius: Annotated[float | None, Key(LENGTH, "Large end of that face")] = None
    wear: Annotated[float, Key(LENGTH, "Depth worn from the outer cone's lining", "δ", least=0)] = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "inner_radius", "outer_radius")
        require_together(self, "fold_inner_radius", "fold_outer_radius")
        require_below(self, "fold_inner_radius", "fold_outer_radius")
        _ = self.rings
        return self

    @cached_property
    def rings(self) -> tuple[Ring, ...]:
        growth = self.wear * math.cos(self.half_angle)
        faces = [(self.inner_radius, self.outer_radius)]
        if self.fold_inner_radius and self.fold_outer_radius:
            faces.append((self.fold_inner_radius, self.fold_outer_radius))
        return tuple(Ring(inner + growth, outer + growth, self.theory, self.angle) for inner, outer in faces)

    @cached_property
    def _peaks(self) -> tuple[float, ...]:
        """Each face's share of the highest pressure. Faces that advance together wear alike: one p r."""
        if self.theory == "uniform_pressure":
            return (1.0,) * len(self.rings)
        return tuple(min(ring.inner for ring in self.rings) / ring.inner for ring in self.rings)

    def _moment(self, power: int) -> float:
        return sum(peak * ring.moment(power) for peak, ring in zip(self._peaks, self.rings, strict=True))

    @cached_property
    def friction_radius(self) -> float:
        return self._moment(1) / self._moment(0)

    @property
    def lining_area(self) -> float:
        return sum(ring.area for ring in self.rings) / math.sin(self.half_angle)

    def _force_per_normal_force(self, mu: Any) -> Any:
        return math.sin(self.half_angle) + self.axial_friction * math.cos(self.half_angle) * mu

    def _torque_per_force(self, mu: Any) -> Any:
        return mu * self.friction_radius / self._force_per_normal_force(mu)

    def _pressure_per_force(self, mu: Any) -> Any:
        return math.sin(self.half_angle) / (self._moment(0) * self._force_per_normal_force(mu))

    def _mu_at(self, torque_per_force: Floats) -> Any:
        arm = self.friction_radius - self.axial_friction * math.cos(self.half_angle) * torque_per_force
        return np.where(arm > 0, torque_per_force * math.sin(self.half_angle) / arm, np.nan)

    def distribution(self, mu: float, force: float) -> Distribution:
        pressure = self.max_pressure(mu, force)
        faces = [
            ring.distribution(pressure * peak) for peak, ring in zip(self._peaks, self.rings, strict=True)
        ]
        if len(faces) == 1:
            return faces[0]
        first, second = faces
        gap = np.full(len(first.at), np.nan)
        pressures = {
            "First face": np.concatenate([first.pressures[""], gap]),
            "Second face": np.concatenate([gap, second.pressures[""]]),
        }
        return Distribution(first.along, np.concatenate([first.at, second.at]), pressures)

    def details(self, mu: float, force: float) -> list[Figure]:
        sine, cosine = math.sin(self.half_angle), math.cos(self.half_angle)
        normal = force / self._force_per_normal_force(mu)
        return [
            Figure("normal_force", normal, FORCE),
            Figure("engaging_force", normal * (sine + mu * cosine), FORCE, "against friction along the cone"),
            Figure("release_force", normal * max(mu * cosine - sine, 0), FORCE, "0 if it frees itself"),
            Figure("sticks", mu * cosine > sine),
            Figure("face_width", (self.outer_radius - self.inner_radius) / sine, LENGTH),
            Figure("wear_travel", self.wear / sine, LENGTH, "how far wear lets the cone advance"),
            Figure("best_inner_radius", best_inner_radius(self.outer_radius), LENGTH, "most torque, run in"),
        ]

    def against_demand(self, mu: float, force: float, demand: float) -> list[Figure]:
        faces = self.angle / math.tau / math.sin(self.half_angle)
        smallest = smallest_outer_radius(demand, mu, self.max_pressure(mu, force), faces)
        return [
            Figure("smallest_outer_radius", smallest, LENGTH, "for the design torque at this peak pressure"),
            Figure("smallest_inner_radius", best_inner_radius(smallest), LENGTH, "of that cone"),
        ]

    def cautions(self, mu: float) -> list[Phrase]:
        if mu <= math.tan(self.half_angle):
            return []
        free = Quantity(math.atan(mu), ANGLE)
        return [
            ("The cone sticks, and must be pulled free. It frees itself from a half_angle of ", free, ".")
        ]
