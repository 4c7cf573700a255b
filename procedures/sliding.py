"""Load and friction from a record of steady sliding, whichever of them the machine logged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from analysis.events import loaded_threshold
from analysis.signal_faults import magnitude
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Data, Mark, Source
from procedures.studies.signals import spikes_at_release, spikes_of

_LONGEST_GLITCH = 0.5  # s; what lasts longer, and for more than one sample, may have happened


def load_sliding(source: Source, *others: Role) -> Data:
    """The load, the friction force and `others`. Torque or mu is read only where no friction force is."""
    data = source.load(Role.NORMAL_FORCE, Role.FRICTION_FORCE, *others)
    if Role.FRICTION_FORCE in data.signals and Role.MU not in source.setup.channels:
        return data
    radius = source.setup.sliding_radius
    data = source.load(Role.NORMAL_FORCE, Role.MU, *([Role.TORQUE] if radius else []), *others)
    channels = dict(data.signals.channels)
    if radius and Role.TORQUE in channels:
        channels[Role.FRICTION_FORCE] = channels[Role.TORQUE] / radius
    elif Role.MU in channels and Role.NORMAL_FORCE in channels:
        load = channels[Role.NORMAL_FORCE]
        idle = (load <= loaded_threshold(load)) & ~np.isfinite(channels[Role.MU])  # no load, so no mu
        channels[Role.MU] = np.where(idle, 0.0, channels[Role.MU])
        channels[Role.FRICTION_FORCE] = channels[Role.MU] * load
    return replace(data, signals=Signals(channels))


def without_gaps(data: Data, roles: Sequence[Role]) -> Data:
    """Leave out, and count, the rows in which one of `roles` has no value."""
    keep = np.ones(len(data.signals), dtype=bool)
    left_out = {}
    for role in roles:
        if role in data.signals and (empty := keep & ~np.isfinite(data.signals[role])).any():
            left_out[f"no value for {role}"] = int(empty.sum())
            keep &= ~empty
    if not left_out:
        return data
    return only_rows(data, keep, left_out, f"{int((~keep).sum())} rows with an empty cell were left out.")


def without_glitches(signals: Signals) -> Signals:
    """Each brief spike of load, friction or speed gives way to a line between its neighbours.

    One just before the load is let off has a neighbour on one side only, and takes its values.
    """
    channels, time = dict(signals.channels), signals.time
    for role in channels.keys() & {Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.SPEED}:
        values, keep = signals[role], np.ones(len(time), dtype=bool)
        for rows in spikes_of(signals, role, values, magnitude(values)):
            keep[rows] = time[rows.stop - 1] - time[rows.start] >= _LONGEST_GLITCH
        if not keep.all():
            channels[role] = np.where(keep, values, np.interp(time, time[keep], values[keep]))
    if last_rows := sorted(chain(*spikes_at_release(Signals(channels)).values())):
        for role in (Role.NORMAL_FORCE, Role.FRICTION_FORCE):
            values = channels[role] = channels[role].copy()
            for row in last_rows:
                values[row] = values[row - 1]
    return Signals(channels)


def only_rows(data: Data, keep: NDArray[np.bool_], left_out: Mapping[str, int], warning: str) -> Data:
    """`left_out` counts the other rows by their reasons."""
    new_row = np.r_[0, np.cumsum(keep)]
    return replace(
        data,
        signals=Signals({role: values[keep] for role, values in data.signals.channels.items()}),
        marks=[Mark(mark.label, int(new_row[mark.start]), int(new_row[mark.stop])) for mark in data.marks],
        rows_left_out={**data.rows_left_out, **left_out},
        warnings=[*data.warnings, warning],
    )
