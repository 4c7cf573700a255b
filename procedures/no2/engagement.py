"""Reading one dynamic engagement."""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from labstore.units import Floats
from procedures.no2.applications import Application
from procedures.no2.pack import Pack
from procedures.no2.parameters import ClutchParameters
from procedures.no2.windows import around, end_of_curve, highest_mean, line, mean, median

T = TypeVar("T", float, Floats)

ONSET_SHARES = 0.05, 0.2  # of the torque: a line through these two gives the start
SPEED_WINDOW = 0.02  # s about the start
NAN = math.nan


class Engagement(NamedTuple, Generic[T]):
    """One engagement in floats, or all of a test's in arrays. In SI; what cannot be known is NaN."""

    start: T
    end: T  # lock-up, or else the last sample under load
    stop_time: T
    sample_rate: T
    initial_speed: T
    initial_mu: T
    midpoint_mu: T
    endpoint_mu: T
    mu_slope: T  # against sliding speed, from the midpoint to lock-up
    midpoint_torque: T
    peak_torque: T
    energy: T
    peak_power: T
    angle: T  # slipped through
    initial_temperature: T
    pressure: T  # as held, in the later half
    force: T
    # The rest are of the time for which the clutch was fully applied.
    held_time: T
    held_from_speed: T
    held_to_speed: T
    mean_force: T
    mean_torque: T


