"""Steps for an inertia dynamometer, where the brake slows a flywheel that the drive has let go of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import ACCELERATION, FREQUENCY, PERCENT, PRESSURE, TEMPERATURE, TIME, TORQUE
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import validate
from labstore.units import Quantity
from procedures.expected import Expected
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
    optional_si,
    pass_time,
    si,
)
from procedures.steps.setpoints import AT_REST, SPEED_TIME_LIMIT
from procedures.steps.stop_control import (
    PAUSE,
    TEMPERATURE_TIME_LIMIT,
    WARM_UP_TIME_LIMIT,
    TorqueControl,
    blow,
    modulated,
    reach_start,
    run_to,
    usable_pressure,
)
from procedures.steps.stop_target import LINE_PRESSURE, StopTarget, StopTolerances, speed_of
from rig.bench import Rig
from rig.spec import RigSpec

STOP_TIME_LIMIT = 120.0  # s
USUAL_TIME, USUAL_COOLING_TIME = 12.0, 15.0  # s
RELEASE_LEAD = 0.08  # s by which the release is early, because the pressure takes time to fall
CYCLES_PER_PERIOD = 5  # the fewest control cycles that can draw an anti-lock sawtooth
CRAWL = 1.0  # rad/s
_LONGEST_WAIT = WARM_UP_TIME_LIMIT + SPEED_TIME_LIMIT + TEMPERATURE_TIME_LIMIT
_LAST_START = "start of the last stop"
_DEFAULT_TOLERANCES = StopTolerances()


def _setup(spec: RigSpec) -> Setup:
    return validate(Setup, spec.setup, "[setup]")


@dataclass(frozen=True, init=False)
class Stop(Step):
    """Spin up to `speed`, let go, and brake down `to` a lower one or to rest.

    Speeds are a vehicle's ("80 km/h") or the shaft's ("700 rpm"). Give one of `pressure`, `torque` and
    `deceleration`. The stop starts as the brake cools through the temperature `start`, after a drag at
    `warm_up_pressure` if it was too cold; or `every` so long from the start of the stop before; or at once.
    """

    target: StopTarget
    warm_up_pressure: float
    blower: bool

    def __init__(
        self,
        *,
        speed: Amount,
        to: Amount | None = None,
        pressure: Amount | None = None,
        torque: Amount | None = None,
        deceleration: Amount | None = None,
        pressure_limit: Amount | None = None,
        start: Amount | None = None,
        every: Amount | None = None,
        warm_up_pressure: Amount = "20 bar",
        blower: bool = True,
        tolerances: StopTolerances = _DEFAULT_TOLERANCES,
    ) -> None:
        initial = speed_of(speed, "speed")
        final = 0 * initial if to is None else speed_of(to, "to")
        if final.value and final.kind is not initial.kind:
            raise InputError(
                f"Give {initial} and {final} both as a vehicle's speeds, or both as the shaft's."
            )
        if final.value >= initial.value:
            raise InputError(f"A stop from {initial} cannot end at {final}. Give a lower final speed.")
        if start is not None and every is not None:
            raise InputError("A stop starts on temperature (start=) or on time (every=), not on both.")
        if not isinstance(blower, bool):
            raise InputError(f"blower takes True or False, not {blower!r}.")
        target = StopTarget(
            initial_speed=initial.value,
            final_speed=final.value,
            is_vehicle_speed=initial.kind.unit == "m/s",
            pressure_Pa=optional_si(pressure, PRESSURE, "pressure"),
            torque_Nm=optional_si(torque, TORQUE, "torque"),
            deceleration_m_s2=optional_si(deceleration, ACCELERATION, "deceleration"),
            pressure_limit_Pa=optional_si(pressure_limit, PRESSURE, "pressure_limit"),
            start_temperature_degC=optional_si(start, TEMPERATURE, "start"),
            cycle_time_s=optional_si(every, TIME, "every"),
            tolerances=tolerances,
        )
        if (
            sum(level is not None for level in (pressure, torque, deceleration)) != 1
            or not target.level.value
        ):
            raise InputError("Give a stop one of pressure, torque and deceleration, above zero.")
        if (limit := target.pressure_limit_Pa) is not None and limit < (target.pressure_Pa or 1.0):
            raise InputError(
                f"A pressure limit of {Quantity(limit, LINE_PRESSURE)} is too low for this stop."
            )
        warm_up = si(warm_up_pressure, PRESSURE, "warm_up_pressure")
        if not warm_up:
            raise InputError("warm_up_pressure must be above zero.")
        freeze(self, target=target, warm_up_pressure=warm_up, blower=blower)

    def describe(self) -> Phrase:
        target = self.target
        initial, final = (Quantity(v, target.speed_kind) for v in (target.initial_speed, target.final_speed))
        parts: list[Phrase] = ["Brake from ", initial, " to ", final if final.value else "rest"]
        parts += [" at ", target.level]
        if target.pressure_limit_Pa and not target.pressure_Pa:
            parts += [", at most ", Quantity(target.pressure_limit_Pa, LINE_PRESSURE)]
        if target.modulation_Hz and target.modulation_depth:
            parts += [", dumping ", Quantity(target.modulation_depth, PERCENT)]
            parts += [" at ", Quantity(target.modulation_Hz, FREQUENCY)]
        if target.start_temperature_degC is not None:
            parts += ["; start at ", Quantity(target.start_temperature_degC, TEMPERATURE)]
        if target.cycle_time_s is not None:
            parts.append(f"; every {duration_text(target.cycle_time_s)}")
        return tuple(parts)

    def timing(self) -> Timing:
        longest = SPEED_TIME_LIMIT + STOP_TIME_LIMIT + PAUSE
        if self.target.start_temperature_degC is not None:
            return Timing(USUAL_TIME + USUAL_COOLING_TIME, longest + _LONGEST_WAIT)
        cycle = self.target.cycle_time_s or 0.0
        return Timing(max(cycle, USUAL_TIME), longest + cycle)

    def expected(self) -> Sequence[Expected]:
        return [self.target.as_expected()]

    def needs_on(self, spec: RigSpec) -> Needs:
        target, setup = self.target, _setup(spec)
        if (target.modulation_Hz or 0.0) * CYCLES_PER_PERIOD > spec.control_rate:
            raise InputError(
                f"modulation at {target.modulation_Hz:g} Hz needs a control rate of {CYCLES_PER_PERIOD} "
                f"times that, and the rig has {spec.control_rate:g} Hz."
            )
        setpoints = [(Role.SPEED, target.shaft_speeds(setup)[0]), (Role.PRESSURE, self._most_pressure(spec))]
        thresholds = [(Role.TORQUE, torque)] if (torque := target.torque(setup)) else []
        if target.start_temperature_degC is not None:
            setpoints.append((Role.PRESSURE, self.warm_up_pressure))
            thresholds.append((Role.TEMPERATURE, target.start_temperature_degC))
        return Needs(setpoints, thresholds)

    def run(self, context: Context) -> Cycles:
        rig, target, setup = context.rig, self.target, _setup(context.rig.spec)
        (initial, final), torque = target.shaft_speeds(setup), target.torque(setup)
        if target.start_temperature_degC is None:
            blow(rig, self.blower)
            yield from run_to(rig, initial)
        else:
            yield from reach_start(rig, initial, target.start_temperature_degC, self.warm_up_pressure)
            blow(rig, self.blower)
        if target.cycle_time_s is not None and _LAST_START in context.memory:
            yield from pass_time(rig, context.memory[_LAST_START] + target.cycle_time_s - rig.time)
        context.memory[_LAST_START] = rig.time
        rig.release(Role.SPEED)
        yield from self._brake(rig, final, torque)
        rig.release(Role.PRESSURE)
        yield from pass_time(rig, PAUSE)

    def _brake(self, rig: Rig, final: float, torque: float | None) -> Cycles:
        target, most = self.target, self._most_pressure(rig.spec)
        control = TorqueControl(torque, most) if torque else None
        began, interval, lead = rig.time, 0.0, 0.0
        while (speed := rig.readings[Role.SPEED]) > max(final + lead, AT_REST):
            if (now := rig.time) - began > STOP_TIME_LIMIT:
                raise StepFailedError(
                    f"After {duration_text(STOP_TIME_LIMIT)} of braking the speed was still "
                    f"{Quantity(speed, Role.SPEED.kind)}. Check the brake, and that the drive lets go."
                )
            pressure = control.pressure(rig, interval) if control else most
            if target.modulation_Hz and target.modulation_depth:
                pressure *= modulated(now - began, target.modulation_Hz, target.modulation_depth)
            rig.hold(Role.PRESSURE, pressure)
            yield
            interval = rig.time - now
            if final and interval:
                lead = max(speed - rig.readings[Role.SPEED], 0.0) / interval * RELEASE_LEAD

    def _most_pressure(self, spec: RigSpec) -> float:
        return self.target.pressure_Pa or self.target.pressure_limit_Pa or usable_pressure(spec)


class AntiLockStop(Stop):
    """A stop whose `pressure` is dumped by `depth` and built up again, `frequency` times a second."""

    def __init__(
        self, *, pressure: Amount, frequency: Amount = "3 Hz", depth: Amount = "50 %", **stop: Any
    ) -> None:
        super().__init__(pressure=pressure, **stop)
        rate, share = si(frequency, FREQUENCY, "frequency"), si(depth, PERCENT, "depth")
        if rate < 1 or not 0 < share <= 0.9:
            raise InputError("An anti-lock stop takes 1 Hz or more, and a depth above 0 and up to 90 %.")
        freeze(self, target=replace(self.target, modulation_Hz=rate, modulation_depth=share))


@dataclass(frozen=True, init=False)
class ReachStart(Step):
    """Hold a shaft's speed, and end as the brake cools through a temperature, as a stop begins."""

    temperature: float
    speed: float
    warm_up_pressure: float

    def __init__(self, temperature: Amount, *, speed: Amount, warm_up_pressure: Amount) -> None:
        freeze(self, temperature=si(temperature, TEMPERATURE, "temperature"))
        freeze(self, speed=si(speed, Role.SPEED.kind, "speed"))
        freeze(self, warm_up_pressure=si(warm_up_pressure, PRESSURE, "warm_up_pressure"))

    def describe(self) -> Phrase:
        return "Cool to ", Quantity(self.temperature, TEMPERATURE)

    def timing(self) -> Timing:
        return Timing(90.0, _LONGEST_WAIT + SPEED_TIME_LIMIT)

    def needs(self) -> Needs:
        setpoints = [(Role.SPEED, self.speed), (Role.PRESSURE, self.warm_up_pressure)]
        return Needs(setpoints, [(Role.TEMPERATURE, self.temperature)])

    def run(self, context: Context) -> Cycles:
        return reach_start(context.rig, self.speed, self.temperature, self.warm_up_pressure)


