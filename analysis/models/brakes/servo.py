"""The servo drum brake: a floating primary shoe drives the secondary through the adjusting link.

Orthwein (ch. 3, section V) tries out pressure curves on it. Here both shoes are rigid, which settles the
curves. The primary is free to slide, so it presses as cos(φ − ψ) wherever that is positive, and its three
equations of equilibrium give the crest ψ, the pressure and the link force. The secondary swings about the
anchor.
"""

import math
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.base import PROFILE_POINTS, Brake, Distribution
from analysis.models.brakes.shoes import Resultants, sine_resultants
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below
from analysis.models.roots import bisect
from labstore.exhibits import Scale
from labstore.kinds import ANGLE, FORCE, LENGTH, PRESSURE, TORQUE
from labstore.units import Floats


class _Balance(NamedTuple):
    """The shoes under a force of 1 N."""

    crest: Any
    primary_amplitude: Any
    secondary_pressure: Any
    link_force: Any
    primary_torque: Any
    secondary_torque: Any


class Servo(Brake):
    title = "Servo drum brake"
    force_is = "at the top of each shoe"
    equations = (
        "Primary: p ∝ cos(φ − ψ) and p ≥ 0, such that the lining's forces balance F and the link force L",
        "L l = F h + T_primary",
        "Secondary, a leading shoe about the anchor: L (R + l) + F (R − h) = M_p − M_f",
    )
    locking_keys = "pivot_radius, link_radius, start_angle or end_angle"

    drum_radius: Annotated[float, Key(LENGTH, "Radius of the drum", "r")]
    pivot_radius: Annotated[float, Key(LENGTH, "From the drum's centre to the anchor", "R")]
    force_radius: Annotated[float, Key(LENGTH, "From the centre to the force's line, toward the anchor", "h")]
    link_radius: Annotated[float, Key(LENGTH, "From the centre to the link's line, opposite them", "l")]
    width: Annotated[float, Key(LENGTH, "Width of the linings", "w")]
    start_angle: Annotated[
        float, Key(ANGLE, "From the anchor to the start of each lining", "φ_1", 0, math.radians(80))
    ]
    end_angle: Annotated[float, Key(ANGLE, "From the anchor to its end", "φ_2", math.radians(100), math.pi)]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for name in ("pivot_radius", "force_radius", "link_radius"):
            require_below(self, name, "drum_radius")
        return self

    @property
    def friction_radius(self) -> float:
        return self.drum_radius

    @property
    def lining_area(self) -> float:
        return 2 * (self.end_angle - self.start_angle) * self.drum_radius * self.width

    def _primary(self, crest: Any) -> Resultants:
        """Of p = cos(φ − crest), over the part of the lining that touches."""
        start = np.maximum(self.start_angle, crest - math.pi / 2)
        end = np.minimum(self.end_angle, crest + math.pi / 2)
        return Resultants(
            np.sin(end - crest) - np.sin(start - crest),
            (end - start) * np.sin(crest) / 2 - (np.cos(2 * end - crest) - np.cos(2 * start - crest)) / 4,
            (end - start) * np.cos(crest) / 2 + (np.sin(2 * end - crest) - np.sin(2 * start - crest)) / 4,
        )

    @cached_property
    def _crests(self) -> tuple[Floats, Floats]:
        """Values of mu, and the crests at which nothing then pushes the primary toward the anchor or away."""
        crest = np.linspace(self.start_angle - math.pi / 2, self.end_angle + math.pi / 2, 8001)[1:-1]
        _, sine, cosine = self._primary(crest)
        return np.asarray(-cosine / sine), crest

    def _primary_restraint(self, mu: Any, primary: Resultants) -> Any:
        return (1 + mu**2) * primary.sine - mu * primary.plain * self.drum_radius / self.link_radius

    @cached_property
    def _secondary(self) -> Resultants:
        return sine_resultants(self.start_angle, self.end_angle)

    @property
    def _secondary_locking_mu(self) -> float:
        plain, sine, cosine = self._secondary
        return self.pivot_radius * sine / (self.drum_radius * plain - self.pivot_radius * cosine)

    @cached_property
    def locking_mu(self) -> float:
        """Either shoe may apply itself, and beyond the last crest the primary jams on its end."""
        mu, crest = self._crests
        locked = self._primary_restraint(mu, self._primary(crest)) <= 0
        return min(float(mu[locked.argmax() - 1]), self._secondary_locking_mu)

    def _balance(self, mu: Any) -> _Balance:
        crest = np.interp(mu, *self._crests)
        primary, strip = self._primary(crest), self.width * self.drum_radius
        amplitude = (1 + self.force_radius / self.link_radius) / self._primary_restraint(mu, primary)
        primary_torque = mu * self.drum_radius * primary.plain * amplitude
        link = (self.force_radius + primary_torque) / self.link_radius
        moment = link * (self.pivot_radius + self.link_radius) + self.pivot_radius - self.force_radius
        peak = moment / (self.pivot_radius * self._secondary.sine * (1 - mu / self._secondary_locking_mu))
        secondary_torque = mu * self.drum_radius * self._secondary.plain * peak
        return _Balance(crest, amplitude / strip, peak / strip, link, primary_torque, secondary_torque)

    def _torque_per_force(self, mu: Any) -> Any:
        balance = self._balance(mu)
        return balance.primary_torque + balance.secondary_torque

    @staticmethod
    def _primary_pressure(balance: _Balance, angle: Any) -> Any:
        return balance.primary_amplitude * np.maximum(np.cos(angle - balance.crest), 0)

    def _primary_peak(self, balance: _Balance) -> Any:
        return self._primary_pressure(balance, np.clip(balance.crest, self.start_angle, self.end_angle))

    def _pressure_per_force(self, mu: Any) -> Any:
        balance = self._balance(mu)
        return np.maximum(self._primary_peak(balance), balance.secondary_pressure)

    def _mu_at(self, torque_per_force: Floats) -> Any:
        found = bisect(self._torque_per_force, np.abs(torque_per_force), 0, self.locking_mu * (1 - 1e-9))
        return np.sign(torque_per_force) * found

    def distribution(self, mu: float, force: float) -> Distribution:
        self.require_free(mu)
        angle, balance = np.linspace(self.start_angle, self.end_angle, PROFILE_POINTS), self._balance(mu)
        pressures = {
            "Primary shoe": force * self._primary_pressure(balance, angle),
            "Secondary shoe": force * balance.secondary_pressure * np.sin(angle),
        }
        return Distribution(Scale("Angle from the anchor", ANGLE), angle, pressures)

    def details(self, mu: float, force: float) -> list[Figure]:
        balance = self._balance(mu)
        return [
            Figure("link_force", force * balance.link_force, FORCE),
            Figure("primary_shoe_torque", force * balance.primary_torque, TORQUE),
            Figure("primary_shoe_pressure", force * self._primary_peak(balance), PRESSURE),
            Figure("secondary_shoe_torque", force * balance.secondary_torque, TORQUE),
            Figure("secondary_shoe_pressure", force * balance.secondary_pressure, PRESSURE),
        ]
