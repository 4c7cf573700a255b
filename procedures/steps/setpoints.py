"""Steps that set, ramp and wait."""

from collections.abc import Iterable
from dataclasses import dataclass

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import TIME
from labstore.roles import Role
from labstore.units import Quantity
from procedures.steps.base import (
    Amount,
    Context,
    Cycles,
    Needs,
    Step,
    StepFailedError,
    Timing,
    duration_text,
    freeze,
    pass_time,
    si,
)
from procedures.steps.conditions import Condition
from rig.bench import Rig

Setpoints = tuple[tuple[Role, float], ...]
Switches = tuple[tuple[str, bool], ...]

_HELD = (Role.NORMAL_FORCE, Role.PRESSURE, Role.TORQUE, Role.SPEED, Role.TEMPERATURE)
SPEED_REACHED = 0.01  # share of the setpoint
SPEED_KEPT = 0.05  # likewise, for a speed that is being held already
SPEED_TIME_LIMIT = 120.0  # s
AT_REST = 0.3  # rad/s
COASTING_TIME_LIMIT = 1800.0  # s


def setpoints_of(*amounts: Amount | None) -> Setpoints:
    """From load, pressure, torque, speed and temperature, in that order."""
    given = zip(_HELD, amounts, strict=False)
    return tuple((role, si(amount, role.kind, role.label)) for role, amount in given if amount is not None)


def switches_of(heater: bool | None, blower: bool | None) -> Switches:
    given = tuple((name, on) for name, on in (("heater", heater), ("blower", blower)) if on is not None)
    for name, on in given:
        if not isinstance(on, bool):  # "off" would count as true
            raise InputError(f"{name} takes True or False, not {on!r}.")
    return given


def describe_settings(setpoints: Setpoints, switches: Switches = ()) -> Phrase:
    parts: list[Phrase] = [(f"{role.label} ", Quantity(value, role.kind)) for role, value in setpoints]
    parts += [f"{name} {'on' if on else 'off'}" for name, on in switches]
    return tuple(piece for part in parts for piece in (", ", part))[1:]


def set_all(rig: Rig, setpoints: Iterable[tuple[Role, float]], switches: Switches = ()) -> None:
    for role, value in setpoints:
        if value == 0 and role is not Role.TEMPERATURE:
            rig.release(role)  # a loop held at zero would chase its sensor's noise
        else:
            rig.hold(role, value)
    for name, on in switches:
        if on or name in rig.spec.outputs:
            rig.switch(name, on)


def switched_on(switches: Switches) -> list[str]:
    return [name for name, on in switches if on]


def is_at_rest(rig: Rig) -> bool:
    return abs(rig.readings.get(Role.SPEED, 0.0)) <= AT_REST


def coast_to_rest(rig: Rig) -> Cycles:
    for _ in pass_time(rig, COASTING_TIME_LIMIT):
        if is_at_rest(rig):
            return
        yield
    raise StepFailedError(
        f"After {duration_text(COASTING_TIME_LIMIT)} with the drive off, the speed was still "
        f"{Quantity(rig.readings[Role.SPEED], Role.SPEED.kind)}. Check the drive and the speed's sensor."
    )


def reach_speed(rig: Rig, speed: float) -> Cycles:
    """Wait for a speed. One that is being held may waver a little, so that no rest is drawn out."""
    if rig.setpoints.get(Role.SPEED) == speed and abs(rig.readings[Role.SPEED] - speed) <= SPEED_KEPT * speed:
        return
    set_all(rig, [(Role.SPEED, speed)])
    began = rig.time
    while abs(rig.readings[Role.SPEED] - speed) > (SPEED_REACHED * speed or AT_REST):
        if rig.time - began > SPEED_TIME_LIMIT:
            reading, wanted = (
                Quantity(value, Role.SPEED.kind) for value in (rig.readings[Role.SPEED], speed)
            )
            raise StepFailedError(
                f"After {duration_text(SPEED_TIME_LIMIT)} the speed was {reading}, not {wanted}."
            )
        yield


