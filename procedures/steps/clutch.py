"""Steps for a wet clutch on a flywheel machine: dynamic engagement, breakaway and continuous slip."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import INERTIA, PRESSURE, ROTATION, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import validate
from labstore.units import Quantity
from procedures.expected import Expected, Tolerances
from procedures.no2.pack import Pack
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
from procedures.steps.setpoints import AT_REST, SPEED_TIME_LIMIT, reach_speed
from rig.bench import Rig
from rig.spec import RigSpec

ENGAGEMENT, BREAKAWAY, SLIP = "engagement", "breakaway", "slip"
LOW_GEAR = "low_gear"  # an output that is on while the shaft is driven under load, if the rig has it

SETTLING_TIME = 1.0  # s at speed before the clutch is applied
LOCKED_TIME = 0.5  # s under pressure after the shaft has stopped
RELEASE_TIME = 1.0  # s for the piston to return
SOAK_TIME = 2.0  # s under pressure at rest before a breakaway
LONGEST_STOP = 10.0  # s; a pack that slips for longer is burning
FLUID_TIME_LIMIT = 3600.0  # s
USUAL_SPIN_UP, USUAL_STOP = 7.0, 1.0  # s

CLUTCH_TOLERANCES = Tolerances(start_temperature=5.0)
_NEXT_DUE = "time of the next engagement"


def apply_pressure(wanted: Expected, pack: Pack) -> float:
    """The pressure on the piston that a step asks for. NaN where that needs a geometry that is not known."""
    return pack.apply_pressure(wanted.level) if wanted.figure("on_lining") else wanted.level


def missed_inertia(wanted: Expected, fitted: float) -> float | None:
    """The inertia that a step calls for, if the one that is fitted is known to be another."""
    due = wanted.figure("inertia_kgm2")
    return due if due and abs(fitted - due) > wanted.tolerances.load * due else None


def _pack(spec: RigSpec) -> Pack:
    return Pack.of(validate(Setup, spec.setup, "[setup]"))


def _wanted(
    kind: str,
    speed: Amount,
    pressure: Amount | None,
    lining_pressure: Amount | None,
    fluid: Amount | None,
    tolerances: Tolerances,
    **figures: float | None,
) -> Expected:
    given = [si(amount, PRESSURE, "pressure") for amount in (pressure, lining_pressure) if amount is not None]
    if len(given) != 1 or not given[0]:
        raise InputError("Give one of pressure (on the piston) and lining_pressure, above zero.")
    if not (turning := si(speed, ROTATION, "speed")):
        raise InputError("Give a speed above zero.")
    middle, slack = optional_si(fluid, TEMPERATURE, "fluid"), tolerances.start_temperature
    figures |= {"on_lining": None if lining_pressure is None else 1.0, "fluid_degC": middle}
    return Expected(
        Role.PRESSURE,
        given[0],
        turning,
        start=None if middle is None else (middle - slack, middle + slack),
        tolerances=tolerances,
        kind=kind,
        figures=tuple((name, value) for name, value in figures.items() if value is not None),
    )


def _lasting(wanted: Expected, on: Amount) -> Expected:
    if (duration := si(on, TIME, "on")) < 2:
        raise InputError(f"on: {on} is too short to be read. Give 2 s or more.")
    return replace(wanted, shortest=duration, longest=duration)


@dataclass(frozen=True, init=False)
class _ClutchStep(Step):
    wanted: Expected

    def expected(self) -> Sequence[Expected]:
        return [self.wanted]

    def needs(self) -> Needs:
        return self._needs(0.0 if self.wanted.figure("on_lining") else self.wanted.level)

    def needs_on(self, spec: RigSpec) -> Needs:
        return self._needs(self._pressure(spec))

    def _needs(self, pressure: float) -> Needs:
        fluid = self.wanted.figure("fluid_degC")
        setpoints = [(Role.PRESSURE, pressure), (Role.SPEED, self._speed)]
        setpoints += [] if fluid is None else [(Role.TEMPERATURE, fluid)]
        return Needs(setpoints, thresholds=[(Role.TORQUE, 0.0)])

    @property
    def _speed(self) -> float:
        return self.wanted.speed or 0.0

    def _conditions(self) -> Phrase:
        wanted, fluid = self.wanted, self.wanted.figure("fluid_degC")
        return (
            Quantity(self._speed, ROTATION, 2 if self._speed < 0.5 else None),
            ", ",
            Quantity(wanted.level, PRESSURE),
            " on the lining" if wanted.figure("on_lining") else "",
            "" if fluid is None else (", fluid ", Quantity(fluid, TEMPERATURE)),
        )

    def _timing(self, own: float, waits: float = 0.0) -> Timing:
        return Timing(own, own + waits + (FLUID_TIME_LIMIT if self.wanted.start else 0.0))

    def _pressure(self, spec: RigSpec) -> float:
        pressure = apply_pressure(self.wanted, _pack(spec))
        if math.isnan(pressure):
            raise InputError("a pressure on the lining needs [brake] and [actuator] in the setup file.")
        return pressure

    def _reach_fluid_temperature(self, rig: Rig) -> Cycles:
        if (fluid := self.wanted.figure("fluid_degC")) is not None:
            rig.hold(Role.TEMPERATURE, fluid)
            near = self.wanted.tolerances.start_temperature / 2
            for edge, rising in ((fluid - near, True), (fluid + near, False)):
                yield from Condition((Threshold(Role.TEMPERATURE, edge, rising),)).wait(rig, FLUID_TIME_LIMIT)

    def _stop_and_release(self, rig: Rig) -> Cycles:
        """Cut the motor off, and let the clutch stop the shaft."""
        rig.release(Role.SPEED)
        stopped = Threshold(Role.SPEED, max(AT_REST, 0.01 * self._speed), rising=False)
        yield from Condition((stopped,)).wait(rig, LONGEST_STOP)
        yield from pass_time(rig, LOCKED_TIME)
        rig.release(Role.PRESSURE)
        _shift(rig, low=False)
        yield from pass_time(rig, RELEASE_TIME)


def _shift(rig: Rig, *, low: bool) -> None:
    if LOW_GEAR in rig.spec.outputs:
        rig.switch(LOW_GEAR, low)


def _into_low_gear(rig: Rig) -> Cycles:
    yield from reach_speed(rig, 0.0)
    _shift(rig, low=True)


class Engage(_ClutchStep):
    """A dynamic engagement: spin the flywheel up, cut the motor off, and let the clutch stop it.

    `every` is the time from this engagement to the next. `inertia` is the flywheel that the test calls
    for: a machine whose setup has another is refused.
    """

    def __init__(
        self,
        *,
        speed: Amount,
        pressure: Amount | None = None,
        lining_pressure: Amount | None = None,
        fluid: Amount | None = None,
        every: Amount | None = None,
        inertia: Amount | None = None,
        tolerances: Tolerances = CLUTCH_TOLERANCES,
    ) -> None:
        figures = {
            "cycle_s": optional_si(every, TIME, "every"),
            "inertia_kgm2": optional_si(inertia, INERTIA, "inertia"),
        }
        freeze(
            self, wanted=_wanted(ENGAGEMENT, speed, pressure, lining_pressure, fluid, tolerances, **figures)
        )

    def describe(self) -> Phrase:
        cycle = self.wanted.figure("cycle_s")
        return "Engage from ", self._conditions(), f", every {duration_text(cycle)}" if cycle else ""

    def needs_on(self, spec: RigSpec) -> Needs:
        fitted = _pack(spec).inertia
        if due := missed_inertia(self.wanted, fitted):
            raise InputError(
                f"the test calls for an inertia of {Quantity(due, INERTIA)}, and the setup has "
                f"{Quantity(fitted, INERTIA)}. Fit that flywheel and state it in the setup, "
                "or change the test's inertia."
            )
        return super().needs_on(spec)

    def timing(self) -> Timing:
        own = USUAL_SPIN_UP + SETTLING_TIME + USUAL_STOP + LOCKED_TIME + RELEASE_TIME
        return self._timing(max(own, self.wanted.figure("cycle_s") or 0.0), SPEED_TIME_LIMIT + LONGEST_STOP)

    def run(self, context: Context) -> Cycles:
        rig, pressure = context.rig, self._pressure(context.rig.spec)
        yield from self._reach_fluid_temperature(rig)
        yield from reach_speed(rig, self._speed)
        yield from pass_time(rig, max(context.memory.get(_NEXT_DUE, 0.0) - rig.time, SETTLING_TIME))
        context.memory[_NEXT_DUE] = rig.time + (self.wanted.figure("cycle_s") or 0.0)
        rig.hold(Role.PRESSURE, pressure)
        yield from self._stop_and_release(rig)


class Breakaway(_ClutchStep):
    """Apply the clutch at rest, then drive the shaft slowly for the time `on`, so that it starts to slip."""

    def __init__(
        self,
        *,
        pressure: Amount | None = None,
        lining_pressure: Amount | None = None,
        speed: Amount = "4.37 rpm",
        on: Amount = "3 s",
        fluid: Amount | None = None,
        tolerances: Tolerances = CLUTCH_TOLERANCES,
    ) -> None:
        wanted = _wanted(BREAKAWAY, speed, pressure, lining_pressure, fluid, tolerances)
        freeze(self, wanted=_lasting(wanted, on))

    def describe(self) -> Phrase:
        return "Break away at ", self._conditions()

    def timing(self) -> Timing:
        own = SOAK_TIME + (self.wanted.longest or 0.0) + LOCKED_TIME + RELEASE_TIME
        return self._timing(own, SPEED_TIME_LIMIT + LONGEST_STOP)

    def run(self, context: Context) -> Cycles:
        rig, pressure = context.rig, self._pressure(context.rig.spec)
        yield from self._reach_fluid_temperature(rig)
        yield from _into_low_gear(rig)
        rig.hold(Role.PRESSURE, pressure)
        yield from pass_time(rig, SOAK_TIME)
        rig.hold(Role.SPEED, self._speed)
        yield from pass_time(rig, self.wanted.longest or 0.0)
        yield from self._stop_and_release(rig)


class Slip(_ClutchStep):
    """Continuous slip: apply the clutch while the motor holds a speed, for the time `on`."""

    def __init__(
        self,
        *,
        speed: Amount,
        on: Amount,
        pressure: Amount | None = None,
        lining_pressure: Amount | None = None,
        fluid: Amount | None = None,
        tolerances: Tolerances = CLUTCH_TOLERANCES,
    ) -> None:
        freeze(self, wanted=_lasting(_wanted(SLIP, speed, pressure, lining_pressure, fluid, tolerances), on))

    def describe(self) -> Phrase:
        return f"Slip for {duration_text(self.wanted.longest or 0.0)} at ", self._conditions()

    def timing(self) -> Timing:
        own = SETTLING_TIME + (self.wanted.longest or 0.0) + LOCKED_TIME + RELEASE_TIME
        return self._timing(own, 2 * SPEED_TIME_LIMIT + LONGEST_STOP)

    def run(self, context: Context) -> Cycles:
        rig, pressure = context.rig, self._pressure(context.rig.spec)
        yield from self._reach_fluid_temperature(rig)
        yield from _into_low_gear(rig)
        rig.hold(Role.SPEED, self._speed)
        # A slow speed may never read within 1 % of itself, so the audit judges how near it came.
        turning = Threshold(Role.SPEED, 0.9 * self._speed, rising=True)
        yield from Condition((turning,)).wait(rig, SPEED_TIME_LIMIT)
        yield from pass_time(rig, SETTLING_TIME)
        rig.hold(Role.PRESSURE, pressure)
        yield from pass_time(rig, self.wanted.longest or 0.0)
        yield from self._stop_and_release(rig)
