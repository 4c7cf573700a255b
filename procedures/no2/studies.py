"""The shared studies, as far as they apply to a wet clutch."""

from collections.abc import Iterator

import numpy as np

from labstore.kinds import LENGTH, MASS
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Source
from procedures.findings import Study
from procedures.no2.results import Readings
from procedures.studies.applications import Applications
from procedures.studies.comparison import model_against_measurement
from procedures.studies.temperature import mu_against_temperature
from procedures.studies.vibration import vibration
from procedures.studies.wear import Duty, WearReading, measured_loss, wear

MOST_COMPARED_UNASKED = 1000  # in a longer test the pack ages, so its start does not predict its end


def studies_of(source: Source, readings: Readings) -> Iterator[Study]:
    e, pack = readings.engagements, readings.survey.pack
    worn, area = _wear_reading(source, readings), None if np.isnan(pack.area) else pack.area
    if not len(e.start):
        yield Study(dict.fromkeys(("fade_curve", "comparison", "judder", "squeal")))
        yield wear(source, worn, area=area)
        return
    # Within one level, a drift with age would be taken for an effect of the fluid's temperature.
    if len(readings.levels) > 1:
        points = "each engagement's midpoint µ, against the fluid's temperature"
        yield mu_against_temperature(
            e.initial_temperature, e.midpoint_mu, pressure=e.force, speed=e.initial_speed, points=points
        )
    else:
        yield Study({"fade_curve": None})
    yield wear(source, worn, area=area)
    if source.setup.prediction or len(e.start) <= MOST_COMPARED_UNASKED:
        yield model_against_measurement(
            source, _applications(readings), noun="engagement", wear=[worn], area=area
        )
    else:
        yield Study({"comparison": None})
    spans = list(zip(e.start.tolist(), e.end.tolist(), strict=True))
    yield vibration(source, _kept_signals(readings), spans, noun="engagement")


def _applications(readings: Readings) -> Applications:
    """The fluid's temperature is not the plates', so these give no rise in temperature to predict."""
    e, pack = readings.engagements, readings.survey.pack
    return Applications(
        force=e.mean_force,
        torque=e.mean_torque,
        mu=pack.mu(e.mean_torque, e.mean_force),
        duration=e.held_time,
        section=readings.sections,
        temperature=e.initial_temperature,
        speed=(e.held_from_speed + e.held_to_speed) / 2,
        initial_speed=e.held_from_speed,
        final_speed=e.held_to_speed,
        energy=e.energy,
    )


def _wear_reading(source: Source, readings: Readings) -> WearReading:
    e, slips, pack = readings.engagements, readings.survey.slips, readings.survey.pack
    slipped = np.array([slip.speed * (slip.end - slip.start) for slip in slips])
    energy = np.r_[e.energy, slipped * [slip.torque for slip in slips]]
    distance = np.r_[e.angle, slipped] * pack.radius
    force = np.r_[e.force, [slip.force for slip in slips]] * pack.faces
    has_geometry = bool(np.isfinite(force * distance).any())
    duty = Duty(energy, None, distance, force) if has_geometry else Duty(energy)
    thickness = measured_loss(source, "thickness", LENGTH)
    of_one_face = thickness / pack.faces if thickness is not None and pack.brake else None
    return WearReading("Whole test", duty, of_one_face, measured_loss(source, "mass", MASS))


def _kept_signals(readings: Readings) -> Signals:
    kept = [curve.application for curve in readings.survey.engagement_curves.items()]
    columns = np.hstack([(one.time, one.speed, one.torque) for one in kept])
    return Signals(dict(zip((Role.TIME, Role.SPEED, Role.TORQUE), columns, strict=True)))
