"""The figures of one application of the brake."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from analysis.events import between, sample_interval
from labstore.units import Floats
from procedures.dyno.parameters import ReadingParameters
from procedures.dyno.spans import find_spans, rest_speed
from procedures.dyno.traces import SLOPE_SPAN, Traces

CRAWL, CRAWL_SHARE = 3.0, 0.03  # rad/s, and a share of the record's highest speed
LEAST_SLOWING = 0.007  # of the initial speed, from each third of a stop to the next
LEAST_FORCE_SHARE = 0.25  # of the window's median; below it, as in an anti-lock dump, mu is mostly noise
FEWEST_TO_INTEGRATE = 60  # samples; with fewer, where the edges fall between two of them shows in the energy
EDGE_TIME = 0.5  # s at either end of a window, in which one channel may lag behind another
SOAK_TIME = 5.0  # s after the end, in which the thermocouple may still rise


class Motion(StrEnum):
    STOP = "stop"  # or a snub: the brake slowed the flywheel
    DRAG = "drag"  # the drive held the speed
    CRAWL = "crawl"  # the brake only brought a shaft that barely turned to rest


@dataclass(frozen=True, kw_only=True)
class Braking:
    """In SI. NaN is not known. Means are taken over the `window`, and all else over the `rows`."""

    rows: slice
    window: slice
    motion: Motion
    label: str  # the log's own
    section: str = ""
    start: float
    end: float
    initial_speed: float
    final_speed: float
    mean_speed: float
    deceleration: float  # of the shaft, over the window
    developed_deceleration: float  # of the shaft
    angle: float
    mu: float
    distance_mu: float
    min_mu: float
    max_mu: float
    pressure: float
    peak_pressure: float
    force: float
    torque: float
    energy: float
    initial_temperature: float
    mean_temperature: float
    final_temperature: float
    peak_temperature: float

    @property
    def duration(self) -> float:
        return self.end - self.start


def read_applications(traces: Traces, p: ReadingParameters) -> list[Braking]:
    spans = find_spans(traces, p.edge_share.value)
    rest, crawl = rest_speed(traces), max(CRAWL, CRAWL_SHARE * float(traces.speed.max(initial=0.0)))
    ends = [*(span.start for span in spans[1:]), len(traces.time)]
    marks = traces.data.marks
    starts = [mark.start for mark in marks]
    applications = []
    for rows, next_start in zip(spans, ends, strict=False):
        middle = (rows.start + rows.stop) // 2
        place = int(np.searchsorted(starts, middle, "right")) - 1
        label = marks[place].label if place >= 0 and middle < marks[place].stop else ""
        applications.append(_read(traces, rows, next_start, label, rest, crawl, p))
    return applications


def _read(
    traces: Traces, rows: slice, next_start: int, label: str, rest: float, crawl: float, p: ReadingParameters
) -> Braking:
    whole = _with_neighbours(traces.time, rows)
    time, speed = traces.time[whole], traces.speed[whole]
    initial, final = float(speed[0]), 0.0 if speed[-1] <= rest else float(speed[-1])
    window = _window(traces, rows, initial, p)
    within, turning = traces.time[window], traces.speed[window]
    weights = _weights(within)
    mu = mu_in(traces, window)
    smooth_mu = moving_mean(within, mu, p.extremes_window.value)
    motion = Motion.STOP if _slows(traces.speed[rows]) else Motion.DRAG
    torque, slowing = mean_of(traces.torque[window], weights), -_slope(within, turning)
    energy_per_inertia = (initial**2 - final**2) / 2
    if traces.torque_is_derived:
        energy = (traces.setup.inertia or math.nan) * energy_per_inertia
    else:
        by_speeds = torque / slowing * energy_per_inertia if motion is Motion.STOP and slowing else math.nan
        energy = _energy(time, traces.torque[whole] * speed, by_speeds)
    is_known = motion is Motion.STOP or not traces.torque_is_derived  # a drag has no deceleration to go by
    unless_unknown = 1.0 if is_known else math.nan
    soak = between(traces.time, time[0], time[-1] + SOAK_TIME)
    return Braking(
        rows=rows,
        window=window,
        motion=Motion.CRAWL if initial < crawl else motion,
        label=label,
        start=float(time[0] + traces.time[rows.start]) / 2,
        end=float(time[-1]),
        initial_speed=initial,
        final_speed=final,
        mean_speed=mean_of(turning, weights),
        deceleration=slowing,
        developed_deceleration=developed_deceleration(time, speed) if motion is Motion.STOP else math.nan,
        angle=float(np.trapezoid(speed, time)),
        mu=mean_of(mu, weights) * unless_unknown,
        distance_mu=mean_of(mu, weights * turning) * unless_unknown,
        min_mu=float(np.fmin.reduce(smooth_mu)) * unless_unknown,
        max_mu=float(np.fmax.reduce(smooth_mu)) * unless_unknown,
        pressure=mean_of(traces.pressure[window], weights),
        peak_pressure=float(np.fmax.reduce(traces.pressure[rows])),
        force=mean_of(traces.force[window], weights),
        torque=torque * unless_unknown,
        energy=energy * unless_unknown,
        initial_temperature=float(traces.temperature[whole.start]),
        mean_temperature=mean_of(traces.temperature[window], weights),
        final_temperature=float(traces.temperature[whole.stop - 1]),
        peak_temperature=float(np.fmax.reduce(traces.temperature[rows.start : min(soak.stop, next_start)])),
    )


def mu_in(traces: Traces, rows: slice) -> Floats:
    force = traces.force[rows]
    return np.where(force < LEAST_FORCE_SHARE * np.median(force), np.nan, traces.mu(rows))


def mean_of(values: Floats, weights: Floats) -> float:
    """Over the values that are known. NaN if they carry less than half the weight."""
    known = np.isfinite(values)
    weight = weights[known].sum()
    return float(values[known] @ weights[known] / weight) if weight > weights.sum() / 2 else math.nan


def moving_mean(time: Floats, values: Floats, span: float) -> Floats:
    """Of the known values within half the span of each row, moved inward at the ends to keep its length.

    >>> moving_mean(np.arange(5.0), np.array([1, 2, np.nan, 4, 9]), 2.0).tolist()
    [1.5, 1.5, 3.0, 6.5, 6.5]
    """
    known = np.isfinite(values)
    sums, counts = (np.r_[0.0, np.cumsum(part)] for part in (np.where(known, values, 0.0), known))
    opens = np.maximum(np.minimum(time - span / 2, time[-1] - span), time[0])
    first, stop = np.searchsorted(time, opens - 1e-9), np.searchsorted(time, opens + span + 1e-9)
    with np.errstate(invalid="ignore"):
        means: Floats = (sums[stop] - sums[first]) / (counts[stop] - counts[first])
    return means


def developed_deceleration(time: Floats, speed: Floats) -> float:
    """The mean fully developed deceleration: (v_b² − v_e²) / (2 (s_e − s_b)).

    The speeds v_b and v_e are 80 % and 10 % of the initial one. For a snub that ends above that 10 %, they
    lie at 80 % and 10 % of the way from its final speed up to its initial one.

    >>> time = np.linspace(0, 5, 11)
    >>> round(developed_deceleration(time, 20 - 4 * time), 9)
    4.0
    """
    falling = np.minimum.accumulate(speed)
    base = falling[-1] if falling[-1] > 0.1 * speed[0] else 0.0
    speeds = base + np.array([0.8, 0.1]) * (speed[0] - base)
    distance = np.r_[0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2)]
    # Distance is linear in the square of the speed while the deceleration is steady.
    begins, ends = np.interp(-(speeds**2), -(falling**2), distance)
    return float((speeds[0] ** 2 - speeds[1] ** 2) / (2 * (ends - begins))) if ends > begins else math.nan


def _energy(time: Floats, power: Floats, by_speeds: float) -> float:
    """The integral; or in a coarse log, what the speeds give, unless they show that the drive was helping."""
    integral = float(np.trapezoid(power, time))
    if len(time) < FEWEST_TO_INTEGRATE and abs(by_speeds - integral) <= power.max() * sample_interval(time):
        return by_speeds
    return integral


def _with_neighbours(time: Floats, rows: slice) -> slice:
    """With the row before and the row after, each unless the log has slowed down or paused there."""
    near = 2 * sample_interval(time[rows])
    before = rows.start > 0 and time[rows.start] - time[rows.start - 1] <= near
    after = rows.stop < len(time) and time[rows.stop] - time[rows.stop - 1] <= near
    return slice(rows.start - int(before), rows.stop + int(after))


def _window(traces: Traces, rows: slice, initial_speed: float, p: ReadingParameters) -> slice:
    """Either the effort or the torque is held steady, and the log need not say which."""
    time, share = traces.time[rows], p.steady_share.value
    channels = [traces.effort[rows], *(() if traces.torque_is_derived else (traces.torque[rows],))]
    steady = np.any([values >= share * np.median(values) for values in channels], axis=0)
    steady &= traces.speed[rows] >= p.slowest_share.value * initial_speed
    opens, closes = (time[steady] if steady.any() else time)[[0, -1]]
    if traces.torque_is_derived:
        margin = min(max(SLOPE_SPAN, sample_interval(time)), (closes - opens) / 3)
        opens, closes = opens + margin, closes - margin
    else:
        reach = min(EDGE_TIME, (closes - opens) / 2)
        opens = _all_on(time, channels, between(time, opens, opens + reach), share)[0]
        closes = _all_on(time, channels, between(time, closes - reach, closes), share)[-1]
    inner = between(time, opens, closes)
    return slice(rows.start + inner.start, rows.start + max(inner.stop, inner.start + 1))


def _all_on(time: Floats, channels: Sequence[Floats], edge: slice, share: float) -> Floats:
    """The times at one edge of a window at which each channel is near its level there.

    The torque lags the pressure, so until both are on, and once either is off, their ratio is no mu.
    """
    is_off = np.any([values[edge] < share * np.median(values[edge]) for values in channels], axis=0)
    return time[edge] if is_off.all() else time[edge][~is_off]


def _weights(time: Floats) -> Floats:
    """The trapezoidal rule's, so that a mean holds however the rate changes."""
    steps = np.diff(time)
    weights: Floats = np.r_[steps, 0.0] + np.r_[0.0, steps] if steps.any() else np.ones(len(time))
    return weights


def _slope(time: Floats, values: Floats) -> float:
    offsets = time - time.mean()
    return float(offsets @ values / (offsets @ offsets)) if offsets.any() else math.nan


def _slows(speed: Floats) -> bool:
    thirds = [part.mean() for part in np.array_split(speed, 3)]
    return bool((-np.diff(thirds) > LEAST_SLOWING * speed[0]).all())
