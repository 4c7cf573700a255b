"""Where the brake was on while the shaft turned."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.events import noise_of, runs_of, sample_interval
from labstore.roles import Role
from procedures.dyno.traces import Traces

LEAST_SHARE = 0.02  # of the record's highest effort
LEAST_SHARE_OF_DECELERATION = 0.15
NOISE_MARGIN = 6.0  # standard deviations
REST_SHARE = 0.005  # of the record's highest speed
LONGEST_DIP = 0.6  # s; the brake may be off so long within one application, as under anti-lock control
LONGEST_HOLE = 10.0  # s without samples that one application may span
SHORTEST, FEWEST_ROWS = 0.3, 3


def rest_speed(traces: Traces) -> float:
    top = float(traces.speed.max(initial=0.0))
    noise = noise_of(traces.data.signals[Role.SPEED][traces.speed < 0.05 * top])
    return min(max(REST_SHARE * top, NOISE_MARGIN * noise), 0.03 * top)


def find_spans(traces: Traces, edge_share: float) -> list[slice]:
    """The rows of each application, from where its effort first passes a share of its level to the last."""
    if len(traces.effort) < FEWEST_ROWS:
        return []
    floor, threshold = _floor_and_threshold(traces)
    if traces.effort_role is None:
        edge_share = 0.5  # a slope smears each edge evenly to both sides
    turning = traces.speed > rest_speed(traces)
    spans: list[slice] = []
    for rough in _stretches(traces, (traces.effort > threshold) & turning, 0):
        effort = traces.effort[rough]
        level = float(np.median(effort[effort >= effort.max() / 2]))
        on = (effort > max(floor + edge_share * (level - floor), threshold)) & turning[rough]
        spans += _stretches(traces, on, rough.start)
    time = traces.time
    return [
        s for s in spans if s.stop - s.start >= FEWEST_ROWS and time[s.stop - 1] - time[s.start] >= SHORTEST
    ]


def _floor_and_threshold(traces: Traces) -> tuple[float, float]:
    """What the effort reads with the brake off, and a level clear of its noise. Infinite if all is noise."""
    effort = traces.effort
    top, floor = float(effort.max()), max(float(effort.min()), 0.0)
    if traces.effort_role is None:
        return 0.0, LEAST_SHARE_OF_DECELERATION * top
    if floor > 0.2 * top or _is_braking_at(traces, floor, top):
        floor = 0.0
    raw, span = traces.data.signals[traces.effort_role], top - floor
    if span <= NOISE_MARGIN * noise_of(raw):
        return floor, np.inf
    noise = noise_of(raw[effort < floor + 0.1 * span])
    return floor, floor + min(max(LEAST_SHARE * span, NOISE_MARGIN * noise), 0.3 * span)


def _is_braking_at(traces: Traces, floor: float, top: float) -> bool:
    """Whether the lowest effort still slows the shaft in proportion, as in a log written only under load."""
    steps, falls = np.diff(traces.time), -np.diff(traces.speed)
    close, effort = steps <= LONGEST_DIP, traces.effort[1:]
    low, high = close & (effort < 1.2 * floor), close & (effort > top / 2)
    if floor < LEAST_SHARE * top / 2 or not (steps[low].any() and steps[high].any()):
        return False
    slowing = [falls[rows].sum() / (steps[rows] @ effort[rows]) for rows in (low, high)]
    return bool(slowing[0] > abs(slowing[1]) / 2)


def _stretches(traces: Traces, on: NDArray[np.bool_], offset: int) -> Iterator[slice]:
    """Runs of `on`, which starts at the row `offset`: joined over short dips, cut where the log pauses."""
    time = traces.time
    joined: list[list[int]] = []
    for run in runs_of(on):
        start, stop = run.start + offset, run.stop + offset
        if joined and time[start] - time[joined[-1][1] - 1] <= LONGEST_DIP:
            joined[-1][1] = stop
        else:
            joined.append([start, stop])
    for start, stop in joined:
        steps = np.diff(time[start:stop])
        is_hole = steps > max(5 * sample_interval(time[start:stop]), LONGEST_DIP)
        sped_up = np.diff(traces.speed[start:stop]) > 0.02 * traces.speed[start : stop - 1]
        cuts = start + 1 + np.flatnonzero(is_hole & (sped_up | (steps > LONGEST_HOLE)))
        yield from (slice(*pair) for pair in pairwise([start, *cuts.tolist(), stop]))
