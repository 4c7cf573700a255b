"""Belt drives that are engaged by moving the motor (Orthwein, ch. 10). Tension is that of both strands."""

import cmath
import math
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from analysis.models.devices.base import Device
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below, require_together
from analysis.models.kinds import BULK_MASS, GRAVITY, STIFFNESS
from labstore.errors import InputError
from labstore.exhibits import Chart, Scale, Series
from labstore.kinds import ANGLE, FORCE, LENGTH
from labstore.units import Floats


class HingedBase(Device):
    """Points of the plane are complex numbers, from the hinge."""

    title = "Belt on a hinged motor base"
    equations = (
        "W (a cos θ − b sin θ) = T (a sin(θ + φ) + b cos(θ + φ)) + F l",
        "The support's force F is zero where the motor hangs in the belt",
    )

    mass: Annotated[float, Key(BULK_MASS, "Mass of the motor, of weight W")]
    shaft_offset: Annotated[float, Key(LENGTH, "From the hinge to the shaft, along the base", "a")]
    shaft_height: Annotated[float, Key(LENGTH, "Height of the shaft above the base", "b", least=0)]
    tilt: Annotated[float, Key(ANGLE, "Rise of the base from the level", "θ", -math.pi / 2, math.pi / 2)]
    belt_angle: Annotated[
        float, Key(ANGLE, "Rise of the belt's pull from the level, toward the hinge", "φ", -math.pi, math.pi)
    ]
    centre_distance: Annotated[float | None, Key(LENGTH, "Between the shafts, with a new belt")] = None
    stretch: Annotated[float | None, Key(LENGTH, "Growth of that distance as the belt ages", least=0)] = None
    tension: Annotated[float | None, Key(FORCE, "Belt tension, where a support holds the base", "T")] = None
    support_arm: Annotated[float | None, Key(LENGTH, "From the hinge to that support", "l")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_together(self, "centre_distance", "stretch")
        require_together(self, "tension", "support_arm")
        if self.tension and self.centre_distance:
            raise InputError("stretch is for a base that hangs in the belt. Remove it, or tension.")
        if not self.tension and min(self._arms(self._shaft, self._pull)) <= 0:
            raise InputError("the motor's weight does not tighten the belt. Change tilt or belt_angle.")
        _ = self._stretched
        return self

    @property
    def _shaft(self) -> complex:
        return complex(self.shaft_offset, self.shaft_height) * cmath.rect(1, self.tilt)

    @property
    def _pull(self) -> complex:
        return cmath.rect(1, math.pi - self.belt_angle)

    @staticmethod
    def _arms(shaft: complex, pull: complex) -> tuple[float, float]:
        """Those of the weight and of the belt."""
        return shaft.real, (shaft.conjugate() * pull).imag / abs(pull)

    def _hanging_tension(self, shaft: complex, pull: complex) -> float:
        weight_arm, belt_arm = self._arms(shaft, pull)
        return self.mass * GRAVITY * weight_arm / belt_arm

    @cached_property
    def _stretched(self) -> tuple[float, float] | None:
        """The tilt and the tension once the belt has stretched."""
        if self.centre_distance is None or self.stretch is None:
            return None
        driven, reach = self._shaft + self.centre_distance * self._pull, abs(self._shaft)
        span = self.centre_distance + self.stretch
        cosine = (reach**2 + abs(driven) ** 2 - span**2) / (2 * reach * abs(driven))
        if cosine <= -1:
            raise InputError("the base cannot swing far enough to take up this stretch. Lower stretch.")
        shaft = cmath.rect(reach, cmath.phase(driven) - math.acos(min(cosine, 1)))
        tension = max(self._hanging_tension(shaft, driven - shaft), 0.0)
        return self.tilt + cmath.phase(shaft / self._shaft), tension

    def figures(self) -> list[Figure]:
        tension = self.tension or self._hanging_tension(self._shaft, self._pull)
        figures = [Figure("belt_tension", tension, FORCE), Figure("motor_weight", self.mass * GRAVITY, FORCE)]
        if self.support_arm:
            weight_arm, belt_arm = self._arms(self._shaft, self._pull)
            support = (self.mass * GRAVITY * weight_arm - tension * belt_arm) / self.support_arm
            figures.append(Figure("support_force", support, FORCE, "negative if it must hold the base down"))
        if self._stretched:
            tilt, later = self._stretched
            figures += [Figure("stretched_tension", later, FORCE), Figure("stretched_tilt", tilt, ANGLE)]
        return figures


class SlidingBase(Device):
    title = "Belt on a sliding motor base"
    equations = (
        "a sin λ = r sin θ, and the slide stands at b = a cos λ − r cos θ",
        "T(θ) = T + k (b(β) − b(θ)) cos α",
        "F l = T(θ) r cos α sin(θ − λ) / cos λ",
    )

    tension: Annotated[float, Key(FORCE, "Belt tension when engaged", "T")]
    belt_rate: Annotated[float, Key(STIFFNESS, "Rise of the tension with the centre distance", "k")]
    belt_angle: Annotated[float, Key(ANGLE, "Between the belt's pull and the slide", "α", 0, math.pi / 2)] = (
        0.0
    )
    link_length: Annotated[float, Key(LENGTH, "Length of the link to the slide", "a")]
    crank_radius: Annotated[float, Key(LENGTH, "From the lever's pivot to the link's pin", "r")]
    lever_length: Annotated[float, Key(LENGTH, "From that pivot to the hand", "l")]
    stop_angle: Annotated[float, Key(ANGLE, "How far past centre the lever rests", "β", most=math.pi / 2)]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "crank_radius", "link_length")
        return self

    def toggle(self, lever_angle: Floats) -> tuple[Floats, Floats]:
        """The belt's tension and the force on the lever, from the stop (β) to the centre (0)."""
        angle = np.append(lever_angle, self.stop_angle)
        link_angle = np.arcsin(self.crank_radius / self.link_length * np.sin(angle))
        slide = self.link_length * np.cos(link_angle) - self.crank_radius * np.cos(angle)
        along = math.cos(self.belt_angle)
        tension = self.tension + self.belt_rate * (slide[-1] - slide) * along
        arm = self.crank_radius * np.sin(angle - link_angle) / np.cos(link_angle)
        return tension[:-1], (tension * along * arm / self.lever_length)[:-1]

    @property
    def _travel(self) -> Floats:
        return np.linspace(0, self.stop_angle, 401)

    def figures(self) -> list[Figure]:
        tension, force = self.toggle(self._travel)
        return [
            Figure("lever_force", force.max(), FORCE, "the most needed to release the belt"),
            Figure("detent_force", force.max() - force[-1], FORCE, "its rise from the stop"),
            Figure("peak_tension", tension[0], FORCE, "as the lever passes centre"),
            Figure("peak_angle", self._travel[force.argmax()], ANGLE, "where the lever force is greatest"),
        ]

    def charts(self) -> list[Chart]:
        series = [Series("", self._travel, self.toggle(self._travel)[1])]
        axes = Scale("Lever angle past centre", ANGLE), Scale("Force", FORCE)
        return [Chart("Force on the lever", *axes, series)]
