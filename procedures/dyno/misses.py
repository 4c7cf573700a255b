"""Figures held against their limits, and the deviations that tell of those that missed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from labstore.exhibits import Phrase
from labstore.kinds import Kind
from labstore.units import Quantity
from procedures.findings import Deviation

MOST_RANGES = 6


@dataclass(frozen=True)
class Check:
    """A figure must lie from `lowest` to `highest`, give or take `slack`. NaN could not be checked."""

    topic: str
    measured: float
    kind: Kind
    lowest: float = -math.inf
    highest: float = math.inf
    slack: float = 0.0

    @property
    def limit(self) -> float:
        return min(max(self.measured, self.lowest), self.highest)

    @property
    def excess(self) -> float:
        return self.measured - self.limit

    @property
    def is_missed(self) -> bool:
        return abs(self.excess) > self.slack + 1e-9


def near(topic: str, measured: float, kind: Kind, wanted: float, slack: float) -> Check:
    return Check(topic, measured, kind, wanted, wanted, slack)


@dataclass(frozen=True)
class Checked:
    section: str
    number: int
    time: float
    checks: Sequence[Check]


def deviations_of(applications: Iterable[Checked], noun: str) -> Iterator[Deviation]:
    """One for each way of missing in each section, however many applications missed in that way."""
    alike = defaultdict(list)
    for application in applications:
        for check in application.checks:
            if check.is_missed:
                alike[application.section, check.topic, check.excess > 0].append((application, check))
    for (section, topic, is_over), missed in alike.items():
        worst = max((check for _, check in missed), key=lambda check: abs(check.excess))
        measured, limit = Quantity(worst.measured, worst.kind), Quantity(worst.limit, worst.kind)
        relation = "" if worst.lowest == worst.highest else "at most " if is_over else "at least "
        which = numbered(noun, [application.number for application, _ in missed]).capitalize()
        message: Phrase = (
            (f"{which}{', at worst' if len(missed) > 1 else ''}: the {topic} was ", measured),
            (f", where the schedule has {relation}", limit, "."),
        )
        yield Deviation(topic, message, section, missed[0][0].time, limit, measured)


def unchecked(applications: Iterable[Checked]) -> list[str]:
    """The topics on which some application gave no figure."""
    checks = (check for application in applications for check in application.checks)
    return list(dict.fromkeys(check.topic for check in checks if math.isnan(check.measured)))


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """
    >>> numbered("stop", [4]), numbered("stop", [1, 2, 3, 7])
    ('stop 4', 'stops 1 to 3, 7')
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), key=lambda item: item[1] - item[0])]
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:MOST_RANGES]]
    more = sum(map(len, runs[MOST_RANGES:]))
    return f"{noun}{'s' if len(numbers) > 1 else ''} {', '.join(texts)}{f' and {more} more' if more else ''}"