def turning_rows(application: Application, p: ClutchParameters) -> slice | None:
    """The rows from the application's start until the shaft all but stops, if it is a dynamic engagement."""
    speed, start = application.speed, application.on.start
    initial = median(speed[start : start + 5])
    if not initial > p.fastest_breakaway.value:
        return None
    slow = np.empty(len(speed) - start + 4, dtype=bool)
    np.less(speed[start:], _endpoint_speed(initial, p) / 4, out=slow[:-4])
    slow[-4:] = slow[-5]
    stays_slow = slow[:-4] & slow[2:-2] & slow[4:]  # a dropout is no standstill
    first = int(stays_slow.argmax())
    stop = start + first if stays_slow[first] else application.on.stop
    if stop - start < 5 or application.time[stop - 1] - application.time[start] > p.longest_engagement.value:
        return None
    # Under continuous slip the motor still holds the speed halfway through.
    return slice(start, stop) if median(speed[around((start + stop) // 2, 5)]) < 0.9 * initial else None


def read_engagement(
    application: Application, turning: slice, pack: Pack, p: ClutchParameters
) -> Engagement[float]:
    time, speed, torque, mu = application.time, application.speed, application.torque, application.mu
    later_half = slice((turning.start + turning.stop) // 2, turning.stop)
    onset = _onset(time, torque, turning.stop, median(torque[later_half][::4]))
    start = float(time[turning.start]) if math.isnan(onset) else onset
    first = min(application.row_at(start), turning.stop - 2)
    initial_speed = median(speed[around(first, application.rows_in(SPEED_WINDOW) | 1)])
    low_from = first + np.count_nonzero(speed[first : turning.stop] > _endpoint_speed(initial_speed, p))
    lock_up = _lock_up(application, turning.stop, int(low_from), _endpoint_speed(initial_speed, p) / 4)
    stop = turning.stop if math.isnan(lock_up) else _end_of_slip(application, turning.stop, lock_up)
    held = slice(_applied_row(application, first, later_half, p.applied_share.value), stop)
    window = max(min(application.rows_in(p.reading_window.value), (stop - first) // 10), 1)
    smoothing = application.rows_in(p.peak_window.value)

    middle = first + int(np.count_nonzero(speed[first:stop] > p.midpoint_share.value * initial_speed))
    is_seen = not math.isnan(onset)
    midpoint = around(middle, window) if is_seen and middle + window // 2 < stop else slice(0)
    is_whole = is_seen and not math.isnan(lock_up)
    slipping = slice(first, stop)
    power, steps = torque[slipping] * speed[slipping], time[first + 1 : stop] - time[first : stop - 1]
    end = float(time[stop - 1]) if math.isnan(lock_up) else lock_up
    endpoint, beyond = slice(min(int(low_from), stop - 1), stop), _steps_to_rest(speed[stop - 3 : stop])
    return Engagement(
        start=start,
        end=end,
        stop_time=lock_up - onset,
        sample_rate=(stop - first - 1) / (float(time[stop - 1] - time[first]) or NAN),
        initial_speed=initial_speed if is_seen else NAN,
        initial_mu=mean(mu, slice(held.start, min(held.start + window, stop))) if is_seen else NAN,
        midpoint_mu=mean(mu, midpoint),
        endpoint_mu=NAN if math.isnan(lock_up) else _peak(mu, endpoint, smoothing, beyond),
        mu_slope=line(speed[middle:stop], mu[middle:stop])[0] / pack.radius if is_whole else NAN,
        midpoint_torque=mean(torque, midpoint),
        peak_torque=_peak(torque, slipping, smoothing, beyond) if is_whole else NAN,
        energy=float(steps.dot(power[1:] + power[:-1])) / 2 if is_whole else NAN,
        peak_power=highest_mean(power, smoothing) if is_seen else NAN,
        angle=mean(speed, slipping) * (end - start),
        initial_temperature=mean(application.temperature, slice(first, first + window)),
        pressure=mean(application.pressure, later_half),
        force=mean(application.force, later_half),
        held_time=float(time[stop - 1] - time[held.start]),
        held_from_speed=float(speed[held.start]),
        held_to_speed=float(speed[stop - 1]),
        mean_force=mean(application.force, held),
        mean_torque=mean(torque, held),
    )


def _endpoint_speed(initial_speed: float, p: ClutchParameters) -> float:
    return min(p.endpoint_speed.value, initial_speed / 2)


def _onset(time: Floats, torque: Floats, stop: int, level: float) -> float:
    """When the torque began to rise. NaN if the log starts with half of it there already."""
    risen = int((np.minimum(torque[: stop - 2], torque[2:stop]) >= level / 2).argmax())
    if not risen:
        return NAN
    idle = (
        max(float(torque[:risen].min()), 0.0) if time[risen] - time[0] > 0.05 else 0.0
    )  # an open pack drags
    low, high = (_last_below(time, torque, risen, idle + share * (level - idle)) for share in ONSET_SHARES)
    return max(low - (high - low) * ONSET_SHARES[0] / (ONSET_SHARES[1] - ONSET_SHARES[0]), float(time[0]))


def _last_below(time: Floats, values: Floats, stop: int, level: float) -> float:
    """The time at which `values` last rose through `level` before the row `stop`."""
    below = (values[:stop] < level).nonzero()[0]
    if not len(below):
        return float(time[0])
    row = int(below[-1])
    (before, after), (early, late) = values[row : row + 2].tolist(), time[row : row + 2].tolist()
    return float(
        early + (late - early) * min((level - before) / (after - before), 1) if after > before else late
    )


def _lock_up(application: Application, slow: int, low_from: int, slow_speed: float) -> float:
    """Where a line through the last of the speed's fall reaches zero. NaN if the shaft did not stop."""
    time, speed = application.time, application.speed
    if slow >= len(time) or speed[slow] > 2 * slow_speed or slow > application.on.stop + 1:
        return NAN
    rows = slice(max(min(low_from, slow - 2), slow - max((slow - low_from) // 3, 10)), slow)
    slope, at, level = line(time[rows], speed[rows])
    return max(at - level / slope, float(time[slow - 1])) if slope < 0 else float(time[slow])


def _end_of_slip(application: Application, slow: int, lock_up: float) -> int:
    """The row at lock-up, or sooner if the torque has begun to collapse, as it has where the speed lags."""
    last = application.torque[slow - 1 : max(application.row_at(lock_up), slow)].tolist()
    least, top = 0.85 * last[0], max(last)
    if last[-1] < 0.99 * top:
        before = application.torque[max(slow - 10, 0) : slow].tolist()
        scatter = 3 * math.dist(before[1:], before[:-1]) / math.sqrt(len(before) - 1)  # from the RMS step
        if top - last[0] > scatter:  # it rose to a last peak, whose far side is no slip
            least = top - scatter
    while len(last) > 1 and last[-1] < least:
        last.pop()
    return slow + len(last) - 1


def _steps_to_rest(last_speeds: Floats) -> float:
    """The share of a sample interval for which the shaft went on turning after these three samples."""
    early, _, late = last_speeds.tolist()
    return float(min(2 * late / (early - late), 1.0)) if early > late > 0 else 0.0


def _applied_row(application: Application, first: int, later_half: slice, share: float) -> int:
    clamp = application.torque if application.clamp is None else application.clamp
    reached = clamp[first : later_half.stop] >= share * median(clamp[later_half][::4])
    return first + int(reached.argmax())


def _peak(values: Floats, rows: slice, smoothing: int, beyond: float) -> float:
    """The highest smoothed value from the first of these rows to lock-up, `beyond` steps after the last.

    A moving mean falls short of a peak at the very end, so a curve through the last rows counts too.
    A curve overshoots a ripple, so it may not pass the highest of those rows by more than the last step.
    """
    smoothing = min(smoothing, rows.stop - rows.start)
    window = values[max(rows.start - smoothing // 2, 0) : rows.stop]
    last = window[-smoothing:]
    smoothed, at_end = highest_mean(window, smoothing), end_of_curve(last, beyond)
    if not at_end > smoothed:
        return smoothed
    samples = last.tolist()
    rise = max(samples[-1] - samples[-2], 0.0) if smoothing > 1 else 0.0
    return max(smoothed, min(at_end, max(samples) + beyond * rise))
