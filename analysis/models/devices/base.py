"""Clutches and drives that no outside force applies. Their keys include the point at which they run."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from analysis.models.figures import Figure
from analysis.models.keys import Model
from labstore.exhibits import Chart, Phrase
from labstore.units import Floats


@dataclass(frozen=True)
class Contact:
    """What is known of the rubbing faces, for their heat, wear and limits."""

    mu: float | None = None
    area: float | None = None
    radius: float | None = None
    max_pressure: float | None = None


class Device(Model):
    @property
    def capacity(self) -> float | None:
        """The torque that it carries where it runs, in N·m."""
        return None

    @property
    def contact(self) -> Contact:
        return Contact()

    @property
    def slip(self) -> float | None:
        """The speed at which it slips without end, in rad/s."""
        return None

    @property
    def assumed_input_speed(self) -> float | None:
        """The input speed that its torque holds for, if it depends on one."""
        return None

    def torque_at_slip(self, slip: Floats) -> Floats:
        return np.full_like(slip, self.capacity)

    @abstractmethod
    def figures(self) -> list[Figure]: ...

    def charts(self) -> list[Chart]:
        return []

    def cautions(self) -> list[Phrase]:
        return []
