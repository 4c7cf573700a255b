"""A recording as a source for evaluation."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.recording.reader import Recording
from labstore.roles import Role
from labstore.setupfile import Setup, merge_setups
from labstore.signals import Signals
from labstore.source import ColumnUse, Data, Mark, Source
from labstore.tomlfile import validate
from labstore.units import Floats


def recording_source(recording: Recording, setup: Mapping[str, Any]) -> Source:
    if changed := recording.changed_files():
        raise InputError(
            f"{recording.folder}: {', '.join(changed)} changed after the recording was sealed, "
            "so its results cannot be trusted. Restore it from a backup."
        )
    manifest = recording.manifest
    merged = validate(Setup, merge_setups(manifest.setup, setup), recording.folder)
    return Source(
        path=recording.folder,
        origin=manifest.origin,
        sha256=recording.sha256,
        setup=merged,
        loader=partial(_load, recording, merged),
        offered=[channel.name for stream in manifest.streams for channel in stream.channels],
        manifest=manifest,
        status=recording.status,
        end_reason=recording.seal.reason if recording.seal else "",
        events=recording.events,
    )


def _load(recording: Recording, setup: Setup, roles: Sequence[Role]) -> Data:
    """The fastest stream that is asked for gives the time axis. Slower ones are interpolated onto it."""
    streams = [s for s in recording.manifest.streams if any(c.role in roles for c in s.channels)]
    channels: dict[Role, Floats] = {}
    columns = []
    for stream in sorted(streams, key=lambda stream: -(stream.rate_hz or 0.0)):
        block = recording.read(stream)
        time = channels.setdefault(Role.TIME, block.time)
        for channel, values in zip(stream.channels, block.values, strict=True):
            if channel.role and channel.role in roles:
                channels[channel.role] = values if time is block.time else _onto(time, block.time, values)
                columns.append(ColumnUse(channel.role, channel.name, channel.unit))
    time = channels.setdefault(Role.TIME, np.empty(0))
    for role, value in setup.constants.items():
        if role in roles and role not in channels:
            channels[role] = np.full(len(time), value)
            columns.append(ColumnUse(role, f"constant {value:g}", role.kind.unit))
    return Data(Signals(channels), _marks(recording, time), columns)


def _onto(time: Floats, own_time: Floats, values: Floats) -> Floats:
    if len(own_time) < 2:
        return np.full(len(time), np.nan)
    # A value is carried for two of its own intervals at most, so that a stream which ended is not invented.
    reach = 2 * float(np.median(np.diff(own_time)))
    known = (time >= own_time[0] - reach) & (time <= own_time[-1] + reach)
    return np.where(known, np.interp(time, own_time, values), np.nan)


def _marks(recording: Recording, time: Floats) -> list[Mark]:
    events = [event for event in recording.events if event.kind == "section"]
    edges = [*np.searchsorted(time, [event.time for event in events]).tolist(), len(time)]
    return [
        Mark(event.details["name"], start, stop)
        for event, (start, stop) in zip(events, pairwise(edges), strict=True)
        if event.details["name"] and stop > start
    ]
