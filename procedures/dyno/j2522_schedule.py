"""The schedule of SAE J2522, the AK Master."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import PRESSURE, TEMPERATURE
from labstore.units import Floats, Quantity, parse, split_quantity
from procedures.dyno.parameters import StopParameters
from procedures.parameters import Parameter, Standing, amount, count
from procedures.steps.base import Amount, Context, Cycles, Step, Timing, freeze
from procedures.steps.groups import Repeat, Section
from procedures.steps.stop import Stop
from procedures.steps.stop_target import DECELERATION, LINE_PRESSURE, VEHICLE_SPEED

SPEED_PAIRS = ((40, 5), (80, 40), (120, 80), (160, 130), (200, 170))  # km/h
MOTORWAY_SHARES = (0.9, 0.5)  # of the top speed
BEDDING = ("green", "burnish")
CHARACTERISTIC = tuple(f"{name}_{n}" for name in ("characteristic", "recovery") for n in (1, 2, 3))

_TRADE = Standing.UNCONFIRMED
# The standard's own order is not known to us. This one covers the range evenly, in a scattered order.
_BURNISH = ", ".join(str(round(15 + 36 * (13 * n % 32) / 31)) for n in range(32)) + " bar"


def pressures_in(text: str) -> list[float]:
    """
    >>> pressures_in("15, 30 bar"), pressures_in("1.5MPa, 30 bar")
    ([1500000.0, 3000000.0], [1500000.0, 3000000.0])
    """
    parts = [part.strip() for part in text.split(",")]
    if not (last_unit := split_quantity(parts[-1])[1]):
        raise InputError(f'"{text}" is not a list of pressures, such as "15, 30, 22 bar".')
    return [parse(part if split_quantity(part)[1] else f"{part} {last_unit}", PRESSURE) for part in parts]


def _checked_pressures(text: str) -> str:
    pressures_in(text)
    return text


class J2522Parameters(StopParameters):
    top_speed = amount("200 km/h", "The vehicle's top speed", kind=VEHICLE_SPEED)
    pressure = amount("30 bar", "Pressure of the characteristic stops", _TRADE)
    temperature = amount("100 degC", "Usual starting temperature", _TRADE)
    green_stops = count(30, "Stops of the green section", _TRADE)
    burnish_cycles = count(6, "Times through the burnish pressures", _TRADE)
    burnish_stops = count(32, "Stops in each burnish cycle", _TRADE)
    burnish_lowest = amount("15 bar", "Lowest burnish pressure", _TRADE)
    burnish_highest = amount("51 bar", "Highest burnish pressure", _TRADE)
    burnish_pressures = Parameter(
        _BURNISH, "Order of the burnish pressures", Standing.LAB, _checked_pressures
    )
    characteristic_stops = count(6, "Stops of characteristics 1 and 2", _TRADE)
    recovery_stops = count(18, "Stops of characteristic 3 and of each recovery", _TRADE)
    pressure_steps = count(8, "Stops of each pressure line", _TRADE)
    pressure_step = amount("10 bar", "First pressure of a line, and its step", _TRADE)
    cold_temperature = amount("40 degC", "Start of the cold stop", _TRADE)
    motorway_temperature = amount("50 degC", "Start of the motorway stops", _TRADE)
    motorway_deceleration = amount("0.6 g", "Deceleration of the motorway stops", _TRADE, DECELERATION)
    fade_stops = count(15, "Stops of each fade", _TRADE)
    fade_deceleration = amount("0.4 g", "Deceleration of the fade stops", _TRADE, DECELERATION)
    fade_temperature = amount("550 degC", "Start of a fade's last stop", _TRADE)
    pressure_limit = amount("160 bar", "Highest pressure under deceleration control", _TRADE)
    temperature_steps = count(9, "Stops at rising temperature", _TRADE)
    hot_temperature = amount("500 degC", "Last rising temperature, and that of the hot line", _TRADE)


@dataclass(frozen=True)
class _Sweep(Step):
    """Stops that differ in one figure, as one line of the printed schedule."""

    stops: tuple[Stop, ...]
    change: Phrase

    def describe(self) -> Phrase:
        return f"{len(self.stops)} stops. First: ", self.stops[0].describe(), ". Then ", self.change

    def leaves(self, section: str = "") -> Iterator[tuple[str, Step]]:
        return ((section, stop) for stop in self.stops)

    def timing(self) -> Timing:
        return Timing(*map(sum, zip(*(stop.timing() for stop in self.stops), strict=True)))

    def run(self, context: Context) -> Cycles:
        for stop in self.stops:
            yield from stop.run(context)


def schedule(p: J2522Parameters) -> Sequence[Step]:
    def stop(speed: Amount, to: Amount, start: Amount = p.temperature, **control: Any) -> Stop:
        common: dict[str, Any] = {"warm_up_pressure": p.warm_up_pressure, "tolerances": p.tolerances}
        return Stop(speed=speed, to=to, start=start, **control, **common)

    def snub(pressure: Amount = p.pressure, start: Amount = p.temperature) -> Stop:
        return stop("80 km/h", "30 km/h", start, pressure=pressure)

    def slow(speed: Amount, to: Amount, start: Amount, deceleration: Amount) -> Stop:
        return stop(
            speed, to, start, deceleration=deceleration, pressure_limit=p.pressure_limit, blower=False
        )

    def pressure_line(speed: int = 80, to: int = 30, start: Amount = p.temperature) -> Step:
        steps = [n * p.pressure_step for n in range(1, p.pressure_steps + 1)]
        stops = tuple(stop(f"{speed} km/h", f"{to} km/h", start, pressure=step) for step in steps)
        return _Sweep(stops, ("in equal steps to ", Quantity(steps[-1].value, LINE_PRESSURE)))

    def warmer(shares: Floats, last: Quantity) -> list[Quantity]:
        first = p.temperature.value
        return [Quantity(first + float(share) * (last.value - first), TEMPERATURE) for share in shares]

    burnish = _Sweep(tuple(_burnish(p, snub)), "at varied pressures")
    fade_shares = np.log(np.arange(1, p.fade_stops + 1)) / math.log(max(p.fade_stops, 2))
    fade = _Sweep(
        tuple(
            slow("100 km/h", "5 km/h", t, p.fade_deceleration)
            for t in warmer(fade_shares, p.fade_temperature)
        ),
        ("hotter with the logarithm of the stop's number, to ", p.fade_temperature),
    )
    rising = _Sweep(
        tuple(snub(start=t) for t in warmer(np.linspace(0, 1, p.temperature_steps), p.hot_temperature)),
        ("hotter in equal steps, to ", p.hot_temperature),
    )
    motorway = [("100 km/h", "5 km/h"), tuple(share * p.top_speed for share in MOTORWAY_SHARES)]
    characteristic, recovery = Repeat(p.characteristic_stops, snub()), Repeat(p.recovery_stops, snub())
    return p.between_measurements(
        Section("green", Repeat(p.green_stops, snub())),
        Section("burnish", Repeat(p.burnish_cycles, burnish)),
        Section("characteristic_1", characteristic),
        Section("speed_and_pressure", *(pressure_line(*speeds) for speeds in SPEED_PAIRS)),
        Section("characteristic_2", characteristic),
        Section("cold", stop("40 km/h", "5 km/h", p.cold_temperature, pressure=p.pressure)),
        Section(
            "motorway", *(slow(a, b, p.motorway_temperature, p.motorway_deceleration) for a, b in motorway)
        ),
        Section("characteristic_3", recovery),
        Section("fade_1", fade),
        Section("recovery_1", recovery),
        Section("pressure_line", pressure_line()),
        Section("rising_temperature", rising),
        Section("hot_pressure_line", pressure_line(start=p.hot_temperature)),
        Section("recovery_2", recovery),
        Section("fade_2", fade),
        Section("recovery_3", recovery),
    )


def _burnish(p: J2522Parameters, snub: Callable[[Amount], Stop]) -> Iterator[Stop]:
    """The audit accepts any pressure in the range, since other labs keep to another order."""
    pressures, lowest, highest = pressures_in(p.burnish_pressures), p.burnish_lowest, p.burnish_highest
    if len(pressures) < p.burnish_stops:
        raise InputError(f"burnish_pressures lists {len(pressures)} pressures, and needs {p.burnish_stops}.")
    for pressure in pressures[: p.burnish_stops]:
        if not lowest.value - 1 <= pressure <= highest.value + 1:
            outside = Quantity(pressure, LINE_PRESSURE)
            raise InputError(f"burnish_pressures: {outside} is not from burnish_lowest to burnish_highest.")
        stop = snub(Quantity(pressure, PRESSURE))
        freeze(
            stop,
            target=replace(stop.target, lowest_pressure_Pa=lowest.value, pressure_limit_Pa=highest.value),
        )
        yield stop