@dataclass(frozen=True)
class Halt(Step):
    """Bring the flywheel to rest, which would take it many minutes alone: by the drive, then by the brake."""

    is_minor: ClassVar[bool] = True

    def describe(self) -> Phrase:
        return "Bring the flywheel to rest"

    def timing(self) -> Timing:
        return Timing(5.0, 2 * SPEED_TIME_LIMIT)

    def needs(self) -> Needs:
        return Needs([(Role.SPEED, CRAWL), (Role.PRESSURE, 0.0)])

    def run(self, context: Context) -> Cycles:
        rig = context.rig
        rig.release(Role.PRESSURE)
        if rig.readings[Role.SPEED] > 2 * CRAWL:
            for _ in run_to(rig, CRAWL):
                if rig.readings[Role.SPEED] <= 2 * CRAWL:
                    break
                yield
        rig.release(Role.SPEED)
        began = rig.time
        light = TorqueControl.FIRST_SHARE * usable_pressure(rig.spec)
        while rig.readings[Role.SPEED] > AT_REST / 2:
            if rig.time - began > SPEED_TIME_LIMIT:
                raise StepFailedError(f"After {duration_text(SPEED_TIME_LIMIT)} the flywheel still turned.")
            rig.hold(Role.PRESSURE, light)
            yield
        rig.release(Role.PRESSURE)
        yield from pass_time(rig, PAUSE)
