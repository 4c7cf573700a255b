"""The J661 schedule. Its Fahrenheit values are the exact ones."""

from collections.abc import Sequence

from labstore.kinds import TEMPERATURE_DIFFERENCE
from procedures.expected import Tolerances
from procedures.parameters import Parameters, Standing, amount, count
from procedures.steps.base import Step
from procedures.steps.conditions import Elapsed, Temperature
from procedures.steps.friction import Apply, Drag
from procedures.steps.groups import Repeat, Section
from procedures.steps.measure import Measure
from procedures.steps.setpoints import Set
from procedures.steps.thermal import Cool, Heat

CONFIRMED, UNCONFIRMED, OWN = Standing.CONFIRMED, Standing.UNCONFIRMED, Standing.OWN

# The temperatures at which mu is read, in °F.
POINTS = {
    "first_fade": tuple(range(200, 551, 50)),
    "first_recovery": (500, 400, 300, 200),
    "second_fade": tuple(range(200, 651, 50)),
    "second_recovery": (600, 500, 400, 300, 200),
}
FADE_BEFORE = {"first_recovery": "first_fade", "second_recovery": "second_fade"}
CYCLING = ("baseline", "wear", "final_baseline")
PREPARATION = ("burnish", "reseat")
SECTIONS = (*PREPARATION, "baseline", *tuple(POINTS)[:2], "wear", *tuple(POINTS)[2:], "final_baseline")


def celsius(fahrenheit: float) -> float:
    return (fahrenheit - 32) / 1.8


class J661Parameters(Parameters):
    test_load = amount("150 lbf", "Load from the baseline on", CONFIRMED)
    test_speed = amount("417 rpm", "Speed from the baseline on", CONFIRMED)
    fade_time = amount("10 min", "Longest fade", CONFIRMED)
    burnish_load = amount("100 lbf", "Load of the burnish", UNCONFIRMED)
    burnish_speed = amount("312 rpm", "Speed of the burnish", UNCONFIRMED)
    burnish_time = amount("20 min", "Shortest burnish", UNCONFIRMED)
    reseat_load = amount("50 lbf", "Load of the reseat", UNCONFIRMED)
    reseat_speed = amount("208 rpm", "Speed of the reseat", UNCONFIRMED)
    reseat_time = amount("5 min", "Length of the reseat", UNCONFIRMED)
    baseline_applications = count(20, "Applications in each baseline", UNCONFIRMED)
    wear_applications = count(100, "Applications in the wear section", UNCONFIRMED)
    wear_temperature = amount("400 degF", "Middle of the wear section's band", UNCONFIRMED)
    load_tolerance = amount("2 %", "Tolerance on load", OWN)
    speed_tolerance = amount("2 %", "Tolerance on speed", OWN)
    time_tolerance = amount("1 s", "Tolerance on times, beyond the sample interval", OWN)
    temperature_tolerance = amount(
        "2 degF", "Allowance for noise at a temperature limit", OWN, TEMPERATURE_DIFFERENCE
    )
    start_tolerance = amount(
        "10 degF", "Tolerance on a single starting temperature", OWN, TEMPERATURE_DIFFERENCE
    )
    settling_time = amount("1.5 s", "Start of an application that is not judged", OWN)
    reading_window = amount("2 s", "Time over which a reading is averaged", OWN)
    longest_pause = amount("30 min", "Longest wait between sections from the baseline on", OWN)


def schedule(p: J661Parameters) -> Sequence[Step]:
    tolerances = Tolerances(
        load=p.load_tolerance.value,
        speed=p.speed_tolerance.value,
        time=p.time_tolerance.value,
        temperature=p.temperature_tolerance.value,
        start_temperature=p.start_tolerance.value,
        settling=p.settling_time.value,
    )
    load, speed = p.test_load, p.test_speed

    def cycling(applications: int, on: str, off: str, middle: float, usually: str = "1 min") -> list[Step]:
        """Start within 20 °F below `middle`, and hold within 20 °F either side of it."""
        low, aim, mid, high = (f"{middle + offset:g} degF" for offset in (-20, -10, 0, 20))

        def application(start: tuple[str, str] | None) -> Step:
            return Apply(
                load=load, speed=speed, on=on, off=off, start=start, hold=(low, high), tolerances=tolerances
            )

        rest = [Repeat(applications - 1, application(None))] if applications > 1 else []
        reach = [Cool(aim, speed=speed, usually="10 s"), Heat(aim, usually=usually)]
        return [*reach, Set(temperature=mid), application((low, mid)), *rest]

    def fade(name: str) -> Section:
        until = Temperature(f"{POINTS[name][-1]} degF") | Elapsed(p.fade_time)
        return Section(
            name,
            Cool("180 degF", speed=speed, usually="4 min" if name == "second_fade" else "30 s"),
            Heat("178 degF", usually="0 s"),  # in case the operator took long
            Drag(
                load=load,
                speed=speed,
                heater=True,
                blower=False,
                start="180 degF",
                until=until,
                tolerances=tolerances,
            ),
        )

    def recovery(name: str) -> list[Step]:
        points = (f"{point} degF" for point in POINTS[name])
        return [
            Set(blower=True),
            *(Apply(load=load, speed=speed, on="10 s", at=at, tolerances=tolerances) for at in points),
        ]

    def indicator(when: str) -> Step:
        return Measure(f"indicator_{when}", "Specimen height on the wear indicator", unit="mm")

    def thickness_and_mass(when: str) -> list[Step]:
        return [
            Measure(f"thickness_{when}", "Specimen thickness, at three places", unit="mm", count=3),
            Measure(f"mass_{when}", "Specimen mass, to 1 mg", unit="kg"),
        ]

    return [
        Section(
            "burnish",
            Cool("180 degF", usually="0 s"),
            Set(blower=True),
            Drag(
                load=p.burnish_load,
                speed=p.burnish_speed,
                until=Elapsed(p.burnish_time),
                or_longer=True,
                hold=(None, "200 degF"),
                tolerances=tolerances,
            ),
            *thickness_and_mass("initial"),
        ),
        Section(
            "reseat",
            Drag(
                load=p.reseat_load, speed=p.reseat_speed, until=Elapsed(p.reseat_time), tolerances=tolerances
            ),
            Cool("205 degF", usually="0 s"),
            Heat("195 degF"),
            indicator("initial"),
        ),
        Section("baseline", *cycling(p.baseline_applications, "10 s", "20 s", 200, "10 s")),
        fade("first_fade"),
        Section("first_recovery", *recovery("first_recovery"), indicator("after_first_recovery")),
        Section(
            "wear",
            *cycling(
                p.wear_applications, "20 s", "10 s", round(p.wear_temperature.value * 1.8 + 32, 6), "8 min"
            ),
            indicator("after_wear"),
        ),
        fade("second_fade"),
        Section("second_recovery", *recovery("second_recovery")),
        Section(
            "final_baseline",
            *cycling(p.baseline_applications, "10 s", "20 s", 200, "0 s"),
            indicator("final"),
            *thickness_and_mass("final"),
        ),
    ]
