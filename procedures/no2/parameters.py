"""The windows and tolerances that every test on the No. 2 machine shares."""

from labstore.errors import InputError
from labstore.kinds import FREQUENCY, TEMPERATURE_DIFFERENCE, Kind
from labstore.units import parse
from procedures.expected import Tolerances
from procedures.parameters import Parameter, Parameters, Standing, amount
from procedures.steps.measure import Measure

CONFIRMED, UNCONFIRMED, OWN = Standing.CONFIRMED, Standing.UNCONFIRMED, Standing.OWN


def listed(text: str) -> list[str]:
    """
    >>> listed("5 rpm, 10 rpm"), listed(" ")
    (['5 rpm', '10 rpm'], [])
    """
    return [part.strip() for part in text.split(",")] if text.strip() else []


def amounts(default: str, description: str, kind: Kind) -> Parameter[str]:
    """The lab's list of quantities, parted by commas. It may be empty."""

    def read(text: str) -> str:
        if any(parse(part, kind) <= 0 for part in listed(text)):
            raise InputError(f'"{text}" holds a value that is not above zero.')
        return text

    return Parameter(default, description, Standing.LAB, read)


class ClutchParameters(Parameters):
    least_sample_rate = amount("1000 Hz", "Least sampling rate", CONFIRMED, FREQUENCY)
    midpoint_share = amount("50 %", "Midpoint, as a share of the speed", UNCONFIRMED)
    endpoint_speed = amount("200 rpm", "Endpoint: the peak below", UNCONFIRMED)
    breakaway_delay = amount("0.25 s", "Breakaway: read after", UNCONFIRMED)
    applied_share = amount("90 %", "Applied from this share of pressure", OWN)
    reading_window = amount("50 ms", "Window of a reading", OWN)
    peak_window = amount("20 ms", "Smoothing before a peak is taken", OWN)
    breakaway_window = amount("1 s", "Breakaway: the peak within", OWN)
    fastest_breakaway = amount("20 rpm", "Fastest breakaway", OWN)
    longest_engagement = amount("20 s", "Longest engagement", OWN)
    slip_settling = amount("1 s", "Continuous slip: read after", OWN)
    energy_tolerance = amount("5 %", "Tolerance on energy", OWN)
    setpoint_tolerance = amount("2 %", "Tolerance on pressure, speed, inertia", OWN)
    fluid_tolerance = amount("5 K", "Tolerance on the fluid's temperature", OWN, TEMPERATURE_DIFFERENCE)
    time_tolerance = amount("1 s", "Tolerance on times", OWN)

    @property
    def tolerances(self) -> Tolerances:
        share, fluid = self.setpoint_tolerance.value, self.fluid_tolerance.value
        return Tolerances(load=share, speed=share, time=self.time_tolerance.value, start_temperature=fluid)


def measure_thickness(when: str) -> Measure:
    return Measure(f"thickness_{when}", "Thickness of all the friction plates together", unit="mm")
