"""One-way clutches: wrap spring, roller and sprag (Orthwein, ch. 9)."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import model_validator

from analysis.models.devices.base import Device
from analysis.models.figures import Figure
from analysis.models.keys import Key, Mu, require_below, require_one
from analysis.models.kinds import STRESS
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import ANGLE, COUNT, FORCE, LENGTH, RATIO, TORQUE

Modulus = Annotated[float, Key(STRESS, "Young's modulus; the default is steel's", "E")]
_STEEL = 207e9


class WrapSpring(Device):
    title = "Wrap-spring clutch"
    equations = (
        "The fit bends the wire by M = E I (1 / R_1 − 1 / R_2), from its free radius R_1 to R_2 on the hub",
        "Driving: T = M (r / R_2) (exp(2 π N µ) − 1). Overrunning: T = M (r / R_2) (1 − exp(−2 π N µ))",
        "The wire bears σ = T / (r b t) + M t / (2 I), where I = b t³ / 12",
    )

    hub_radius: Annotated[float, Key(LENGTH, "Radius of the hubs", "r")]
    free_radius: Annotated[float, Key(LENGTH, "Inside radius of the spring before it is fitted")]
    wire_width: Annotated[float, Key(LENGTH, "Size of the rectangular wire along the shaft", "b")]
    wire_thickness: Annotated[float, Key(LENGTH, "Its radial size", "t")]
    turns: Annotated[float, Key(RATIO, "Turns on the hub that has fewer", "N", most=50)]
    mu: Mu
    modulus: Modulus = _STEEL
    allowed_stress: Annotated[float | None, Key(STRESS, "Stress that the wire may bear", "σ")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "free_radius", "hub_radius")
        if self.allowed_stress and self._fitting_stress >= self.allowed_stress:
            raise InputError("the fit alone takes the wire beyond its allowed_stress. Raise free_radius.")
        return self

    @property
    def _fitting_stress(self) -> float:
        half = self.wire_thickness / 2
        return self.modulus * half * (1 / (self.free_radius + half) - 1 / (self.hub_radius + half))

    def _capstan(self, sense: int) -> float:
        moment = self._fitting_stress * self.wire_width * self.wire_thickness**2 / 6
        arm = self.hub_radius / (self.hub_radius + self.wire_thickness / 2)
        return moment * arm * abs(math.expm1(sense * math.tau * self.turns * self.mu))

    @property
    def _wire_limit(self) -> float:
        spare = (self.allowed_stress or math.inf) - self._fitting_stress
        return spare * self.wire_width * self.wire_thickness * self.hub_radius

    @property
    def capacity(self) -> float:
        return min(self._capstan(1), self._wire_limit)

    def figures(self) -> list[Figure]:
        pull = self.capacity / (self.hub_radius * self.wire_width * self.wire_thickness)
        limit = "limited by the wire" if self._wire_limit < self._capstan(1) else "limited by the grip"
        return [
            Figure("torque", self.capacity, TORQUE, limit),
            Figure("overrunning_torque", self._capstan(-1), TORQUE),
            Figure("wire_stress", pull + self._fitting_stress, STRESS),
            Figure("grip_torque", self._capstan(1), TORQUE, "at which it would slip"),
            Figure("fitting_stress", self._fitting_stress, STRESS),
        ]


def line_contact_stress(
    force: float, length: float, curvature: float, modulus: float, poisson: float
) -> float:
    """Hertz's peak pressure between parallel cylinders of one material. `curvature` is 1 / r_1 ± 1 / r_2.

    >>> round(line_contact_stress(1000, 0.01, 1 / 0.005, 207e9, 0.3) / 1e6)
    851
    """
    return math.sqrt(force / length * curvature * modulus / (2 * math.pi * (1 - poisson**2)))


class _Touch(NamedTuple):
    """Where a roller or sprag meets a race."""

    normal_per_torque: float  # for all the elements together
    curvature: float


class _Freewheel(Device):
    elements: Annotated[int, Key(COUNT, "Number of rollers or sprags", "n")]
    length: Annotated[float, Key(LENGTH, "Their length", "L")]
    mu: Mu
    torque: Annotated[float | None, Key(TORQUE, "Torque carried", "T")] = None
    contact_stress: Annotated[float | None, Key(STRESS, "Peak contact stress", "p")] = None
    modulus: Modulus = _STEEL
    poisson_ratio: Annotated[float, Key(RATIO, "Poisson's ratio", "ν", least=0, most=0.5)] = 0.3

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        require_one(self, "torque", "contact_stress")
        return self

    @property
    @abstractmethod
    def _grip_angle(self) -> float:
        """The greatest angle between the force through an element and a race's normal."""

    @property
    @abstractmethod
    def _touches(self) -> tuple[_Touch, ...]: ...

    @property
    def grips(self) -> bool:
        return math.tan(self._grip_angle) <= self.mu

    def _stress_at(self, torque: float) -> float:
        length = self.elements * self.length
        return max(
            line_contact_stress(torque * normal, length, curvature, self.modulus, self.poisson_ratio)
            for normal, curvature in self._touches
        )

    @property
    def capacity(self) -> float:
        return self.grips * (self.torque or ((self.contact_stress or 0.0) / self._stress_at(1.0)) ** 2)

    def figures(self) -> list[Figure]:
        normal = max(touch.normal_per_torque for touch in self._touches) * self.capacity / self.elements
        return [
            Figure("torque", self.capacity, TORQUE),
            Figure("contact_stress", self._stress_at(self.capacity), STRESS),
            Figure("grips", self.grips),
            Figure("normal_force", normal, FORCE, "on one element"),
            Figure("grip_angle", self._grip_angle, ANGLE),
            Figure("least_mu", math.tan(self._grip_angle), RATIO, "at which it grips"),
        ]

    def cautions(self) -> list[Phrase]:
        if self.grips:
            return []
        least = math.tan(self._grip_angle)
        return [f"The clutch does not grip, and carries nothing: it needs µ of {least:.3f}."]


