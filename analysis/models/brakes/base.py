"""What every friction brake or clutch can do. Forces are in N, torques in N·m and pressures in Pa."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np

from analysis.models.figures import Figure
from analysis.models.keys import Model
from labstore.errors import InputError
from labstore.exhibits import Phrase, Scale
from labstore.units import Floats, Values

PROFILE_POINTS = 181


class SelfLockingError(InputError):
    """Friction alone applies the brake, so that no force belongs to a torque."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """The pressure on each lining, by its name, at the positions `at`."""

    along: Scale
    at: Floats
    pressures: Mapping[str, Floats]


class Brake(Model):
    """Torque and pressure are proportional to the force, so a model gives only their ratios to it.

    Every method takes floats or arrays. At or beyond `locking_mu`, they raise `SelfLockingError`.
    """

    force_is: ClassVar[str]
    locking_keys: ClassVar[str] = ""  # the keys that move the self-locking limit

    @property
    @abstractmethod
    def friction_radius(self) -> float:
        """The radius at which friction acts, and so at which the sliding speed is reckoned."""

    @property
    def lining_area(self) -> float | None:
        """The area of all the rubbing faces, if the keys tell it."""
        return None

    @property
    def locking_mu(self) -> float:
        """The mu from which the brake applies itself. Infinite if it never does."""
        return math.inf

    @abstractmethod
    def _torque_per_force(self, mu: Any) -> Any: ...

    def _pressure_per_force(self, mu: Any) -> Any:
        return math.nan * mu

    @abstractmethod
    def _mu_at(self, torque_per_force: Floats) -> Any: ...

    def distribution(self, mu: float, force: float) -> Distribution | None:
        """The pressure along the lining, if the keys tell its shape."""
        return None

    def details(self, mu: float, force: float) -> list[Figure]:
        """What else a designer of this kind of brake wants to know."""
        return []

    def against_demand(self, mu: float, force: float, demand: float) -> list[Figure]:
        """What else follows once the torque that it must carry is known."""
        return []

    def cautions(self, mu: float) -> list[Phrase]:
        """Where the model is stretched, or the design unwise."""
        return []

    def torque(self, mu: float | Values, force: float | Values) -> Values:
        """The torque of the whole brake."""
        self.require_free(mu)
        torque: Values = force * self._torque_per_force(mu)
        return torque

    def force(self, mu: float | Values, torque: float | Values) -> Values:
        self.require_free(mu)
        force: Values = torque / self._torque_per_force(mu)
        return force

    def max_pressure(self, mu: float | Values, force: float | Values) -> Values:
        """The peak pressure on any lining. NaN where `lining_area` is not known."""
        self.require_free(mu)
        pressure: Values = force * self._pressure_per_force(mu)
        return pressure

    def force_at_pressure(self, mu: float | Values, max_pressure: float | Values) -> Values:
        self.require_free(mu)
        force: Values = max_pressure / self._pressure_per_force(mu)
        return force

    def mu(self, torque: float | Values, force: float | Values) -> Values:
        """The mu behind a measurement. NaN where the force is not positive, or no mu gives that torque."""
        with np.errstate(divide="ignore", invalid="ignore"):
            found = self._mu_at(np.where(np.greater(force, 0), np.divide(torque, force), np.nan))
        found = np.where(np.isfinite(found), found, np.nan)
        mu: Values = cast(Any, found if found.ndim else float(found))
        return mu

    def sensitivity(self, mu: Values) -> Values:
        """The share by which the torque changes for a share of mu, at a fixed force: d ln T / d ln mu."""
        self.require_free(mu)
        step = 1e-6 * (1 - mu / self.locking_mu)
        higher, lower = (self._torque_per_force(mu * (1 + change)) for change in (step, -step))
        sensitivity: Values = (higher - lower) / (step * (higher + lower))
        return sensitivity

    def locking_margin(self, mu: Values) -> Values:
        """The share by which mu may rise before the brake locks. Negative if it has."""
        return self.locking_mu / mu - 1

    def require_free(self, mu: float | Floats) -> None:
        locked = mu >= self.locking_mu
        if locked is not False and np.any(locked):  # a plain float never pays for NumPy
            raise SelfLockingError(
                f"the brake is self-locking: friction alone applies it from mu = {self.locking_mu:.3f}, "
                f"and mu is {np.nanmax(mu):.3f}. Lower mu, or change {self.locking_keys}."
            )
