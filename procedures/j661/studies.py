"""What the shared studies make of a J661 test. None of them bears on the friction code."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from analysis.events import between
from analysis.heat_balance import HEAT_CAPACITY, Body, History, fit_body
from labstore.exhibits import Scale
from labstore.kinds import LENGTH, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Quantity
from procedures.audit.applications import Log
from procedures.findings import Study
from procedures.j661.figures import Loss
from procedures.j661.readings import Basis, Reading, Readings
from procedures.j661.schedule import FADE_BEFORE, PREPARATION, SECTIONS, celsius
from procedures.steps.groups import section_title
from procedures.studies.agreement import Agreement
from procedures.studies.applications import cut_up, sliding_applications
from procedures.studies.common import never_fatal
from procedures.studies.comparison import model_against_measurement
from procedures.studies.contact import ambient_of, sample_times, sliding_speed
from procedures.studies.fade import FadeCycle, fade_and_recovery
from procedures.studies.prediction import prediction_of
from procedures.studies.temperature import mu_against_temperature
from procedures.studies.wear import Duty, WearReading, wear

SPECIMEN_AREA = 0.0254**2  # one inch square
DRUM_RADIUS = 0.1397  # m, the bore of an 11-inch drum
HEATER_SETTLING = 45.0  # s after the heater is switched, which a heat balance leaves out
_PIECE = 15.0  # s of a drag that make one point

# The indicator's readings, and the last section before each.
_INDICATOR = {
    "initial": "reseat",
    "after_first_recovery": "first_recovery",
    "after_wear": "wear",
    "final": SECTIONS[-1],
}


def studies_of(source: Source, readings: Readings, lost: dict[str, Loss], log: Log | None) -> list[Study]:
    """A log sheet, which has no `log`, gives only those that need no time."""
    cycles = [
        FadeCycle(section_title(fade), *_curve(readings.of(fade)), *_curve(readings.of(recovery)))
        for recovery, fade in FADE_BEFORE.items()
    ]
    temperature, mu = readings.curves.get("second_fade") or _curve(readings.of("second_fade"))
    fit = mu_against_temperature(np.array(temperature), np.array(mu), points="the second fade")
    found = [fade_and_recovery(cycles, chart=False), fit]
    if log is None or not log.applications:
        return [*found, Study({"wear": None, "comparison": None})]
    area = prediction_of(source.setup).contact_area or SPECIMEN_AREA
    # The specimen is first measured after the burnish.
    whole = WearReading(
        "Whole test", _duty(source, log, SECTIONS[1:]), lost["thickness"].amount, lost["mass"].amount
    )
    parts = list(_indicator_stretches(source, log))
    return [
        *found,
        wear(source, whole, parts, area=area, initial_thickness=lost["thickness"].before),
        _comparison(source, log, [whole, *parts], area),
    ]


def _curve(readings: Sequence[Reading]) -> tuple[list[float], list[float]]:
    """A fade's ten-minute value is one point, at the temperature that was reached, and none of a recovery."""
    read = [reading for reading in readings if reading.basis is Basis.READ]
    read += [r for r in readings if r.basis is Basis.TEN_MINUTES and r.section not in FADE_BEFORE][:1]
    return [r.temperature or celsius(r.point or 0) for r in read], [r.mu for r in read]


def _duty(source: Source, log: Log, sections: Sequence[str]) -> Duty:
    signals, loaded = log.signals, np.zeros(len(log.signals), dtype=bool)
    for application in log.applications:
        loaded[application.pulse.rows] = application.section in sections
    speed = sliding_speed(signals, source.setup.sliding_radius or DRUM_RADIUS)
    distance = (speed * sample_times(signals.time))[loaded]
    energy = np.abs(signals[Role.FRICTION_FORCE][loaded]) * distance
    temperature = None if log.temperature is None else log.temperature[loaded]
    return Duty(energy, temperature, distance, signals[Role.NORMAL_FORCE][loaded])


def _indicator_stretches(source: Source, log: Log) -> Iterator[WearReading]:
    read = [
        (SECTIONS.index(section) + 1, float(np.mean(heights)))
        for when, section in _INDICATOR.items()
        if (heights := source.measured(f"indicator_{when}", LENGTH))
    ]
    for (start, before), (stop, after) in pairwise(read):
        sections = SECTIONS[start:stop]
        name = section_title(sections[0]) + (
            f" to {section_title(sections[-1]).lower()}" if sections[1:] else ""
        )
        yield WearReading(name, _duty(source, log, sections), round(before - after, 12))


@never_fatal("comparison", "The comparison with the model")
def _comparison(source: Source, log: Log, worn: Sequence[WearReading], area: float) -> Study:
    curing = () if prediction_of(source.setup).names_mu else ("first_fade", "first_recovery")
    pieces = [
        (application.section, rows)
        for application in log.applications
        if application.section and application.section not in (*PREPARATION, *curing)
        for rows in cut_up(application.steady, round(_PIECE / application.pulse.interval))
    ]
    return model_against_measurement(
        source,
        sliding_applications(log.signals, pieces),
        default_section="second_fade",  # the widest range of temperature
        noun="point",
        scope="The first fade and recovery are left out, since a lining is still curing in them."
        if curing
        else "",
        wear=worn,
        area=area,
        others=list(_cooling(source, log)),
    )


def heat_history(source: Source, log: Log, section: str) -> list[History]:
    """A fade has the heater on and the air off throughout, and a recovery the reverse. Empty if not run."""
    if not (applications := log.of(section)) or log.temperature is None:
        return []
    signals, time = log.signals, log.signals.time
    switched = log.of(FADE_BEFORE[section]) if section in FADE_BEFORE else []
    start = switched[-1].pulse.end if switched else applications[0].pulse.start
    rows = between(time, start + HEATER_SETTLING, applications[-1].pulse.end)
    if rows.stop - rows.start < 10:
        return []
    loaded = np.zeros(len(time), dtype=bool)
    for application in applications:
        loaded[application.pulse.rows] = True
    speed = sliding_speed(signals, source.setup.sliding_radius or DRUM_RADIUS)
    work = np.cumsum((np.abs(signals[Role.FRICTION_FORCE]) * speed * loaded * sample_times(time))[rows])
    every = len(work) // 300 + 1
    energy = np.diff(work[::every], prepend=0.0)
    return [History(time[rows][::every], log.temperature[rows][::every], energy, ambient_of(source))]


def _cooling(source: Source, log: Log) -> Iterator[Agreement]:
    """The drum's temperature through the second recovery, by a heat balance from elsewhere."""
    given = prediction_of(source.setup)
    if given.heat_capacity and given.cooling_time_constant:
        body: Body | None = Body(given.heat_capacity, given.cooling_time_constant)
        origin = "the setup file"
    else:
        body, origin = fit_body(heat_history(source, log, "first_recovery")), "the first recovery"
    if body is None:
        return
    for history in heat_history(source, log, "second_recovery"):
        basis = (
            "The drum's temperature in the second recovery is predicted from its start and the measured "
            "friction work, ",
            ("with a heat capacity of ", Quantity(body.heat_capacity, HEAT_CAPACITY)),
            (" and a time constant of ", Quantity(body.time_constant, TIME, 0), f" from {origin}."),
        )
        yield Agreement(
            "Temperature",
            TEMPERATURE,
            Scale("Time", TIME),
            history.time[1:],
            history.temperature[1:],
            body.temperatures(history)[1:],
            given.temperature_tolerance,
            in_kelvin=True,
            basis=basis,
            is_curve=True,
        )
