"""One pass over a log of any length, which keeps the readings and a few of the curves."""

from array import array
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from labstore.exhibits import text_of
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Data, Source
from labstore.units import Floats
from procedures.findings import Study
from procedures.no2.applications import MARGIN, Application, Trigger, applications_in
from procedures.no2.driven import (
    BreakawayReading,
    SlipReading,
    driven_rows,
    is_breakaway,
    read_breakaway,
    read_slip,
)
from procedures.no2.engagement import Engagement, read_engagement, turning_rows
from procedures.no2.pack import Pack
from procedures.no2.parameters import ClutchParameters
from procedures.sliding import without_gaps
from procedures.studies.signals import signal_checks

ROLES = (Role.SPEED, Role.TORQUE, Role.PRESSURE, Role.NORMAL_FORCE, Role.TEMPERATURE)
MOST_CURVES = 24
RINGING_TIME = 0.1  # s after lock-up

Item = TypeVar("Item")


class Spread(Generic[Item]):
    """At most `most` items of a sequence of unknown length: evenly spread ones, and the last.

    >>> spread = Spread(4)
    >>> for item in range(100):
    ...     spread.add(item)
    >>> spread.items()
    [0, 64, 99]
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self._kept: list[Item] = []
        self._last: list[Item] = []
        self._count, self._stride = 0, 1

    def add(self, item: Item) -> None:
        if self._last and (self._count - 1) % self._stride == 0:
            self._kept += deepcopy(self._last)  # a view would hold on to all that it is a part of
            if len(self._kept) >= self._most:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._last, self._count = [item], self._count + 1

    def items(self) -> list[Item]:
        return self._kept + self._last


@dataclass(frozen=True)
class Curve:
    number: int  # counted from 1
    start: float  # the zero of its time axis
    shown_from: float
    shown_to: float
    application: Application


class Survey:
    def __init__(self, pack: Pack, parameters: ClutchParameters) -> None:
        self.pack = pack
        self.parameters = parameters
        self.breakaways: list[BreakawayReading] = []
        self.slips: list[SlipReading] = []
        self.engagement_curves = Spread[Curve](MOST_CURVES)
        self.breakaway_curves = Spread[Curve](MOST_CURVES)
        self.labels: list[tuple[float, str]] = []  # each section's label, from the time of its first row
        self.unread: list[float] = []  # the times of applications under which the shaft turned briefly
        self.data = Data(Signals({}))  # without its samples
        self.last_time = 0.0
        self._engagements = array("d")  # far smaller than as many tuples
        self._left_out = Counter[str]()
        self._is_whole = False

    @property
    def engagements(self) -> Engagement[Floats]:
        return Engagement(*np.array(self._engagements).reshape(-1, len(Engagement._fields)).T)

    def read(self, source: Source, trigger: Trigger) -> Study:
        """Read the log, and check its signals in the same pass."""
        parts = self._parts(source, trigger)
        checks = signal_checks(parts)
        deque(parts, maxlen=0)  # the checks may give up, but the reading must not
        if not self._is_whole:
            raise RuntimeError(f"{source.path} could not be read to its end: {text_of(checks.warnings[0])}")
        return checks

    def _parts(self, source: Source, trigger: Trigger) -> Iterator[Signals]:
        for data in source.chunks(*ROLES, busy=trigger.is_on, margin=2 * MARGIN):
            yield data.signals
            self._take(data, trigger)
            self.data = replace(data, signals=Signals({}), marks=())
        self._is_whole = True
        empty = sum(self._left_out.values())
        self.data = replace(
            self.data,
            rows_left_out={**self.data.rows_left_out, **self._left_out},
            warnings=[
                *self.data.warnings,
                *([f"{empty} rows with an empty cell were left out."] * bool(empty)),
            ],
        )

    def _take(self, data: Data, trigger: Trigger) -> None:
        needed = (Role.SPEED, Role.TORQUE, Role.PRESSURE, Role.NORMAL_FORCE)
        data = without_gaps(replace(data, rows_left_out={}), needed)
        self._left_out.update(data.rows_left_out)
        time = data.signals.time
        if not len(time):
            return
        self.last_time = float(time[-1])
        for mark in data.marks:
            if mark.stop > mark.start and (not self.labels or self.labels[-1][1] != mark.label):
                self.labels.append((float(time[mark.start]), mark.label))
        for application in applications_in(_with_temperature_carried(data.signals), trigger, self.pack):
            self._read(application)

    def _read(self, application: Application) -> None:
        p, first = self.parameters, application.on.start
        turning = turning_rows(application, p)
        if turning:
            engagement = read_engagement(application, turning, self.pack, p)
            self._engagements.extend(engagement)
            number = len(self._engagements) // len(engagement)
            self.engagement_curves.add(
                Curve(number, engagement.start, -np.inf, engagement.end + MARGIN, application)
            )
            # Some machines go on to a breakaway without letting the pressure off.
            first = application.row_at(engagement.end + RINGING_TIME)
            rest = application.torque[first : application.on.stop]
            if not (len(rest) and rest[0] < engagement.mean_torque / 4 < rest.max()):
                return
        driven = driven_rows(application, first, p)
        if driven and is_breakaway(application, first, driven, p):
            reading = read_breakaway(application, driven, p)
            self.breakaways.append(reading)
            shown = reading.start - 0.5, reading.slip_start + 1.5 * p.breakaway_window.value
            self.breakaway_curves.add(Curve(len(self.breakaways), reading.slip_start, *shown, application))
        elif driven and (slips := list(read_slip(application, driven, p))):
            self.slips += slips
        elif not turning:
            self.unread.append(float(application.time[first]))

    def labels_at(self, times: Floats | Sequence[float]) -> list[str]:
        names = ["", *(label for _, label in self.labels)]
        places = np.searchsorted([time for time, _ in self.labels], times, "right")
        return [names[place] for place in places.tolist()]


def _with_temperature_carried(signals: Signals) -> Signals:
    """A log may give its temperature in only some of its rows."""
    temperature = signals.get(Role.TEMPERATURE)
    if temperature is None or (known := np.isfinite(temperature)).all() or not known.any():
        return signals
    time = signals.time
    between = np.interp(time, time[known], temperature[known], left=np.nan, right=np.nan)
    return Signals({**signals.channels, Role.TEMPERATURE: between})
