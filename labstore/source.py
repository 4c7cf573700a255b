"""A test's data and all that is known about it, whether it was recorded here or came in a file."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.recording.format import Event, Manifest, Origin, Status
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.traces import Trace, trace_of
from labstore.units import parse

Loader = Callable[[Sequence[Role]], "Data"]
Chunker = Callable[[Sequence[Role]], Iterator["Data"]]
Tracer = Callable[[Role, float, float, int], Trace | None]
Busy = Callable[[Signals], NDArray[np.bool_]]

_MOST_HELD = 2**18  # rows that wait for a cut before one is made in a long rest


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

    def rows(self, start: int, stop: int) -> "Data":
        marks = [
            Mark(mark.label, max(mark.start, start) - start, min(mark.stop, stop) - start)
            for mark in self.marks
            if mark.start < stop and mark.stop > start
        ]
        return replace(self, signals=self.signals.rows(slice(start, stop)), marks=marks)


def join_data(parts: Sequence[Data]) -> Data:
    """Consecutive parts of one source as one."""
    if len(parts) == 1:
        return parts[0]
    marks: list[Mark] = []
    before = 0
    for part in parts:
        for mark in part.marks:
            goes_on = marks and not mark.start and (marks[-1].label, marks[-1].stop) == (mark.label, before)
            marks.append(
                Mark(mark.label, marks.pop().start if goes_on else before + mark.start, before + mark.stop)
            )
        before += len(part.signals)
    roles = parts[0].signals.channels
    channels = {role: np.concatenate([part.signals[role] for part in parts]) for role in roles}
    return replace(parts[0], signals=Signals(channels), marks=marks)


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
    chunker: Chunker | None = field(default=None, repr=False)  # for a source that need not fit in memory
    tracer: Tracer | None = field(default=None, repr=False)
    reference: Path | None = None  # the other test that its setup names, where that was given by path
    asked_for: set[str] = field(default_factory=set, repr=False)  # the names that `measured` was given

    @property
    def started(self) -> datetime | None:
        return self.manifest.started if self.manifest else None

    def load(self, *roles: Role) -> Data:
        """Those of `roles` that the source has. Columns that nobody asks for can cause no error."""
        return self.loader(roles)

    def chunks(self, *roles: Role, busy: Busy | None = None, margin: float = 0.0) -> Iterator[Data]:
        """What `load` gives, in one or more consecutive parts, so that a test of any length can be read.

        `busy` flags the rows of an application. No cut falls within `margin` seconds of such a row, so each
        part can be evaluated as a log of its own. A data file comes in one part.
        """
        if self.chunker is None:
            return iter([self.load(*roles)])
        return _cut_when_quiet(self.chunker(roles), busy, margin) if busy else self.chunker(roles)

    def trace(
        self, role: Role, start: float = -math.inf, end: float = math.inf, most: int = 2000
    ) -> Trace | None:
        """At most `most` real samples from `start` to `end`, with every peak. None without that role.

        A recording is indexed as far as it is asked for, so keep the source to zoom quickly.
        """
        if self.tracer:
            return self.tracer(role, start, end, most)
        signals = self.load(role).signals
        if role not in signals or Role.TIME not in signals:
            return None
        return trace_of(signals.time, signals[role], start, end, most)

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

    def taken_in_the_run(self, name: str) -> list[float]:
        for event in reversed(self.events):
            if event.kind == "measurement" and event.details["name"] == name and event.details["values"]:
                return [float(value) for value in event.details["values"]]
        return []

    def measured(self, name: str, kind: Kind) -> list[float]:
        """An operator's measurement in SI, from the run or else the setup file. Empty if not taken."""
        self.asked_for.add(name)
        if values := self.taken_in_the_run(name):
            return values
        typed: Iterable[Any] = self.setup.measurements.get(name, [])
        try:
            return [parse(text, kind) for text in ([typed] if isinstance(typed, str) else typed)]
        except InputError as error:
            raise InputError(f"setup file: measurements.{name}: {error}") from error


def _cut_when_quiet(parts: Iterator[Data], busy: Busy, margin: float) -> Iterator[Data]:
    ready: list[Data] = []  # kept back, so that the last part is no mere scrap
    held: list[Data] = []
    for part in parts:
        is_overdue = sum(len(one.signals) for one in held) > _MOST_HELD
        if cut := _last_quiet_row(part.signals, busy, margin, is_overdue):
            yield from ready
            ready = [join_data([*held, part.rows(0, cut)])]
            held = [part.rows(cut, len(part.signals))]
        else:
            held.append(part)
    yield join_data([*ready, *held])


def _last_quiet_row(signals: Signals, busy: Busy, margin: float, is_overdue: bool) -> int:
    """The last row before which a cut is more than `margin` from anything busy, or 0 if there is none.

    Unless it is overdue, a cut has an application after it, so that no part holds only noise.
    """
    if not len(signals):
        return 0
    time = signals.time
    flags = np.array(busy(signals))
    flags[0] = True  # what came before is not known here
    flags[-1] |= is_overdue
    rows = np.flatnonzero(flags)
    rests = np.flatnonzero((np.diff(time[rows]) > 2 * margin) & (np.diff(rows) > 1))
    return int(np.searchsorted(time, time[rows[rests[-1] + 1]] - margin)) if len(rests) else 0
