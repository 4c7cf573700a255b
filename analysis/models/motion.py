"""How loads are stopped and started (Orthwein, ch. 8 and 12). Speeds are in rad/s, at the brake's shaft."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from analysis.models.kinds import GRAVITY
from labstore.errors import InputError
from labstore.kinds import ROTATION
from labstore.units import Floats, Quantity, Values

_STEPS = 1000


def geared_inertia(parts: Iterable[tuple[float, float]]) -> float:
    """Σ I n² over pairs of an inertia and its speed over that of the brake.

    >>> geared_inertia([(2.0, 1.0), (800.0, 1 / 20)])
    4.0
    """
    return sum(inertia * ratio * ratio for inertia, ratio in parts)


def moving_inertia(mass: float, radius: float, ratio: float = 1.0) -> float:
    """m (r n)² for a vehicle, conveyor or hoist whose wheel or drum turns at `ratio` times the brake."""
    return mass * (radius * ratio) ** 2


def weight_torque(mass: float, radius: float, slope: float, ratio: float = 1.0) -> float:
    """The torque with which that mass drives the brake down a slope. A hoist that lowers has π / 2."""
    return mass * GRAVITY * math.sin(slope) * radius * ratio


def torque_for_change(inertia: float, start: float, end: float, time: float, damping: float = 0.0) -> float:
    """The steady torque that changes the speed in `time`, from I dω/dt = T − c ω. Negative for a brake.

    >>> torque_for_change(2.0, 100.0, 0.0, 4.0)
    -50.0
    """
    if not damping:
        return inertia * (end - start) / time
    return damping * (start - (end - start) / math.expm1(-damping * time / inertia))


def slip_ratio(vehicle_speed: Values, wheel_speed: Values, rolling_radius: float) -> Values:
    """(v − r ω) / v: 0 for a rolling wheel, 1 for a locked one, and negative for one that spins."""
    return 1 - rolling_radius * wheel_speed / vehicle_speed


@dataclass(frozen=True, eq=False)
class SpeedChange:
    time: Floats
    speed: Floats

    def total(self, rate: Floats) -> float:
        return float(np.trapezoid(rate, self.time))


def speed_change(
    inertia: float, start: float, end: float, net_torque: Callable[[Floats], Floats]
) -> SpeedChange:
    """t = I ∫ dω / T(ω), for any torque that depends on the speed alone.

    >>> round(float(speed_change(2.0, 100.0, 0.0, lambda speed: -50 - 0 * speed).time[-1]), 9)
    4.0
    """
    # The steps are fine at the ends, where a net torque may nearly vanish.
    speed = start + (end - start) * np.sin(np.linspace(0, math.pi / 2, 2 * _STEPS + 1)) ** 2
    net = net_torque(speed)
    stalled = net * (end - start) <= 0
    if stalled.any():
        where = Quantity(float(speed[stalled.argmax()]), ROTATION)
        raise InputError(f"final_speed is never reached: at {where} no torque is left to change the speed.")
    steps = inertia * np.diff(speed[::2]) / net[1::2]
    return SpeedChange(np.concatenate([[0.0], np.cumsum(steps)]), speed[::2])
