"""The schedule of UN R90 Annex 9: conformity of production, for pads at a constant pressure."""

import math
from collections.abc import Sequence

from labstore.errors import InputError
from labstore.kinds import RATIO, TEMPERATURE
from labstore.units import Quantity, parse
from procedures.dyno.parameters import ReadingParameters
from procedures.parameters import Parameter, Standing, amount, count
from procedures.steps.base import Step
from procedures.steps.friction import Apply
from procedures.steps.groups import Repeat, Section
from procedures.steps.setpoints import Set
from procedures.steps.stop import Halt, ReachStart
from procedures.steps.stop_target import LINE_PRESSURE
from procedures.steps.thermal import Cool

_TRADE = Standing.UNCONFIRMED
_NOT_GIVEN = "not given"


def _registered(description: str) -> Parameter[Quantity]:
    def read(text: str) -> Quantity:
        mu = math.nan if text == _NOT_GIVEN else parse(text, RATIO)
        if mu <= 0 or mu > 1.5:
            raise InputError(f"{text} is not a coefficient of friction. Give one such as 0.42.")
        return Quantity(mu, RATIO)

    return Parameter(_NOT_GIVEN, description, Standing.LAB, read)


class R90Parameters(ReadingParameters):
    registered_mu = _registered("Registered operational µ")
    registered_min_mu = _registered("Registered minimum µ")
    registered_max_mu = _registered("Registered maximum µ")
    pressure = amount("20 bar", "Line pressure, as registered for the pad", kind=LINE_PRESSURE)
    mu_tolerance = amount("15 %", "Tolerance on the operational µ", _TRADE)
    speed = amount("660 rpm", "Speed without load", _TRADE)
    speed_tolerance = amount("10 rpm", "Tolerance on the speed without load", _TRADE)
    lowest_speed = amount("600 rpm", "Lowest speed under load", _TRADE)
    on_time = amount("5 s", "Length of an application", _TRADE)
    off_time = amount("10 s", "Rest between applications", _TRADE)
    cycles = count(7, "Cycles", _TRADE)
    applications = count(10, "Applications in each cycle", _TRADE)
    first_temperature = amount("60 degC", "Highest start of the first cycle", _TRADE)
    temperature = amount("100 degC", "Start of the other cycles", _TRADE)
    reading_time = amount("1 s", "Time into a cycle's first application at which µ is read", _TRADE)
    reading_window = amount("0.2 s", "Time over which that reading is averaged", Standing.OWN)


def cycle_name(number: int) -> str:
    return f"cycle_{number}"


def schedule(p: R90Parameters) -> Sequence[Step]:
    if p.registered_min_mu.value > p.registered_max_mu.value:
        raise InputError("registered_min_mu is above registered_max_mu. Swap them.")
    if p.cycles < 2:
        raise InputError("The operational µ comes from the second cycle on, so cycles must be 2 or more.")
    applications = Repeat(
        p.applications, Apply(pressure=p.pressure, speed=p.speed, on=p.on_time, off=p.off_time)
    )
    cool_enough = Quantity(p.first_temperature.value - 1, TEMPERATURE)
    warm = ReachStart(p.temperature, speed=p.speed, warm_up_pressure=p.pressure)
    return [
        Section(cycle_name(1), Cool(cool_enough), applications),
        *(
            Section(cycle_name(n), warm, Set(blower=n == p.cycles), applications)
            for n in range(2, p.cycles + 1)
        ),
        Section("end", Halt()),
    ]
