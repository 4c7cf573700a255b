"""A test's data and all that is known about it, whether it was recorded here or came in a file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.recording.format import Event, Manifest, Origin, Status
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.units import parse

Loader = Callable[[Sequence[Role]], "Data"]


@dataclass(frozen=True)
class Mark:
    """A run of rows that carry one section label, as the source spells it."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class ColumnUse:
    role: Role
    column: str
    unit: str


@dataclass(frozen=True)
class Data:
    """The roles that an evaluation asked for, with an account of where they came from."""

    signals: Signals
    marks: Sequence[Mark] = ()
    columns: Sequence[ColumnUse] = ()
    rows_left_out: Mapping[str, int] = field(default_factory=dict)  # by reason
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Source:
    path: Path
    origin: Origin
    sha256: str
    setup: Setup
    loader: Loader = field(repr=False)
    offered: Sequence[str] = ()  # the headings or channels that it has
    manifest: Manifest | None = None
    status: Status | None = None
    end_reason: str = ""
    events: Sequence[Event] = field(default=(), repr=False)

    @property
    def started(self) -> datetime | None:
        return self.manifest.started if self.manifest else None

    def load(self, *roles: Role) -> Data:
        """Those of `roles` that the source has. Columns that nobody asks for can cause no error."""
        return self.loader(roles)

    def require(self, data: Data, *roles: Role, purpose: str) -> None:
        for role in roles:
            if role not in data.signals:
                raise self.missing(role, purpose)

    def missing(self, role: Role, purpose: str) -> InputError:
        mend = f'Name it in a setup file (--setup), under [channels]: {role} = "its heading"'
        if self.manifest:
            mend = "Give an input that role in the rig file"
        return InputError(
            f"{self.path}: no column for {role}, which {purpose} needs. "
            f"It has: {', '.join(self.offered[:40])}. {mend}."
        )

    def measured(self, name: str, kind: Kind) -> list[float]:
        """An operator's measurement in SI, from the run or else the setup file. Empty if not taken."""
        for event in reversed(self.events):
            if event.kind == "measurement" and event.details["name"] == name and event.details["values"]:
                return [float(value) for value in event.details["values"]]
        typed: Iterable[Any] = self.setup.measurements.get(name, [])
        try:
            return [parse(text, kind) for text in ([typed] if isinstance(typed, str) else typed)]
        except InputError as error:
            raise InputError(f"setup file: measurements.{name}: {error}") from error