_HERTZ = "p = √(N E (1 / r_1 ± 1 / r_2) / (2 π L (1 − ν²))), at the worse contact"


class Roller(_Freewheel):
    title = "Roller clutch"
    equations = ("It grips while tan(α / 2) ≤ µ, and then N = T / (n r tan(α / 2))", _HERTZ)

    race: Annotated[
        Literal["inner", "outer"], Key(None, "The race that is round; the other has flat cams")
    ] = "inner"
    race_radius: Annotated[float, Key(LENGTH, "Radius of the round race", "r")]
    roller_radius: Annotated[float, Key(LENGTH, "Radius of a roller")]
    wedge_angle: Annotated[float, Key(ANGLE, "Angle between the cam and the race", "α", most=math.pi / 2)]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        pitch = self.race_radius + self._convexity * self.roller_radius
        if self.roller_radius > pitch * math.sin(math.pi / max(self.elements, 2)):
            raise InputError("the rollers do not fit round the race. Lower elements or roller_radius.")
        return self

    @property
    def _convexity(self) -> int:
        return 1 if self.race == "inner" else -1

    @property
    def _grip_angle(self) -> float:
        return self.wedge_angle / 2

    @property
    def _touches(self) -> tuple[_Touch, ...]:
        normal, on_cam = 1 / (self.race_radius * math.tan(self._grip_angle)), 1 / self.roller_radius
        return _Touch(normal, on_cam), _Touch(normal, on_cam + self._convexity / self.race_radius)


class Sprag(_Freewheel):
    title = "Sprag clutch"
    equations = (
        "tan γ_i = r_o sin α / (r_o cos α − r_i) at the inner race, and γ_o = γ_i − α at the outer",
        "It grips while tan γ_i ≤ µ, and then N = T / (n r tan γ) at each race",
        _HERTZ,
    )

    inner_radius: Annotated[float, Key(LENGTH, "Radius of the inner race", "r_i")]
    outer_radius: Annotated[float, Key(LENGTH, "Radius of the outer race", "r_o")]
    sprag_radius: Annotated[float, Key(LENGTH, "Radius of a sprag's faces")]
    strut_angle: Annotated[
        float, Key(ANGLE, "Angle at the shaft between a sprag's two contacts", "α", most=math.pi / 4)
    ]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "inner_radius", "outer_radius")
        require_below(self, "sprag_radius", "outer_radius")
        if self._grip_angle >= math.pi / 2:
            raise InputError("a sprag would lie through the inner race. Lower strut_angle.")
        return self

    @property
    def _grip_angle(self) -> float:
        reach = self.outer_radius * math.cos(self.strut_angle) - self.inner_radius
        return math.atan2(self.outer_radius * math.sin(self.strut_angle), reach)

    @property
    def _touches(self) -> tuple[_Touch, ...]:
        inner, outer, face = self.inner_radius, self.outer_radius, 1 / self.sprag_radius
        outer_grip = inner * math.sin(self.strut_angle) / (outer - inner * math.cos(self.strut_angle))
        return (
            _Touch(1 / (inner * math.tan(self._grip_angle)), face + 1 / inner),
            _Touch(1 / (outer * outer_grip), face - 1 / outer),
        )
