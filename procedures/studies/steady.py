"""The studies of a record of steady sliding."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.events import runs_of
from analysis.signal_faults import Flags
from labstore.errors import InputError
from labstore.kinds import LENGTH, MASS
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Data, Source
from procedures.findings import Study
from procedures.studies.applications import Applications, cut_up, sliding_applications
from procedures.studies.comparison import model_against_measurement
from procedures.studies.contact import sample_times, sliding_speed
from procedures.studies.prediction import prediction_of
from procedures.studies.temperature import mu_against_temperature
from procedures.studies.wear import Duty, WearReading, measured_loss, wear

_POINTS, _WEAR_STRETCHES = 200, 4


def steady_studies(source: Source, data: Data, loaded: Flags, settled: int) -> list[Study]:
    """`settled` is the first of the loaded rows that follows the running-in."""
    signals, nothing = data.signals, Study({"fade_curve": None, "wear": None, "comparison": None})
    if Role.NORMAL_FORCE not in signals or loaded.sum() < 2:
        return [nothing]
    rows = _applications(data, loaded)
    whole, parts, warnings = _wear_readings(source, signals, loaded)
    found = [replace(nothing, warnings=warnings)]
    if rows.temperature is not None and rows.time is not None:
        run_in = rows.time >= signals.time[loaded][settled]
        points = rows.points[run_in]
        pressure, speed = points.conditions["load"], points.conditions.get("speed")
        label = "equal pieces of the record" + (" after running-in" if settled else "")
        found.append(
            mu_against_temperature(
                points.temperature, points.mu, pressure=pressure, speed=speed, points=label
            )
        )
    before = source.measured("thickness_initial", LENGTH)
    found.append(wear(source, whole, parts, initial_thickness=float(np.mean(before)) if before else None))
    if prediction_of(source.setup).asks_for_comparison:  # one drag has no other section to learn from
        found.append(model_against_measurement(source, rows, noun="point", wear=[whole, *parts]))
    return found


def _applications(data: Data, loaded: Flags) -> Applications:
    size, pieces = max(int(loaded.sum()) // _POINTS, 1), []
    marks = [(mark.label, mark.start, mark.stop) for mark in data.marks] or [("", 0, len(loaded))]
    for label, start, stop in marks:
        for run in runs_of(loaded[start:stop]):
            pieces += [(label, rows) for rows in cut_up(slice(start + run.start, start + run.stop), size)]
    return sliding_applications(data.signals, pieces)


def _wear_readings(
    source: Source, signals: Signals, loaded: Flags
) -> tuple[WearReading, list[WearReading], list[str]]:
    distance = (sliding_speed(signals, source.setup.sliding_radius) * sample_times(signals.time))[loaded]
    energy = np.abs(signals[Role.FRICTION_FORCE][loaded]) * distance
    temperature = signals.get(Role.TEMPERATURE)

    def duty(rows: slice) -> Duty:
        warmth = None if temperature is None else temperature[loaded][rows]
        travel = None if np.isnan(distance).all() else distance[rows]
        return Duty(energy[rows], warmth, travel, signals[Role.NORMAL_FORCE][loaded][rows])

    thickness, mass = measured_loss(source, "thickness", LENGTH), measured_loss(source, "mass", MASS)
    parts, warnings = [], []
    try:
        for number, (rows, depth) in enumerate(_gauged(source, signals, loaded), start=1):
            parts.append(WearReading(f"Quarter {number}", duty(rows), depth))
    except InputError as error:  # mu does not need this column
        warnings.append(f"The wear gauge was not read: {error}")
    if thickness is None and parts:
        thickness = sum(part.thickness or 0.0 for part in parts)
    return WearReading("Whole test", duty(slice(None)), thickness, mass), parts, warnings


def _gauged(source: Source, signals: Signals, loaded: Flags) -> Iterator[tuple[slice, float]]:
    """What a logged gauge gained in each quarter. Gauges differ in sign, so a file's setup must name it."""
    if Role.WEAR not in source.setup.channels and not (source.manifest and source.manifest.rig):
        return
    gauge = source.load(Role.WEAR).signals
    if Role.WEAR not in gauge or (known := np.isfinite(gauge[Role.WEAR])).sum() < 2 or loaded.sum() < 40:
        return
    depth = np.interp(signals.time[loaded], gauge.time[known], gauge[Role.WEAR][known])
    reach = max(len(depth) // 100, 2)

    def at(row: int) -> float:
        """By a line through the rows around, which holds at the record's ends too."""
        near = np.arange(max(row - reach, 0), min(row + reach + 1, len(depth)))
        return float(np.polyfit(near - row, depth[near], 1)[1])

    for rows in cut_up(slice(0, len(depth)), len(depth) // _WEAR_STRETCHES):
        yield rows, at(rows.stop) - at(rows.start)
