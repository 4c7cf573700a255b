"""Torque limiters, whose `torque` is that at which they let go (Orthwein, ch. 9)."""

import math
from abc import abstractmethod
from typing import Annotated, Any

from analysis.models.brakes.base import Brake
from analysis.models.brakes.disc import Plate
from analysis.models.figures import Figure
from analysis.models.keys import Key
from labstore.kinds import ANGLE, COUNT, FORCE, LENGTH, RATIO, TORQUE
from labstore.units import Floats


class FrictionLimiter(Plate):
    title = "Friction torque limiter"
    equations = ("It slips at T, and breaks away at T times static_ratio", *Plate.equations)

    static_ratio: Annotated[float, Key(RATIO, "Static mu over sliding mu")] = 1.0

    def details(self, mu: float, force: float) -> list[Figure]:
        figures = [Figure("breakaway_torque", self.torque(mu, force) * self.static_ratio, TORQUE)]
        if self.springs and self.spring_rate:
            rate = self.springs * self.spring_rate
            figures.append(Figure("spring_compression", force / rate, LENGTH, "the setting for this torque"))
        return figures + super().details(mu, force)


class _Ramp(Brake):
    """A spring holds something against a slope that the torque makes it climb."""

    radius: Annotated[float, Key(LENGTH, "Pitch radius of the teeth or balls", "r")]

    @property
    @abstractmethod
    def _terms(self) -> tuple[float, float, float, float]:
        """a, b, c and d of T / F = (a + b mu) / (c − d mu)."""

    @property
    def friction_radius(self) -> float:
        return self.radius

    @property
    def locking_mu(self) -> float:
        *_, c, d = self._terms
        return c / d

    def _torque_per_force(self, mu: Any) -> Any:
        a, b, c, d = self._terms
        return (a + b * mu) / (c - d * mu)

    def _mu_at(self, torque_per_force: Floats) -> Any:
        a, b, c, d = self._terms
        return (c * torque_per_force - a) / (b + d * torque_per_force)

    def details(self, mu: float, force: float) -> list[Figure]:
        return [
            Figure("tangential_force", self.torque(mu, force) / self.radius, FORCE, "in all"),
            Figure(
                "frictionless_torque", self.torque(0.0, force), TORQUE, "the least at which it can let go"
            ),
        ]


class Tooth(_Ramp):
    title = "Tooth clutch"
    force_is = "axial, on all the teeth together"
    equations = ("T = F r tan(ζ + arctan µ)",)
    locking_keys = "flank_angle"

    flank_angle: Annotated[
        float,
        Key(ANGLE, "Slope of a flank from the clutch's face: 90° is a square jaw", "ζ", most=math.pi / 2),
    ]

    @property
    def _terms(self) -> tuple[float, float, float, float]:
        sine, cosine = math.sin(self.flank_angle), math.cos(self.flank_angle)
        return self.radius * sine, self.radius * cosine, cosine, sine


class Detent(_Ramp):
    title = "Ball detent limiter"
    force_is = "of the spring on one ball"
    equations = ("T = n F r (cos ζ + µ (1 + sin ζ)) / (sin ζ − µ (1 + cos ζ))",)
    locking_keys = "wall_angle"

    balls: Annotated[int, Key(COUNT, "Number of balls or rollers", "n")]
    wall_angle: Annotated[
        float, Key(ANGLE, "Angle between a pocket's wall and the shaft", "ζ", most=math.pi / 2)
    ]

    @property
    def _terms(self) -> tuple[float, float, float, float]:
        sine, cosine, arm = math.sin(self.wall_angle), math.cos(self.wall_angle), self.balls * self.radius
        return arm * cosine, arm * (1 + sine), sine, 1 + cosine
