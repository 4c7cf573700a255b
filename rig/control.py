"""Control loops. They give each output as a share of its range, and take their time from the samples."""

import math
from typing import Protocol

from labstore.kinds import TEMPERATURE_DIFFERENCE
from labstore.roles import Role
from labstore.units import parse
from rig.device import RigFaultError
from rig.tables import LoopSpec, OnOffSpec, PidSpec


class Controller(Protocol):
    def update(self, setpoint: float, measured: float, interval: float) -> dict[str, float]: ...


def toward(value: float, target: float, interval: float, crossing_time: float | None) -> float:
    """One step of a rate limit, under which a change of 1 takes `crossing_time`.

    >>> toward(0.25, 1.0, 0.5, 2.0), toward(0.25, 1.0, 0.5, None)
    (0.5, 1.0)
    """
    most = interval / crossing_time if crossing_time else math.inf
    return min(max(target, value - most), value + most)


class Pid:
    """u = feed_forward·r + gain·(e + ∫e dt / integral_time − derivative_time·dy/dt), in shares of full scale.

    Two rules keep the integral from winding up. It stands still while the output's range or rate limit holds
    the output back. And it waits while the feed-forward is still carrying the value towards a distant
    setpoint, but no longer: a feed-forward that is badly wrong stalls, and the integral takes over.
    """

    NEAR = 0.15  # of the setpoint
    PROGRESS = 0.97  # a distant error has stalled if more than this is left of it after one integral time
    DERIVATIVE_FILTER = 8  # derivative_time over the time constant that smooths the derivative

    def __init__(self, spec: PidSpec, role: Role) -> None:
        self._spec, self._role = spec, role
        self._full_scale = parse(spec.full_scale, role.kind)
        self._target: float | None = None
        self._smoothed = self._integral = self._output = self._phase = self._time_at_full = 0.0
        self._watched, self._watched_error, self._stalled = 0.0, 0.0, False

    def update(self, setpoint: float, measured: float, interval: float) -> dict[str, float]:
        spec, value = self._spec, measured / self._full_scale
        if self._target is None:
            self._target = self._smoothed = value
        self._target = toward(self._target, setpoint / self._full_scale, interval, spec.ramp_time)
        error = self._target - value
        feedback = spec.gain * (error - self._lead(value, interval))
        demand = spec.feed_forward * self._target + feedback + self._integral
        self._output = toward(self._output, min(max(demand, 0.0), 1.0), interval, spec.slew_time)
        held_back = (demand - self._output) * error > 0
        if spec.integral_time and self._integral_is_needed(error, self._target, interval) and not held_back:
            self._integral += spec.gain * error * interval / spec.integral_time
        self._check_for_runaway(interval)
        return {spec.output: self._pulsed(interval, spec.period) if spec.period else self._output}

    def _check_for_runaway(self, interval: float) -> None:
        """A loose sensor reads within its limits, while the loop drives the machine beyond them."""
        self._time_at_full = self._time_at_full + interval if self._output >= 1 else 0.0
        if (limit := self._spec.full_output_time) and self._time_at_full > limit:
            raise RigFaultError(
                f"The {self._role.label} stayed short of its setpoint through {limit:g} s of full output. "
                "Check its sensor and its actuator."
            )

    def _lead(self, value: float, interval: float) -> float:
        """derivative_time·dy/dt. It is taken of the measurement, so that a new setpoint gives no kick."""
        if not self._spec.derivative_time:
            return 0.0
        slope = (value - self._smoothed) / (self._spec.derivative_time / self.DERIVATIVE_FILTER + interval)
        self._smoothed += slope * interval
        return self._spec.derivative_time * slope

    def _integral_is_needed(self, error: float, target: float, interval: float) -> bool:
        if not self._spec.feed_forward or abs(error) <= self.NEAR * abs(target):
            self._watched, self._stalled = 0.0, False
            return True
        if not self._watched:
            self._watched_error = abs(error)
        self._watched += interval
        if self._watched > (self._spec.integral_time or 0.0):
            self._stalled = abs(error) > self.PROGRESS * self._watched_error
            self._watched = 0.0
        return self._stalled

    def _pulsed(self, interval: float, period: float) -> float:
        on = self._phase < self._output
        self._phase = (self._phase + interval / period) % 1.0
        return float(on)


class OnOff:
    """A thermostat. Heater or cooler starts a band away from the setpoint and stops on reaching it."""

    def __init__(self, spec: OnOffSpec) -> None:
        self._spec = spec
        self._band = parse(spec.band, TEMPERATURE_DIFFERENCE)
        self._heating = self._cooling = False

    def update(self, setpoint: float, measured: float, interval: float) -> dict[str, float]:
        self._heating = measured < setpoint - (0.0 if self._heating else self._band)
        self._cooling = measured > setpoint + (0.0 if self._cooling else self._band)
        states = {self._spec.heater: self._heating, self._spec.cooler: self._cooling}
        return {name: float(on) for name, on in states.items() if name}


def controller_for(spec: LoopSpec, role: Role) -> Controller:
    if spec.pid:
        return Pid(spec.pid, role)
    assert spec.on_off
    return OnOff(spec.on_off)
