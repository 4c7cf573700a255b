"""Band brakes: plain, and worked by a lever (Orthwein, ch. 2)."""

import math
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.base import PROFILE_POINTS, Brake, Distribution
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below
from analysis.models.kinds import STRESS
from labstore.exhibits import Phrase, Scale
from labstore.kinds import ANGLE, FORCE, LENGTH, RATIO
from labstore.units import Floats


class Band(Brake):
    title = "Band brake"
    force_is = "the tight end's tension"
    equations: ClassVar[tuple[str, ...]] = (
        "F_1 / F_2 = exp(µ α), T = (F_1 − F_2) r and p_max = F_1 / (w r)",
        "Band thickness F_1 / (w σ), and link diameter 2 √(F_1 / (π σ))",
    )

    drum_radius: Annotated[float, Key(LENGTH, "Radius of the drum", "r")]
    width: Annotated[float, Key(LENGTH, "Width of the band", "w")]
    angle: Annotated[float, Key(ANGLE, "Angle of wrap", "α", most=5 * math.tau)]
    allowed_stress: Annotated[
        float | None,
        Key(STRESS, "Stress that band and link may bear", "σ"),
    ] = None

    @property
    def friction_radius(self) -> float:
        return self.drum_radius

    @property
    def lining_area(self) -> float:
        return self.angle * self.drum_radius * self.width

    def _mu_in_use(self, mu: Any) -> Any:
        """A band that slips uses all of its friction."""
        return mu

    def _slack_share(self, mu: Any) -> Any:
        return math.e ** (-self._mu_in_use(mu) * self.angle)

    def _tension_per_force(self, mu: Any) -> Any:
        return 1 + 0 * mu

    def _torque_per_force(self, mu: Any) -> Any:
        return self._tension_per_force(mu) * self.drum_radius * (1 - self._slack_share(mu))

    def _pressure_per_force(self, mu: Any) -> Any:
        return self._tension_per_force(mu) / (self.width * self.drum_radius)

    def _mu_at(self, torque_per_force: Floats) -> Any:
        return -np.log1p(-torque_per_force / self.drum_radius) / self.angle

    def distribution(self, mu: float, force: float) -> Distribution:
        angle = np.linspace(0, self.angle, PROFILE_POINTS)
        pressure = self.max_pressure(mu, force) * np.exp(-self._mu_in_use(mu) * angle)
        return Distribution(Scale("Angle from the tight end", ANGLE), angle, {"": pressure})

    def details(self, mu: float, force: float) -> list[Figure]:
        tight = force * self._tension_per_force(mu)
        figures = [
            Figure("tight_tension", tight, FORCE),
            Figure("slack_tension", tight * self._slack_share(mu), FORCE),
            Figure("tension_ratio", 1 / self._slack_share(mu), RATIO),
        ]
        if self.allowed_stress:
            section = tight / self.allowed_stress
            figures.append(Figure("band_thickness", section / self.width, LENGTH))
            figures.append(Figure("link_diameter", 2 * math.sqrt(section / math.pi), LENGTH))
        return figures


class LeverBand(Band):
    title = "Lever-operated band brake"
    force_is = "on the lever"
    equations = ("F c = F_2 b − F_1 a, so that it locks from µ = ln(b / a) / α", *Band.equations)
    locking_keys = "tight_arm, slack_arm or angle"

    force_arm: Annotated[float, Key(LENGTH, "Arm of the force about the lever's pivot", "c")]
    slack_arm: Annotated[float, Key(LENGTH, "Arm of the slack end about the pivot", "b", least=0)]
    tight_arm: Annotated[
        float, Key(LENGTH, "Arm of the tight end: positive if its pull helps the force", "a", least=-math.inf)
    ] = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_below(self, "tight_arm", "slack_arm")
        return self

    @cached_property
    def locking_mu(self) -> float:
        return math.log(self.slack_arm / self.tight_arm) / self.angle if self.tight_arm > 0 else math.inf

    def _tension_per_force(self, mu: Any) -> Any:
        return self.force_arm / (self.slack_arm * self._slack_share(mu) - self.tight_arm)

    def _mu_at(self, torque_per_force: Floats) -> Any:
        pull = torque_per_force / (self.drum_radius * self.force_arm)
        return np.log((1 + pull * self.slack_arm) / (1 + pull * self.tight_arm)) / self.angle


class Backstop(Band):
    title = "Band backstop"
    equations = (
        "It holds by itself while b / a ≤ exp(µ α), and then F_1 / F_2 = b / a in place of exp(µ α)",
        *Band.equations,
    )

    lever_ratio: Annotated[
        float | None, Key(RATIO, "The slack end's arm over the tight end's", "b / a", least=1.01)
    ] = None

    @property
    def _least_mu(self) -> float:
        return math.log(self.lever_ratio) / self.angle if self.lever_ratio else math.inf

    def _mu_in_use(self, mu: Any) -> Any:
        """The less friction the lever calls on, the more tension a torque takes."""
        return np.minimum(mu, self._least_mu)

    def details(self, mu: float, force: float) -> list[Figure]:
        figures = [Figure("largest_lever_ratio", math.exp(mu * self.angle), RATIO, "at which it still holds")]
        if self.lever_ratio:
            figures.append(Figure("holds", mu >= self._least_mu))
            figures.append(Figure("least_mu", self._least_mu, RATIO, "at which it holds"))
        return figures + super().details(mu, force)

    def cautions(self, mu: float) -> list[Phrase]:
        if self.lever_ratio and mu < self._least_mu:
            return ["The backstop does not hold. Lower lever_ratio, or widen angle."]
        return []
