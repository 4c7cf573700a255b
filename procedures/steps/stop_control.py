"""Driving an inertia dynamometer: the flywheel's speed, the starting temperature, and the brake's torque."""

import math

from labstore.kinds import ROTATION, TEMPERATURE
from labstore.roles import Role
from labstore.units import Quantity
from procedures.steps.base import Cycles, StepFailedError, duration_text, pass_time
from procedures.steps.conditions import Condition, Threshold
from procedures.steps.setpoints import SPEED_TIME_LIMIT, set_all
from rig.bench import Rig
from rig.spec import RigSpec

SPEED_REACHED = 0.005  # share of the setpoint
SPEED_NOISE = 0.1  # rad/s
TEMPERATURE_TIME_LIMIT = 1800.0  # s to cool
WARM_UP_TIME_LIMIT = 300.0  # s of dragging
WARM_UP_PERIOD, SLOW_RISE, STALLED_RISE = 10.0, 5.0, 2.0  # s, and K in that time
SLOW_SHARE = 0.1  # of the way that is left, in that time
WARM_UP_RESERVE = 3.0  # times its pressure, to which a slow warm-up may go
SHORTEST_WARM_UP = 2.0  # s, so that it shows in the record as a drag at a steady speed
WARM_UP_OVERSHOOT = 6.0  # K, so that every stop starts as the brake cools through its temperature
COOL_ENOUGH = 1.5  # K below the starting temperature that call for no warm-up
PAUSE = 2.0  # s without pressure, which part one application from the next


def run_to(rig: Rig, speed: float) -> Cycles:
    """Drive the flywheel up or down to a speed, and leave it held there."""
    began = rig.time
    while abs((now := rig.readings[Role.SPEED]) - speed) > max(SPEED_REACHED * speed, SPEED_NOISE):
        if rig.time - began > SPEED_TIME_LIMIT:
            raise StepFailedError(
                f"After {duration_text(SPEED_TIME_LIMIT)} the speed was {Quantity(now, ROTATION)}, "
                f"not {Quantity(speed, ROTATION)}."
            )
        # A setpoint far below the speed would bring the loop's output to zero, where a drive lets go.
        rig.hold(Role.SPEED, max(speed, 0.7 * now))
        yield
    rig.hold(Role.SPEED, speed)


def blow(rig: Rig, on: bool) -> None:
    """A rig with no blower cools by waiting."""
    set_all(rig, (), (("blower", on and "blower" in rig.spec.outputs),))


def reach_start(rig: Rig, speed: float, temperature: float, warm_up_pressure: float) -> Cycles:
    """End at the speed, as the brake cools through the temperature. A cold brake is first dragged warm."""
    blow(rig, rig.readings[Role.TEMPERATURE] > temperature)
    for _ in run_to(rig, speed):
        if rig.readings[Role.TEMPERATURE] < temperature + WARM_UP_OVERSHOOT:
            blow(rig, False)
        yield
    if rig.readings[Role.TEMPERATURE] < temperature - COOL_ENOUGH:
        blow(rig, False)
        yield from _warm_up(rig, temperature + WARM_UP_OVERSHOOT, warm_up_pressure)
        yield from pass_time(rig, PAUSE)
        yield from run_to(rig, speed)
    blow(rig, True)
    cool = Threshold(Role.TEMPERATURE, temperature, rising=False)
    yield from Condition((cool,)).wait(rig, TEMPERATURE_TIME_LIMIT)


def _warm_up(rig: Rig, temperature: float, pressure: float) -> Cycles:
    """Drag until it is that hot. A faded lining is pressed harder. A dead thermocouple ends it soon."""
    most = max(min(WARM_UP_RESERVE * pressure, usable_pressure(rig.spec)), pressure)
    warm = Condition((Threshold(Role.TEMPERATURE, temperature, rising=True),), WARM_UP_PERIOD)
    began, stalls = rig.time, 0
    rig.hold(Role.PRESSURE, pressure)
    yield from pass_time(rig, SHORTEST_WARM_UP)
    while (before := rig.readings[Role.TEMPERATURE]) < temperature:
        if stalls == 2 or rig.time - began > WARM_UP_TIME_LIMIT:
            raise StepFailedError(
                f"A drag warmed the brake no further than {Quantity(before, TEMPERATURE)}, where it needs "
                f"{Quantity(temperature, TEMPERATURE)}. Check the thermocouple, or raise warm_up_pressure."
            )
        rig.hold(Role.PRESSURE, pressure)
        yield from warm.wait(rig)
        rise = rig.readings[Role.TEMPERATURE] - before
        stalls = stalls + 1 if rise < STALLED_RISE else 0
        if rise < max(SLOW_RISE, SLOW_SHARE * (temperature - before)):
            pressure = min(2 * pressure, most)
    rig.release(Role.PRESSURE)


def usable_pressure(spec: RigSpec) -> float:
    """The most that a step chooses for itself: short of the limit, so that an overshoot trips nothing."""
    sensor = spec.input_for(Role.PRESSURE)
    return 0.9 * spec.bounds(sensor)[1] if sensor else 0.0


class TorqueControl:
    """Finds the pressure that gives a torque, from the torque that the present pressure gives.

    It sits on top of the rig's pressure loop, so it needs no tuning for the brake and holds a pressure limit.
    """

    FIRST_SHARE = 0.05  # of the limit, to bring the lining into contact
    LARGEST_STEP = 4.0  # times the present pressure
    LAG = 0.08  # s
    DEAD_SHARE, DEAD_TIME = 0.05, 1.0  # so little of the torque for so long at the limit is a failure

    def __init__(self, torque: float, limit: float) -> None:
        self._torque = torque
        self._limit = limit
        self._pressure = self.FIRST_SHARE * limit
        self._dead_for = 0.0

    def pressure(self, rig: Rig, interval: float) -> float:
        pressure, torque = rig.readings[Role.PRESSURE], abs(rig.readings[Role.TORQUE])
        if pressure > self._pressure / 2:
            wanted = pressure * self._torque / max(torque, self._torque / self.LARGEST_STEP)
            share = -math.expm1(-interval / self.LAG)
            self._pressure = min(self._pressure + share * (wanted - self._pressure), self._limit)
        dead = self._pressure >= self._limit and torque < self.DEAD_SHARE * self._torque
        self._dead_for = self._dead_for + interval if dead else 0.0
        if self._dead_for > self.DEAD_TIME:
            raise StepFailedError(
                "Full pressure gave next to no torque. Check the brake and the torque sensor."
            )
        return self._pressure


def modulated(elapsed: float, frequency: float, depth: float) -> float:
    """An anti-lock sawtooth, as a share of the full pressure: a quick dump, then a steady rise.

    It starts once the first period has brought the pressure up.

    >>> [round(modulated(t, 2.0, 0.5), 2) for t in (0.2, 0.5, 0.6, 0.8, 0.99)]
    [1.0, 0.5, 0.5, 0.75, 0.99]
    """
    periods, phase = divmod(elapsed * frequency + 1e-9, 1.0)
    return 1 - depth * min((1 - phase) / 0.8, 1.0) if periods else 1.0
