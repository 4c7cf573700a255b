"""The rig's limits, held against every sample and every setpoint."""

from collections.abc import Sequence

import numpy as np

from labstore.recording.format import Block, Stream
from labstore.roles import Role
from labstore.units import Floats, Quantity
from rig.device import RigFaultError
from rig.spec import RigSpec

_LARGEST = np.finfo(float).max  # in place of infinity, so that an infinite sample trips too


class Interlock:
    """Latches: once it has tripped, every later check trips."""

    def __init__(self, spec: RigSpec, streams: Sequence[Stream]) -> None:
        self._spec = spec
        self._names = {stream.name: [channel.name for channel in stream.channels] for stream in streams}
        self._bounds = {
            stream: np.clip([spec.trip_bounds(name) for name in names], -_LARGEST, _LARGEST).T[:, :, None]
            for stream, names in self._names.items()
        }
        self._restless = {
            stream: [
                (row, name, limit) for row, name in enumerate(names) if (limit := _still_limit(spec, name))
            ]
            for stream, names in self._names.items()
        }
        self._last_change: dict[str, tuple[float, float]] = {}  # time and value
        self.tripped: str | None = None

    def trip(self, reason: str) -> None:
        self.tripped = self.tripped or reason

    def check(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            low, high = self._bounds[block.stream]
            inside = (block.values >= low) & (block.values <= high)  # NaN is inside no limit
            if not self.tripped and not inside.all():
                channel, sample = np.argwhere(~inside)[0]
                self.trip(self._describe(self._names[block.stream][channel], block.values[channel, sample]))
            for row, name, limit in self._restless[block.stream]:
                self._check_movement(name, limit, block.time[-1], block.values[row])
        if self.tripped:
            raise RigFaultError(self.tripped)

    def _check_movement(self, name: str, limit: float, time: float, values: Floats) -> None:
        since, last = self._last_change.get(name, (time, np.nan))
        if (values != last).any():
            self._last_change[name] = time, values[-1]
        elif time - since > limit:
            self.trip(f'The input "{name}" is stale: it has given the very same value for {limit:g} s.')

    def _describe(self, name: str, value: float) -> str:
        if not np.isfinite(value):
            return f'The input "{name}" gave no number. Check its sensor and wiring.'
        kind = self._spec.inputs[name].kind
        low, high = self._spec.trip_bounds(name)
        limit = Quantity(high if value > high else low, kind)
        return f'The input "{name}" read {Quantity(value, kind)}, beyond its limit of {limit}.'


def _still_limit(spec: RigSpec, name: str) -> float | None:
    return spec.limits[name].changes_within if name in spec.limits else None


def setpoint_problem(spec: RigSpec, role: Role, value: float) -> str | None:
    """Why the rig cannot be asked for this value, if it cannot."""
    sensor = spec.input_for(role)
    if role not in spec.loops or sensor is None:
        return f"the rig has no loop for {role.label}"
    low, high = spec.bounds(sensor)
    if not low <= value <= high:
        limit = Quantity(low if value < low else high, role.kind)
        return f"a {role.label} of {Quantity(value, role.kind)} is beyond the rig's limit of {limit}"
    if value < 0 and role is not Role.TEMPERATURE:
        return f"a {role.label} of {Quantity(value, role.kind)} is negative"
    return None
