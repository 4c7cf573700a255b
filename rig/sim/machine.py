"""What a simulated machine provides, to the simulator's driver and to the device emulators alike."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from labstore.roles import Role


class Sensor(NamedTuple):
    role: Role
    noise: float  # standard deviation, in SI
    resolution: float


class Machine(Protocol):
    @property
    def sensors(self) -> Sequence[Sensor]: ...

    @property
    def actuators(self) -> Sequence[str]: ...

    @property
    def material(self) -> str:
        """The name of the simulated specimen."""

    def advance(self, interval: float, commands: Mapping[str, float]) -> Sequence[float]:
        """Let time pass with each actuator commanded from 0 to 1. Returns each sensor's true value."""

    def gauge(self, measurement: str) -> Sequence[float]:
        """What an operator would measure, in SI. Empty for a measurement that it does not know."""


def lagged(value: float, target: float, interval: float, time_constant: float) -> float:
    """One step of a first-order lag, exact for any interval.

    >>> round(lagged(0.0, 1.0, 2.0, 2.0), 3)
    0.632
    """
    return target + (value - target) * math.exp(-interval / time_constant)