@dataclass(frozen=True, init=False)
class Set(Step):
    """Give loops their setpoints, or switch the heater or blower, and go on at once. Zero releases a loop."""

    setpoints: Setpoints
    switches: Switches

    def __init__(
        self,
        *,
        load: Amount | None = None,
        pressure: Amount | None = None,
        torque: Amount | None = None,
        speed: Amount | None = None,
        temperature: Amount | None = None,
        heater: bool | None = None,
        blower: bool | None = None,
    ) -> None:
        setpoints = setpoints_of(load, pressure, torque, speed, temperature)
        freeze(self, setpoints=setpoints, switches=switches_of(heater, blower))
        if not setpoints and not self.switches:
            raise InputError('Give Set something to set, as in Set(speed="400 rpm").')
        if temperature is not None and self.switches:
            raise InputError("Set takes a temperature to hold, or heater and blower to switch, not both.")

    def describe(self) -> Phrase:
        return "Set ", describe_settings(self.setpoints, self.switches)

    def timing(self) -> Timing:
        return Timing(0.0, 0.0)

    def needs(self) -> Needs:
        return Needs(self.setpoints, switches=switched_on(self.switches))

    def run(self, context: Context) -> Cycles:
        set_all(context.rig, self.setpoints, self.switches)
        yield


@dataclass(frozen=True, init=False)
class Ramp(Step):
    """Move setpoints in a straight line from where they are, and leave them at their new values."""

    setpoints: Setpoints
    over: float

    def __init__(
        self,
        *,
        over: Amount,
        load: Amount | None = None,
        pressure: Amount | None = None,
        torque: Amount | None = None,
        speed: Amount | None = None,
        temperature: Amount | None = None,
    ) -> None:
        setpoints = setpoints_of(load, pressure, torque, speed, temperature)
        if not setpoints:
            raise InputError('Give Ramp something to move, as in Ramp(load="600 N", over="1 min").')
        freeze(self, setpoints=setpoints, over=si(over, TIME, "over"))

    def describe(self) -> Phrase:
        return "Ramp to ", describe_settings(self.setpoints), f" over {duration_text(self.over)}"

    def timing(self) -> Timing:
        return Timing(self.over, self.over)

    def needs(self) -> Needs:
        return Needs(self.setpoints)

    def run(self, context: Context) -> Cycles:
        rig, began = context.rig, context.rig.time
        idle = {role: rig.readings[role] if role is Role.TEMPERATURE else 0.0 for role, _ in self.setpoints}
        starts = idle | rig.setpoints
        for _ in pass_time(rig, self.over):
            share = (rig.time - began) / self.over
            set_all(
                rig, ((role, starts[role] + share * (end - starts[role])) for role, end in self.setpoints)
            )
            yield
        set_all(rig, self.setpoints)


@dataclass(frozen=True, init=False)
class Wait(Step):
    time: float

    def __init__(self, time: Amount) -> None:
        freeze(self, time=si(time, TIME, "Wait"))

    def describe(self) -> Phrase:
        return f"Wait {duration_text(self.time)}"

    def timing(self) -> Timing:
        return Timing(self.time, self.time)

    def run(self, context: Context) -> Cycles:
        return pass_time(context.rig, self.time)


@dataclass(frozen=True, init=False)
class WaitUntil(Step):
    """Wait for a condition. The run faults if it is not met `within` that time."""

    condition: Condition
    within: float

    def __init__(self, condition: Condition, *, within: Amount) -> None:
        if not isinstance(condition, Condition) or not condition.thresholds:
            raise InputError(
                'WaitUntil takes a condition such as Temperature("200 degC"). For a time, use Wait.'
            )
        freeze(self, condition=condition, within=si(within, TIME, "within"))

    def describe(self) -> Phrase:
        return "Wait until ", self.condition.describe(), f", for at most {duration_text(self.within)}"

    def timing(self) -> Timing:
        return Timing(min(self.within / 10, self.condition.elapsed or self.within), self.within)

    def needs(self) -> Needs:
        return Needs(thresholds=self.condition.values())

    def run(self, context: Context) -> Cycles:
        return self.condition.wait(context.rig, self.within)
