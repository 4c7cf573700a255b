"""Drum brakes whose shoes swing about a pivot (Orthwein, ch. 3).

Angles run about the drum's centre from the pivot. A pivot outside the drum makes the shoe an external one.
A leading shoe is one that friction helps to apply.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.base import PROFILE_POINTS, Brake, Distribution
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below
from labstore.exhibits import Phrase, Scale
from labstore.kinds import ANGLE, FORCE, LENGTH, PRESSURE, RATIO, TORQUE
from labstore.units import Floats, Quantity

_SENSES = {"leading": 1, "trailing": -1}
_SHORT = math.radians(20)  # Orthwein, ch. 3, section I.B
_BALANCE = (
    "M_p = w r R ∫ p sin φ dφ and M_f = µ w r ∫ p (r − R cos φ) dφ",
    "F c = M_p − |M_f| for a leading shoe, and F c = M_p + |M_f| for a trailing one",
    "T = µ w r² ∫ p dφ, summed over the shoes",
)

Action = Annotated[Literal["leading", "trailing"], Key(None, "Whether friction helps or hinders the force")]


class Resultants(NamedTuple):
    """The integrals of (p / p_max) dφ over a lining: plain, times sin φ, and times cos φ."""

    plain: float
    sine: float
    cosine: float


def peak_sine(start: float, end: float) -> float:
    return 1.0 if start <= math.pi / 2 <= end else max(math.sin(start), math.sin(end))


def sine_resultants(start: float, end: float) -> Resultants:
    """For a rigid shoe, which presses in proportion to sin φ."""
    peak = peak_sine(start, end)
    return Resultants(
        (math.cos(start) - math.cos(end)) / peak,
        (2 * (end - start) - math.sin(2 * end) + math.sin(2 * start)) / (4 * peak),
        (math.sin(end) ** 2 - math.sin(start) ** 2) / (2 * peak),
    )


class _Pivoted(Brake):
    force_is = "on one shoe"
    locking_keys = "pivot_radius, start_angle or end_angle"

    drum_radius: Annotated[float, Key(LENGTH, "Radius of the drum", "r")]
    pivot_radius: Annotated[float, Key(LENGTH, "From the drum's centre to the pivot", "R")]
    width: Annotated[float, Key(LENGTH, "Width of the lining", "w")]
    start_angle: Annotated[float, Key(ANGLE, "From the pivot to the lining's heel", "φ_1", 0, math.pi)]
    end_angle: Annotated[float, Key(ANGLE, "From the pivot to the lining's toe", "φ_2", most=math.pi)]
    force_arm: Annotated[float, Key(LENGTH, "Arm of the force about the pivot", "c")]
    force_angle: Annotated[
        float,
        Key(
            ANGLE, "Tilt of the force toward the pivot's side, for the hinge reaction", "", -math.pi, math.pi
        ),
    ] = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "start_angle", "end_angle")
        return self

    @property
    @abstractmethod
    def _counts(self) -> Mapping[str, int]:
        """How many shoes lead, and how many trail."""

    @cached_property
    def _resultants(self) -> Resultants:
        return sine_resultants(self.start_angle, self.end_angle)

    def _shape(self, angle: Floats) -> Floats:
        shape: Floats = np.sin(angle) / peak_sine(self.start_angle, self.end_angle)
        return shape

    @cached_property
    def _feedback(self) -> float:
        """M_f / (mu M_p), with its sign."""
        plain, sine, cosine = self._resultants
        return (self.drum_radius * plain - self.pivot_radius * cosine) / (self.pivot_radius * sine)

    @cached_property
    def _lever(self) -> float:
        """One shoe's T / (mu F), were there no feedback."""
        plain, sine, _ = self._resultants
        return self.force_arm * self.drum_radius * plain / (self.pivot_radius * sine)

    @property
    def friction_radius(self) -> float:
        return self.drum_radius

    @property
    def lining_area(self) -> float:
        return (
            sum(self._counts.values()) * (self.end_angle - self.start_angle) * self.drum_radius * self.width
        )

    @cached_property
    def locking_mu(self) -> float:
        return 1 / abs(self._feedback) if self._feedback and "leading" in self._counts else math.inf

    def _boost(self, mu: Any, action: str) -> Any:
        return 1 / (1 - _SENSES[action] * abs(self._feedback) * mu)

    def _torque_per_force(self, mu: Any) -> Any:
        return self._lever * mu * sum(n * self._boost(mu, action) for action, n in self._counts.items())

    def _shoe_pressure(self, mu: Any, action: str) -> Any:
        moment = self.width * self.drum_radius * self.pivot_radius * self._resultants.sine
        return self.force_arm / moment * self._boost(mu, action)

    def _pressure_per_force(self, mu: Any) -> Any:
        return self._shoe_pressure(mu, "leading" if "leading" in self._counts else "trailing")

    def _mu_at(self, torque_per_force: Floats) -> Any:
        ratio = torque_per_force / self._lever
        if len(self._counts) == 2:
            return ratio / (1 + np.hypot(1, self._feedback * ratio))
        ((action, count),) = self._counts.items()
        divisor = count + _SENSES[action] * abs(self._feedback) * ratio
        return np.where(divisor > 0, ratio / divisor, np.nan)

    def distribution(self, mu: float, force: float) -> Distribution:
        self.require_free(mu)
        angle = np.linspace(self.start_angle, self.end_angle, PROFILE_POINTS)
        pressures = {
            f"{action.capitalize()} shoe": force * self._shoe_pressure(mu, action) * self._shape(angle)
            for action in self._counts
        }
        return Distribution(Scale("Angle from the pivot", ANGLE), angle, pressures)

    def hinge_reaction(self, mu: float, force: float, action: str) -> tuple[float, float]:
        """The pivot's force on a shoe: away from the drum's centre, and square to that toward the lining."""
        outward = 1 if self.pivot_radius > self.drum_radius else -1  # how the drum presses on the shoe
        drag = mu * outward * _SENSES[action] * math.copysign(1, self._feedback)  # toward greater angles
        scale = force * self._shoe_pressure(mu, action) * self.width * self.drum_radius
        _, sine, cosine = self._resultants
        return (
            -scale * (outward * cosine - drag * sine) - force * math.sin(self.force_angle),
            -scale * (outward * sine + drag * cosine) + outward * force * math.cos(self.force_angle),
        )

    def details(self, mu: float, force: float) -> list[Figure]:
        figures = [Figure("actuation_factor", mu * abs(self._feedback), RATIO, "M_f / M_p")]
        for action in self._counts:
            figures += [
                Figure(f"{action}_shoe_torque", force * self._lever * mu * self._boost(mu, action), TORQUE),
                Figure(f"{action}_shoe_pressure", force * self._shoe_pressure(mu, action), PRESSURE),
                Figure(
                    f"{action}_hinge_reaction", math.hypot(*self.hinge_reaction(mu, force, action)), FORCE
                ),
            ]
        return figures


