"""Control loops. They give each output as a share of its range, and take their time from the samples."""

from typing import Protocol

from labstore.kinds import TEMPERATURE_DIFFERENCE
from labstore.roles import Role
from labstore.units import parse
from rig.spec import LoopSpec, OnOffSpec, PidSpec


class Controller(Protocol):
    def update(self, setpoint: float, measured: float, interval: float) -> dict[str, float]: ...


class Pid:
    """Feed-forward plus PI. It integrates only near the setpoint, so a step cannot wind it up."""

    INTEGRATING_BAND = 0.15  # of the setpoint

    def __init__(self, spec: PidSpec, role: Role) -> None:
        self._spec = spec
        self._full_scale = parse(spec.full_scale, role.kind)
        self._integral = 0.0

    def update(self, setpoint: float, measured: float, interval: float) -> dict[str, float]:
        spec = self._spec
        error = (setpoint - measured) / self._full_scale
        demand = spec.feed_forward * setpoint / self._full_scale + spec.gain * error + self._integral
        saturated = (demand >= 1 and error > 0) or (demand <= 0 and error < 0)
        near = abs(setpoint - measured) <= self.INTEGRATING_BAND * abs(setpoint)
        if spec.integral_time and near and not saturated:
            self._integral += spec.gain * error * interval / spec.integral_time
        return {spec.output: min(max(demand, 0.0), 1.0)}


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
