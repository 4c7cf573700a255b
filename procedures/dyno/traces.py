"""A dynamometer's log made ready for reading, from whichever channels the machine kept."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.events import loaded_threshold, sample_interval, without_spikes
from analysis.models.brakes import Brake, brake_from
from labstore.exhibits import Phrase
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.source import Data, Source
from labstore.units import Floats, Quantity
from procedures.sliding import without_gaps

SLOPE_SPAN = 0.25  # s on either side, over which a deceleration is taken from the speed
BRIDGED_TIME, BRIDGED_INTERVALS = 2.0, 3  # empty cells are bridged for the longer of these
SLOW_INTERVAL = 0.4  # s between samples, from which a running median would cut the corners of the speed
AT_REST, FEWEST_AT_REST = 0.3, 10  # rad/s, and samples that show the torque's zero
OFF_SHARE, LEAST_ZERO = 0.03, 0.003  # of the usual effort and of the usual torque under braking
_EFFORTS = (Role.PRESSURE, Role.NORMAL_FORCE, Role.TORQUE, Role.FRICTION_FORCE)
_UNSIGNED = (Role.SPEED, Role.TORQUE, Role.FRICTION_FORCE)


@dataclass(frozen=True, eq=False)
class Traces:
    """Arrays of one length, in SI and without spikes. A channel that is not known is all NaN."""

    logged: Signals  # as the source has them
    data: Data  # the rows that are read, with empty cells bridged but no spike removed
    setup: Setup
    brake: Brake | None
    effort_role: Role | None  # what shows that the brake is on; None for the deceleration
    effort: Floats
    speed: Floats
    pressure: Floats
    force: Floats
    torque: Floats
    torque_zero: float  # the sensor's offset, which was subtracted
    torque_is_derived: bool  # from the deceleration and the inertia
    temperature: Floats

    @property
    def time(self) -> Floats:
        return self.data.signals.time

    def mu(self, rows: slice) -> Floats:
        """From the torque and the force; failing that, the machine's own figure, if it logged one."""
        signals = self.data.signals
        if Role.MU in signals:
            return without_spikes(np.abs(signals[Role.MU][rows]))
        if self.brake is None:
            return np.full(len(self.time[rows]), np.nan)
        return self.brake.mu(self.torque[rows], self.force[rows])


def load_traces(source: Source) -> Traces:
    setup = source.setup
    brake = brake_from(setup.brake, "the setup") if setup.brake else None
    radius = brake.friction_radius if brake else setup.sliding_radius
    data = _load(source, has_brake=brake is not None)
    logged = data.signals
    role = next((r for r in _EFFORTS if _is_measured(logged, r, setup)), None)
    zero = _torque_zero(logged, role) if _is_measured(logged, Role.TORQUE, setup) else 0.0
    channels = {**logged.channels, Role.TORQUE: logged[Role.TORQUE] - zero} if zero else logged.channels
    channels = {r: _bridged(logged.time, np.abs(v) if r in _UNSIGNED else v) for r, v in channels.items()}
    data = without_gaps(replace(data, signals=Signals(channels)), [Role.SPEED, *([role] if role else [])])
    signals = data.signals
    unknown = np.broadcast_to(np.nan, len(signals))
    smooth = {
        r: without_spikes(signals[r]) for r in (*_EFFORTS, Role.SPEED, Role.TEMPERATURE) if r in signals
    }
    speed = _with_corners(signals.time, signals[Role.SPEED], smooth[Role.SPEED])
    pressure = smooth.get(Role.PRESSURE, unknown)

    force = smooth.get(Role.NORMAL_FORCE, unknown)
    if Role.NORMAL_FORCE not in smooth and setup.actuator:
        force = (pressure - setup.actuator.threshold_pressure) * setup.actuator.area
    torque = smooth.get(Role.TORQUE)
    if torque is None and radius and Role.FRICTION_FORCE in smooth:
        torque = smooth[Role.FRICTION_FORCE] * radius
    derived = torque is None and setup.inertia is not None
    slowing = deceleration(signals.time, speed) if derived or role is None else unknown
    if torque is None:
        torque = slowing * setup.inertia if setup.inertia else unknown
    return Traces(
        logged=logged,
        data=data,
        setup=setup,
        brake=brake,
        effort_role=role,
        effort=smooth[role] if role else np.maximum(slowing, 0.0),
        speed=speed,
        pressure=pressure,
        force=force,
        torque=torque,
        torque_zero=zero,
        torque_is_derived=derived,
        temperature=smooth.get(Role.TEMPERATURE, unknown),
    )


def _torque_zero(logged: Signals, effort_role: Role | None) -> float:
    """What the torque reads at rest with the brake off, if that is clear of its noise and enough to matter.

    While the shaft turns, a reading with the brake off may be the pads' true drag.
    """
    if effort_role not in (Role.PRESSURE, Role.NORMAL_FORCE):
        return 0.0
    known = np.isfinite(logged[effort_role] + logged[Role.SPEED] + logged[Role.TORQUE])
    effort, speed, torque = (logged[role][known] for role in (effort_role, Role.SPEED, Role.TORQUE))
    if not len(effort) or not (braking := effort > loaded_threshold(effort)).any():
        return 0.0
    at_rest = torque[(np.abs(speed) < AT_REST) & (effort < OFF_SHARE * np.median(effort[braking]))]
    if len(at_rest) < FEWEST_AT_REST:
        return 0.0
    zero = float(np.median(at_rest))
    scatter = float(np.median(np.abs(at_rest - zero)))
    least = max(LEAST_ZERO * np.median(np.abs(torque[braking])), 6 * scatter / np.sqrt(len(at_rest)))
    return zero if abs(zero) > least else 0.0


