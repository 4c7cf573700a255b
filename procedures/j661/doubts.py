"""Signs that a log's friction force, and so its code, cannot be trusted."""

from collections.abc import Iterator

import numpy as np

from analysis.events import sample_interval
from labstore.exhibits import Phrase
from labstore.kinds import FORCE
from labstore.roles import Role
from labstore.signals import Signals
from labstore.units import Quantity
from procedures.audit.applications import Log
from procedures.findings import Deviation
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS
from procedures.j661.readings import Readings, is_possible
from procedures.j661.schedule import FADE_BEFORE, J661Parameters
from procedures.studies.signals import faults_in

LARGEST_OFFSET = 0.01  # of the test load, and so in mu
_UNLOADED = 0.05  # of the test load
_FEWEST_UNLOADED_ROWS = 20  # fewer may all be of a load that is coming or going


def impossible_friction(readings: Readings) -> Iterator[Deviation]:
    """A dead sensor or a wrong unit would otherwise earn a C or an H."""
    for reading in readings.all:
        if not is_possible(reading.mu):
            message = f"A mu of {reading.mu:.3g} cannot be right. Check the friction sensor and its unit."
            yield Deviation("reading", message, reading.section, reading.time, unfinished=True)
            return


def read_in_a_fault(signals: Signals, readings: Readings, p: J661Parameters) -> Iterator[Deviation]:
    """A fault too long to be read past must not pass into the code with only a warning."""
    reach = p.reading_window.value / 2 + sample_interval(signals.time)
    faults = list(faults_in(signals, Role.FRICTION_FORCE))
    for section, point in NORMAL_POINTS + HOT_POINTS:
        reading = readings.at(section, point)
        if reading is None or (time := reading.time) is None:
            continue
        if fault := next((words for words, start, end in faults if start - reach < time < end + reach), None):
            message = (
                f"The friction force has {fault} at the reading for {point} °F, which the code rests on."
            )
            yield Deviation("reading", message, section, time)


def friction_offset(log: Log, p: J661Parameters) -> Iterator[Phrase]:
    """A friction cell drifts as it warms. It shows between the applications of the two recoveries."""
    offsets = [0.0]
    for applications in filter(None, map(log.of, FADE_BEFORE)):
        between = log.signals.rows(slice(applications[0].pulse.rows.start, applications[-1].pulse.rows.stop))
        idle = between[Role.FRICTION_FORCE][between[Role.NORMAL_FORCE] < _UNLOADED * p.test_load.value]
        if len(idle) >= _FEWEST_UNLOADED_ROWS:
            offsets.append(float(np.median(idle)))
    offset = max(offsets, key=abs)
    if (share := abs(offset) / p.test_load.value) > LARGEST_OFFSET:
        yield (
            "With the load off, the friction force reads ",
            Quantity(offset, FORCE),
            f". That was not subtracted, so µ may be off by {share:.3f}. Check the sensor's zero.",
        )
