"""Samples by role on one time axis: what every evaluation reads."""

from collections.abc import Mapping
from dataclasses import dataclass

from labstore.roles import Role
from labstore.units import Floats


@dataclass(frozen=True, eq=False)
class Signals:
    """Arrays of one length, in SI. A sample that is not known is NaN."""

    channels: Mapping[Role, Floats]

    @property
    def time(self) -> Floats:
        return self.channels[Role.TIME]

    def __getitem__(self, role: Role) -> Floats:
        return self.channels[role]

    def __contains__(self, role: Role) -> bool:
        return role in self.channels

    def __len__(self) -> int:
        return len(next(iter(self.channels.values()), ()))

    def get(self, role: Role) -> Floats | None:
        return self.channels.get(role)

    def rows(self, rows: slice) -> "Signals":
        return Signals({role: values[rows] for role, values in self.channels.items()})
