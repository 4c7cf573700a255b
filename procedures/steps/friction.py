"""Steps that press the specimen on at a steady speed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import ROTATION, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.units import Quantity
from procedures.expected import Expected, Tolerances
from procedures.steps.base import (
    Amount,
    Context,
    Cycles,
    Needs,
    Step,
    Timing,
    duration_text,
    freeze,
    optional_si,
    pass_time,
    si,
)
from procedures.steps.conditions import Condition, Threshold
from procedures.steps.setpoints import (
    SPEED_TIME_LIMIT,
    Switches,
    describe_settings,
    reach_speed,
    set_all,
    setpoints_of,
    switched_on,
    switches_of,
)

Band = tuple[Amount | None, Amount | None]

RELEASE_TIME = 3.0  # s without load after an application, so that the next is one of its own
COOLING_TIME_LIMIT = 1800.0  # s
USUAL_COOLING_TIME = 90.0  # s
_PEAK = "peak temperature of the last drag"
_DEFAULT_TOLERANCES = Tolerances()


def _one_setpoint(*amounts: Amount | None) -> tuple[Role, Quantity]:
    """From load, pressure and torque. A parameter keeps its own way of being shown, as in bar."""
    given = setpoints_of(*amounts)
    if len(given) != 1 or given[0][1] == 0:
        raise InputError("Give one of load, pressure and torque, above zero.")
    role, value = given[0]
    return role, next((a for a in amounts if isinstance(a, Quantity)), Quantity(value, role.kind))


def _hold_band(band: Band | None) -> tuple[float | None, float | None] | None:
    if band is None:
        return None
    if isinstance(band, tuple | list) and len(band) == 2:
        low, high = (optional_si(edge, TEMPERATURE, "hold") for edge in band)
        if (low is None) != (high is None) or (low is not None and high is not None and low <= high):
            return low, high
    raise InputError('hold takes a lowest and then a highest temperature, as in (None, "200 degF").')


def _start_band(start: Amount | tuple[Amount, Amount] | None, slack: float) -> tuple[float, float] | None:
    if isinstance(start, tuple | list):
        edges = [si(edge, TEMPERATURE, "start") for edge in start]
        if len(edges) != 2 or edges[0] > edges[1]:
            raise InputError(
                'start takes a temperature, or a lowest and then a highest, as in ("80 degC", "90 degC").'
            )
        return edges[0], edges[1]
    middle = optional_si(start, TEMPERATURE, "start")
    return None if middle is None else (middle - slack, middle + slack)


@dataclass(frozen=True, init=False)
class _Pressing(Step):
    wanted: Expected
    level: Quantity
    switches: Switches

    def expected(self) -> Sequence[Expected]:
        return [self.wanted]

    def _setpoints(self) -> tuple[tuple[Role, float], ...]:
        return (self.wanted.role, self.wanted.level), (Role.SPEED, self.wanted.speed or 0.0)

    def _conditions(self) -> Phrase:
        others = describe_settings(((Role.SPEED, self.wanted.speed or 0.0),), self.switches)
        parts: list[Phrase] = [f"{self.wanted.role.label} ", self.level, ", ", others]
        for verb, band in (("start", self.wanted.start), ("hold", self.wanted.hold)):
            if band and not (verb == "start" and self.wanted.at_temperature is not None):
                low, high = (None if edge is None else Quantity(edge, TEMPERATURE) for edge in band)
                span = (
                    (low, " to ", high) if low and high else ("at least ", low) if low else ("at most ", high)
                )
                parts.append((f"; {verb} ", *(part for part in span if part)))
        return tuple(parts)


@dataclass(frozen=True, init=False)
class Apply(_Pressing):
    """Press on for a time, then rest for a time.

    With `at`, first cool to that temperature; the application is left out if the last drag never got that
    hot. `start` and `hold` are temperature bands for the audit: use `Set` to control the temperature.
    """

    def __init__(
        self,
        *,
        speed: Amount,
        on: Amount,
        off: Amount | None = None,
        load: Amount | None = None,
        pressure: Amount | None = None,
        torque: Amount | None = None,
        at: Amount | None = None,
        start: Amount | tuple[Amount, Amount] | None = None,
        hold: Band | None = None,
        tolerances: Tolerances = _DEFAULT_TOLERANCES,
    ) -> None:
        role, level = _one_setpoint(load, pressure, torque)
        if not (duration := si(on, TIME, "on")):
            raise InputError("on: give a time above zero.")
        if at is not None and start is not None:
            raise InputError("at= is the starting temperature too. Take out start=.")
        wanted = Expected(
            role,
            level.value,
            speed=si(speed, ROTATION, "speed"),
            shortest=duration,
            longest=duration,
            rest=optional_si(off, TIME, "off"),
            start=_start_band(at or start, tolerances.start_temperature),
            hold=_hold_band(hold),
            at_temperature=optional_si(at, TEMPERATURE, "at"),
            tolerances=tolerances,
        )
        freeze(self, wanted=wanted, level=level, switches=())

    def describe(self) -> Phrase:
        wanted = self.wanted
        at = "" if wanted.at_temperature is None else (" at ", Quantity(wanted.at_temperature, TEMPERATURE))
        rest = "" if wanted.rest is None else f", rest {duration_text(wanted.rest)}"
        return f"Apply for {duration_text(wanted.longest or 0)}", at, rest, ": ", self._conditions()

    def timing(self) -> Timing:
        own = (self.wanted.longest or 0.0) + self._rest
        if self.wanted.at_temperature is None:
            return Timing(own, own)
        return Timing(own + USUAL_COOLING_TIME, own + COOLING_TIME_LIMIT)

    def needs(self) -> Needs:
        at = self.wanted.at_temperature
        return Needs(self._setpoints(), [] if at is None else [(Role.TEMPERATURE, at)])

    def run(self, context: Context) -> Cycles:
        rig, wanted = context.rig, self.wanted
        at = wanted.at_temperature
        if at is not None and context.memory.get(_PEAK, math.inf) < at:
            context.note("skipped", reason="the drag before it never got this hot", temperature_degC=at)
            return
        yield from reach_speed(rig, wanted.speed or 0.0)
        if at is not None:
            yield from Condition((Threshold(Role.TEMPERATURE, at, rising=False),)).wait(
                rig, COOLING_TIME_LIMIT
            )
        rig.hold(wanted.role, wanted.level)
        yield from pass_time(rig, wanted.longest or 0.0)
        rig.release(wanted.role)
        yield from pass_time(rig, self._rest)

    @property
    def _rest(self) -> float:
        return RELEASE_TIME if self.wanted.rest is None else self.wanted.rest


@dataclass(frozen=True, init=False)
class Drag(_Pressing):
    """Press on until a condition, which must include `Elapsed`. A heater that it turns on ends with it.

    With `or_longer`, the audit accepts a drag that went on beyond its time.
    """

    until: Condition

    def __init__(
        self,
        *,
        speed: Amount,
        until: Condition,
        load: Amount | None = None,
        pressure: Amount | None = None,
        torque: Amount | None = None,
        heater: bool | None = None,
        blower: bool | None = None,
        start: Amount | tuple[Amount, Amount] | None = None,
        hold: Band | None = None,
        or_longer: bool = False,
        tolerances: Tolerances = _DEFAULT_TOLERANCES,
    ) -> None:
        if not isinstance(until, Condition) or until.elapsed is None:
            raise InputError(
                'A drag needs a time limit, as in until=Temperature("300 degC") | Elapsed("10 min").'
            )
        hot = [limit.value for limit in until.thresholds if limit.role is Role.TEMPERATURE and limit.rising]
        role, level = _one_setpoint(load, pressure, torque)
        wanted = Expected(
            role,
            level.value,
            speed=si(speed, ROTATION, "speed"),
            shortest=until.elapsed if len(hot) == len(until.thresholds) else None,
            longest=None if or_longer else until.elapsed,
            start=_start_band(start, tolerances.start_temperature),
            hold=_hold_band(hold),
            until_temperature=min(hot, default=None),
            is_drag=True,
            tolerances=tolerances,
        )
        freeze(self, wanted=wanted, level=level, switches=switches_of(heater, blower), until=until)

    def describe(self) -> Phrase:
        if self.until.thresholds:
            return "Drag until ", self.until.describe(), ": ", self._conditions()
        return f"Drag for {duration_text(self.until.elapsed or 0)}: ", self._conditions()

    def timing(self) -> Timing:
        limit = self.until.elapsed or 0.0
        usual = 0.8 * limit if self.until.thresholds else limit
        return Timing(usual + RELEASE_TIME, limit + RELEASE_TIME + SPEED_TIME_LIMIT)

    def needs(self) -> Needs:
        return Needs(self._setpoints(), self.until.values(), switched_on(self.switches))

    def run(self, context: Context) -> Cycles:
        rig, wanted = context.rig, self.wanted
        yield from reach_speed(rig, wanted.speed or 0.0)
        set_all(rig, [(wanted.role, wanted.level)], self.switches)
        peak = -math.inf
        for _ in self.until.wait(rig):
            yield
            peak = max(peak, rig.readings.get(Role.TEMPERATURE, math.inf))
        context.memory[_PEAK] = peak
        rig.release(wanted.role)
        if ("heater", True) in self.switches:
            rig.switch("heater", False)
        yield from pass_time(rig, RELEASE_TIME)
