"""The two pressure laws of a flat or conical lining, and what follows from them for a ring."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from analysis.models.brakes.base import PROFILE_POINTS, Distribution
from analysis.models.keys import Key
from labstore import kinds
from labstore.errors import InputError
from labstore.exhibits import Scale
from labstore.units import Floats

Law = Literal["uniform_wear", "uniform_pressure"]
Theory = Annotated[
    Law, Key(None, "Pressure law: a run-in lining wears uniformly, a new one presses uniformly")
]

RING_EQUATIONS = (
    "Uniform wear: p = p_max r_i / r, and r_f = (r_o + r_i) / 2",
    "Uniform pressure: p = p_max, and r_f = 2 (r_o³ − r_i³) / (3 (r_o² − r_i²))",
)


def best_inner_radius(outer: float) -> float:
    """The inner radius at which a run-in ring gives most torque for its peak pressure: r_o / √3.

    >>> round(best_inner_radius(0.1155), 5)
    0.06668
    """
    return outer / math.sqrt(3)


def smallest_outer_radius(torque: float, mu: float, max_pressure: float, faces: float = 1) -> float:
    """Outer radius of the smallest run-in plate, from T = 2 π n mu p_max r_o³ / (3 √3).

    A cone counts as 1 / sin(half angle) faces (Orthwein, ch. 6, eq. 1-8).

    >>> round(smallest_outer_radius(225, 0.35, 345e3), 4)
    0.1155
    """
    return math.cbrt(3 * math.sqrt(3) * torque / (2 * math.pi * faces * mu * max_pressure))


@dataclass(frozen=True)
class Ring:
    """A ring, or a sector of one, as seen along the shaft (Orthwein, ch. 5)."""

    inner: float
    outer: float
    theory: Law
    angle: float = math.tau

    def __post_init__(self) -> None:
        if self.inner == 0 and self.theory == "uniform_wear":
            raise InputError("inner_radius must be above 0 under uniform wear, or the pressure has no bound.")

    def moment(self, power: int) -> float:
        """The integral of (p / p_max) r^power over the area."""
        scale, order = (self.inner, power + 1) if self.theory == "uniform_wear" else (1.0, power + 2)
        return self.angle * scale * (self.outer**order - self.inner**order) / order

    @property
    def area(self) -> float:
        return self.angle / 2 * (self.outer**2 - self.inner**2)

    @property
    def centre_of_pressure(self) -> float:
        """Its distance from the shaft: less than the friction radius, because the sector curves away."""
        return self.moment(1) / self.moment(0) * math.sin(self.angle / 2) / (self.angle / 2)

    def shape(self, radius: Floats) -> Floats:
        """p / p_max."""
        return self.inner / radius if self.theory == "uniform_wear" else np.ones_like(radius)

    def distribution(self, max_pressure: float) -> Distribution:
        radius = np.linspace(self.inner, self.outer, PROFILE_POINTS)
        return Distribution(Scale("Radius", kinds.LENGTH), radius, {"": max_pressure * self.shape(radius)})


class Circle(Ring):
    """A circular pad that reaches from `inner` to `outer`. Its integrals are elliptic, so they are summed."""

    def _arcs(self) -> tuple[Floats, Floats, Floats]:
        """The radius, half angle and width of arcs that cover the pad, crowded toward its steep ends."""
        centre, size = (self.outer + self.inner) / 2, (self.outer - self.inner) / 2
        nodes, weights = np.polynomial.legendre.leggauss(48)
        turn = (nodes + 1) * math.pi / 2
        radius = centre - size * np.cos(turn)
        half_angle = 2 * np.arcsin(size * np.sin(turn) / (2 * np.sqrt(radius * centre)))
        return radius, half_angle, size * np.sin(turn) * weights * math.pi / 2

    def moment(self, power: int) -> float:
        radius, half_angle, width = self._arcs()
        return float(np.sum(self.shape(radius) * radius ** (power + 1) * 2 * half_angle * width))

    @property
    def area(self) -> float:
        return math.pi / 4 * (self.outer - self.inner) ** 2

    @property
    def centre_of_pressure(self) -> float:
        radius, half_angle, width = self._arcs()
        return float(np.sum(self.shape(radius) * radius**2 * 2 * np.sin(half_angle) * width)) / self.moment(0)
