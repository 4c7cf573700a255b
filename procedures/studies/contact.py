"""What the rubbing surface went through in any test, whatever the machine: for a twin or another test."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.events import runs_of, without_spikes
from analysis.heat_balance import History
from analysis.models.brakes import Brake, brake_from
from analysis.signal_faults import Flags, magnitude
from labstore.errors import InputError
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Source
from labstore.units import Floats
from procedures.sliding import load_sliding, without_gaps
from procedures.studies.prediction import ROOM_TEMPERATURE, prediction_of

_LOADED_STEPS, _IDLE_STEPS = 700, 500
_EDGE = 0.1  # of an application, and at most a second, at each end, in which mu is not read


@dataclass(frozen=True, eq=False)
class Contact:
    """Means over short steps of time. What the source does not tell is NaN."""

    time: Floats
    temperature: Floats
    energy: Floats  # friction work within the step
    mu: Floats  # NaN unless the load was on and steady
    force: Floats  # normal to the lining, summed over the faces
    sliding_speed: Floats
    ambient: float
    area: float | None

    @property
    def history(self) -> History:
        since_last = (self.energy + np.r_[0.0, self.energy[:-1]]) / 2
        return History(self.time, self.temperature, since_last, self.ambient)


def brake_of(source: Source) -> Brake | None:
    return brake_from(source.setup.brake, "setup file") if source.setup.brake else None


def ambient_of(source: Source) -> float:
    given = prediction_of(source.setup).ambient_temperature
    if given is not None:
        return given
    try:
        logged = source.load(Role.AMBIENT_TEMPERATURE).signals.get(Role.AMBIENT_TEMPERATURE)
    except InputError:  # a column that the test does not need must not stop it
        logged = None
    return ROOM_TEMPERATURE if logged is None or np.isnan(logged).all() else float(np.nanmedian(logged))


def contact_of(source: Source, radius: float | None = None, area: float | None = None) -> Contact:
    """`radius` and `area` are the machine's own, for where the setup gives none."""
    area = prediction_of(source.setup).contact_area or area
    if brake := brake_of(source):
        signals, friction, force, speed = _in_a_brake(source, brake)
        area = brake.lining_area or area
    else:
        signals, friction, force, speed = _sliding(source, source.setup.sliding_radius or radius)
    time, temperature = signals.time, np.full(len(signals), np.nan)
    if Role.TEMPERATURE in signals and (known := np.isfinite(signals[Role.TEMPERATURE])).any():
        temperature = without_spikes(np.interp(time, time[known], signals[Role.TEMPERATURE][known]))
    loaded = (force > 0.04 * magnitude(force)) & ~(speed <= 0.05 * magnitude(speed))
    steady = _without_edges(time, loaded)
    if not steady.any():
        raise InputError(f"{source.path}: no row is under load and sliding, so there is no mu to learn from.")
    starts = _steps(time, loaded, steady)

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, starts)

    counts = total(np.ones(len(time)))
    energy = np.where(loaded, friction * speed, 0.0) * sample_times(time)
    mu = np.where(steady[starts], total(friction) / np.maximum(total(force), 1e-12), np.nan)
    middle, warmth, load, pace = (total(values) / counts for values in (time, temperature, force, speed))
    return Contact(middle, warmth, total(energy), mu, load, pace, ambient_of(source), area)


def sample_times(time: Floats) -> Floats:
    """The time that each row stands for. A row beside a hole in the log does not stand for the hole."""
    if len(time) < 2:
        return np.zeros(len(time))
    steps = np.diff(time)
    before, after = np.r_[steps[0], steps], np.r_[steps, steps[-1]]
    shorter = np.minimum(before, after)
    beside_hole = (np.maximum(before, after) > 5 * shorter) & (shorter > 0)
    lasting: Floats = np.where(beside_hole, shorter, (before + after) / 2)
    return lasting


def _in_a_brake(source: Source, brake: Brake) -> tuple[Signals, Floats, Floats, Floats]:
    actuator = source.setup.actuator
    effort = Role.PRESSURE if actuator else Role.NORMAL_FORCE
    data = source.load(Role.TORQUE, Role.SPEED, effort, Role.TEMPERATURE)
    source.require(data, Role.TIME, Role.TORQUE, Role.SPEED, effort, purpose="mu in a brake")
    signals = without_gaps(data, (Role.TORQUE, Role.SPEED, effort)).signals
    applied = (signals[effort] - actuator.threshold_pressure) * actuator.area if actuator else signals[effort]
    torque = np.abs(signals[Role.TORQUE])
    friction = torque / brake.friction_radius
    mu = brake.mu(torque, np.where(applied > 0.04 * magnitude(applied), applied, 0.0))
    force = np.divide(friction, mu, out=np.zeros(len(mu)), where=mu > 0)
    return signals, friction, force, np.abs(signals[Role.SPEED]) * brake.friction_radius


def _sliding(source: Source, radius: float | None) -> tuple[Signals, Floats, Floats, Floats]:
    data = load_sliding(source, Role.TEMPERATURE, Role.SLIDING_SPEED, *([Role.SPEED] if radius else []))
    source.require(data, Role.TIME, purpose="this analysis")
    source.require(data, Role.NORMAL_FORCE, Role.FRICTION_FORCE, purpose="mu with no [brake] in the setup")
    signals = without_gaps(data, (Role.NORMAL_FORCE, Role.FRICTION_FORCE)).signals
    return (
        signals,
        np.abs(signals[Role.FRICTION_FORCE]),
        signals[Role.NORMAL_FORCE],
        sliding_speed(signals, radius),
    )


def sliding_speed(signals: Signals, radius: float | None) -> Floats:
    if Role.SLIDING_SPEED in signals:
        return np.abs(signals[Role.SLIDING_SPEED])
    if radius and Role.SPEED in signals:
        return np.abs(signals[Role.SPEED]) * radius
    return np.full(len(signals), np.nan)


def _without_edges(time: Floats, loaded: Flags) -> Flags:
    steady = np.zeros(len(time), dtype=bool)
    for rows in runs_of(loaded):
        start, end = time[rows.start], time[rows.stop - 1]
        edge = min(_EDGE * (end - start), 1.0)
        if rows.stop - rows.start >= 5:
            steady[rows] = (time[rows] > start + edge) & (time[rows] < end - edge)
    return steady


def _steps(time: Floats, loaded: Flags, steady: Flags) -> NDArray[np.intp]:
    """The first row of each step. No step holds both steady rows and others."""
    lasting = sample_times(time)
    clock = np.cumsum(np.where(steady, lasting / max(lasting[steady].sum(), 1e-9) * _LOADED_STEPS, 0.0))
    clock += np.cumsum(np.where(loaded, 0.0, lasting / max(lasting.sum(), 1e-9) * _IDLE_STEPS))
    return np.flatnonzero(np.r_[True, (np.diff(np.floor(clock)) > 0) | (steady[1:] != steady[:-1])])