def deceleration(time: Floats, speed: Floats) -> Floats:
    """The mean speed just before each row less that just after, over the time between the two.

    >>> time = np.array([0.0, 1.0, 1.1, 1.2, 1.3, 3.0])
    >>> deceleration(time, 50 - 4 * time).round(9).tolist()
    [4.0, 4.0, 4.0, 4.0, 4.0, 4.0]
    """
    rows = np.arange(len(time))
    first = np.maximum(np.minimum(np.searchsorted(time, time - SLOPE_SPAN), rows - 1), 0)
    stop = np.minimum(np.maximum(np.searchsorted(time, time + SLOPE_SPAN, "right"), rows + 2), len(time))

    def change(values: Floats) -> Floats:
        sums = np.r_[0.0, np.cumsum(values - values[:1])]
        before, after = (sums[rows + 1] - sums[first]) / (rows + 1 - first), sums[stop] - sums[rows]
        difference: Floats = after / (stop - rows) - before
        return difference

    elapsed = change(time)
    slowing: Floats = np.divide(-change(speed), elapsed, out=np.zeros(len(time)), where=elapsed > 0)
    return slowing


def _with_corners(time: Floats, logged: Floats, smooth: Floats) -> Floats:
    """In a slow log, a sample within two of the steps around it is where the speed turned, and no spike."""
    if len(time) < 5 or sample_interval(time) < SLOW_INTERVAL:
        return smooth
    steps = sliding_window_view(np.pad(np.abs(np.diff(smooth)), 3), 6).max(axis=1)
    return np.where(np.abs(logged - smooth) <= 2 * steps, logged, smooth)


def _load(source: Source, *, has_brake: bool) -> Data:
    """A machine's own mu is read only where it is asked for, or where none can be worked out."""
    setup = source.setup
    roles = [Role.SPEED, *_EFFORTS, Role.TEMPERATURE, Role.AMBIENT_TEMPERATURE]
    data = source.load(*roles)
    source.require(data, Role.TIME, Role.SPEED, purpose="a test on a dynamometer")
    has = data.signals.__contains__
    has_force = has(Role.NORMAL_FORCE) or (has(Role.PRESSURE) and setup.actuator is not None)
    has_torque = has(Role.TORQUE) or has(Role.FRICTION_FORCE)
    if has_brake and has_force and has_torque and Role.MU not in setup.channels:
        return data
    return source.load(*roles, Role.MU)


def _is_measured(signals: Signals, role: Role, setup: Setup) -> bool:
    return role in signals and role not in setup.constants and bool(np.isfinite(signals[role]).any())


def _bridged(time: Floats, values: Floats) -> Floats:
    """A channel that was logged less often than the others, on their time axis. Longer holes stay empty."""
    known = np.isfinite(values)
    if known.all() or known.sum() < 2:
        return values
    own = time[known]
    longest = max(BRIDGED_TIME, BRIDGED_INTERVALS * sample_interval(own))
    edges = np.r_[time[0], own, time[-1]]
    hole = np.diff(edges)[np.searchsorted(own, time)]
    return np.where(known, values, np.where(hole <= longest, np.interp(time, own, values[known]), np.nan))


def source_warnings(traces: Traces) -> list[Phrase]:
    """What the log lacked, and what was done about it."""
    signals, setup = traces.data.signals, traces.setup
    warnings: list[Phrase] = []
    if traces.torque_zero:
        reads = Quantity(traces.torque_zero, Role.TORQUE.kind)
        warnings.append(("At rest with the brake off, the torque reads ", reads, ". That was subtracted."))
    if traces.effort_role is None:
        warnings.append(
            "Neither pressure nor torque was logged, so applications were found from the speed alone. "
            "A slowing by the drive counts as one."
        )
    if traces.torque_is_derived:
        warnings.append(
            "No torque was logged. It is taken as the inertia times the deceleration, which includes the "
            "machine's own drag."
        )
    if Role.MU in signals:
        return [*warnings, "Mu is the figure that the machine logged. It was not worked out here."]
    has_torque = Role.TORQUE in signals or Role.FRICTION_FORCE in signals or traces.torque_is_derived
    has_load = Role.NORMAL_FORCE in signals
    lacking = {
        "a [brake] in the setup file": traces.brake is None,
        "a column for pressure": not has_load and Role.PRESSURE not in signals,
        "an [actuator] in the setup file": not has_load and setup.actuator is None,
        "a column for torque, or the inertia in the setup file": not has_torque,
    }
    if needed := [what for what, is_lacking in lacking.items() if is_lacking]:
        warnings.append(f"Mu is not known. It needs {'; and '.join(needed)}.")
    return warnings