_ARRANGEMENTS = {
    "simplex": {"leading": 1, "trailing": 1},
    "duplex": {"leading": 2},
    "duplex_reversed": {"trailing": 2},
}


class TwinShoe(_Pivoted):
    title = "Twin-shoe drum brake"
    equations = ("p = p_max sin φ / (sin φ)_max", *_BALANCE)

    arrangement: Annotated[
        Literal["simplex", "duplex", "duplex_reversed"],
        Key(None, "A leading and a trailing shoe, two leading shoes, or two trailing shoes"),
    ] = "simplex"

    @property
    def _counts(self) -> Mapping[str, int]:
        return _ARRANGEMENTS[self.arrangement]


class LongShoe(_Pivoted):
    title = "Long pivoted shoe"
    equations = TwinShoe.equations

    action: Action

    @property
    def _counts(self) -> Mapping[str, int]:
        return {self.action: 1}


class ShortShoe(LongShoe):
    title = "Short pivoted shoe"
    equations = ("p is uniform, and acts at the middle of the lining", *_BALANCE)

    @cached_property
    def _resultants(self) -> Resultants:
        arc, middle = self.end_angle - self.start_angle, (self.start_angle + self.end_angle) / 2
        return Resultants(arc, arc * math.sin(middle), arc * math.cos(middle))

    def _shape(self, angle: Floats) -> Floats:
        return np.ones_like(angle)

    def cautions(self, mu: float) -> list[Phrase]:
        if self.end_angle - self.start_angle <= _SHORT * 1.001:
            return []
        return [("A lining of more than ", Quantity(_SHORT, ANGLE), ' is not short. Use type "long_shoe".')]
