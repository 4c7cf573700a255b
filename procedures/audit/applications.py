"""The applications that a log holds, each with the section that it belongs to."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analysis.events import (
    Pulse,
    find_pulses,
    loaded_threshold,
    runs_of,
    sample_interval,
    steady_rows,
    without_spikes,
)
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Mark
from labstore.units import Floats
from procedures.expected import Expected

SHORTEST_APPLICATION = 2.0  # s; anything briefer is a bump, or the tail of the one before
_LONGEST_TAIL = 5.0  # s
_RESTING_SPEED, _RESTING_MU = 0.5, 0.05  # rad/s and mu that a sensor's zero may be off by
_ORDINALS = {"1": "first", "2": "second", "3": "third", "i": "first", "ii": "second", "iii": "third"}
_FILLERS = {"run", "test", "section"}
_OTHER_NAMES = {
    "baseline": ("first baseline", "initial baseline"),
    "final_baseline": ("second baseline", "baseline rerun"),
}


@dataclass(frozen=True)
class Application:
    pulse: Pulse
    steady: slice
    section: str = ""


@dataclass(frozen=True, eq=False)
class Log:
    """Signals made ready for the audit and for reading."""

    signals: Signals
    role: Role
    temperature: Floats | None  # without spikes
    interval: float
    applications: Sequence[Application]

    def of(self, section: str) -> list[Application]:
        return [application for application in self.applications if application.section == section]

    def start_temperature(self, application: Application) -> float:
        return np.nan if self.temperature is None else float(self.temperature[application.pulse.rows.start])

    def peak_temperature(self, application: Application) -> float:
        """Up to the first row after the release: a machine lets go on the sample that shows its target."""
        rows = slice(application.pulse.rows.start, application.pulse.rows.stop + 1)
        return np.nan if self.temperature is None else float(self.temperature[rows].max())

    def is_at_rest(self, application: Application) -> bool:
        """Neither speed nor friction shows any sliding. One of them alone may be a dead sensor."""
        if self.role is not Role.NORMAL_FORCE:
            return False
        rows = application.steady
        limits = {Role.SPEED: _RESTING_SPEED, Role.FRICTION_FORCE: _RESTING_MU * application.pulse.level}
        return all(
            role in self.signals and np.abs(self.signals[role][rows]).mean() < limit
            for role, limit in limits.items()
        )


def _words(label: str) -> list[str]:
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)", "", label.casefold()))
    return [_ORDINALS.get(word, word) for word in words]


def section_named(label: str, sections: Collection[str]) -> str | None:
    """The section that a label means, in any case, spacing or order of its words.

    >>> [section_named(label, ["first_fade", "second_fade"]) for label in ("2nd Fade", "FADE-1", "cool")]
    ['second_fade', 'first_fade', None]
    """
    if label in sections:
        return label
    words = _words(label)
    as_named = [(section, section) for section in sections]
    by_other_names = [(section, name) for section in sections for name in _OTHER_NAMES.get(section, ())]
    for said in (words, [word for word in words if word not in _FILLERS]):
        for section, name in as_named + by_other_names:
            if sorted(_words(name)) == sorted(said) or "".join(_words(name)) == "".join(said):
                return section
    return None


def find_applications(signals: Signals, marks: Sequence[Mark], schedule: Sequence[Expected]) -> Log:
    """Applications get the section that is marked at their middle, and none where there is no such mark."""
    role, settling = schedule[0].role, schedule[0].tolerances.settling
    time, load = signals.time, signals[role]
    names = {wanted.section for wanted in schedule}
    known = [(mark, name) for mark in marks if (name := section_named(mark.label, names))]
    threshold = min(loaded_threshold(load), min(wanted.level for wanted in schedule) / 2)
    shortest = min(SHORTEST_APPLICATION, *((wanted.shortest or np.inf) / 2 for wanted in schedule))
    edges = [edge for mark, _ in known for edge in (mark.start, mark.stop)]
    cuts = edges or list(_changes_of_drag(load, threshold, schedule))
    pulses = find_pulses(time, load, threshold, shortest=shortest, cuts=np.array(cuts, dtype=np.intp))
    tails = [after for before, after in pairwise(pulses) if _is_tail(load, before, after)]
    applications = []
    for pulse in (pulse for pulse in pulses if pulse not in tails):
        middle = (pulse.rows.start + pulse.rows.stop) // 2
        section = next((name for mark, name in known if mark.start <= middle < mark.stop), "")
        applications.append(Application(pulse, steady_rows(time, load, pulse, settling), section))
    temperature = signals.get(Role.TEMPERATURE)
    smooth = None if temperature is None else without_spikes(temperature)
    return Log(signals, role, smooth, sample_interval(time), applications)


def _changes_of_drag(load: Floats, threshold: float, schedule: Sequence[Expected]) -> Iterator[int]:
    """The rows at which the load went from one scheduled drag's to the next one's without coming off."""
    for one, other in pairwise(schedule):
        step = abs(one.level - other.level)
        if one.is_drag and other.is_drag and step > 0.2 * one.level:
            for run in runs_of(load > threshold):
                first, second = (np.abs(load[run] - wanted.level) < step / 10 for wanted in (one, other))
                if min(first.mean(), second.mean()) > 0.05 and (first | second).mean() > 0.95:
                    cut = int(np.flatnonzero(first)[-1]) + 1
                    if not second[:cut].mean() > 0.01:
                        yield run.start + cut


def _is_tail(load: Floats, before: Pulse, after: Pulse) -> bool:
    """Whether `after` is only the load of `before` dying away, beyond the end of its label."""
    values = load[after.rows]
    adjoins = after.rows.start == before.rows.stop
    return adjoins and after.duration < _LONGEST_TAIL and values[-1] < 0.7 * min(values[0], before.level)


def with_sections(log: Log, sections: Sequence[str]) -> Log:
    pairs = zip(log.applications, sections, strict=True)
    return replace(log, applications=[replace(application, section=name) for application, name in pairs])
