"""What several tests show together: one typed result for the terminal, JSON, the PDF and the app."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby
from typing import Any

from labstore.exhibits import Chapter, Exhibit, Fact
from labstore.jsontext import strict
from labstore.recording.format import Origin
from procedures.judgement import verdict_of
from procedures.reviews.outcome import Outcome


class Tone(StrEnum):
    GOOD = "good"
    CAUTION = "caution"
    BAD = "bad"


@dataclass(frozen=True)
class Notice:
    """What no reader may miss."""

    word: str
    sentence: str
    tone: Tone


@dataclass(frozen=True)
class Review:
    title: str
    outcomes: Sequence[Outcome]  # numbered from 1, in this order
    results: Mapping[str, Any]  # for JSON. It holds no path, so that it can be recomputed anywhere
    headline: Sequence[Fact] = ()
    remarks: Sequence[Notice] = ()
    lead: Sequence[Exhibit] = ()  # the answer: on the terminal, and first in a report
    chapters: Sequence[Chapter] = ()
    passed: bool | None = None  # None where nothing was judged

    @property
    def notices(self) -> list[Notice]:
        return [*self.remarks, *_expiry_notice(self.outcomes), *_origin_notice(self.outcomes)]

    @property
    def verdict(self) -> str | None:
        return None if self.passed is None else verdict_of(self.passed)

    def document(self) -> dict[str, Any]:
        origins = {outcome.origin for outcome in self.outcomes}
        document = {
            "verdict": self.verdict,
            "origin": origins.pop() if len(origins) == 1 else "mixed" if origins else None,
            "simulated_tests": sum(outcome.origin is Origin.SIMULATED for outcome in self.outcomes),
            "warnings": [notice.sentence for notice in self.notices if notice.tone is not Tone.GOOD],
            "results": self.results,
            "tests": [outcome.document() for outcome in self.outcomes],
        }
        return dict(strict(document))


def spans(numbers: Sequence[int]) -> list[str]:
    """
    >>> spans([1, 2, 4, 5, 6, 9])
    ['1', '2', '4 to 6', '9']
    """
    parts = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return parts


def listed(numbers: Sequence[int]) -> str:
    """
    >>> listed([2]), listed([1, 2, 5]), listed(range(1, 31)), listed(range(1, 31, 2))
    ('test 2', 'tests 1, 2 and 5', 'tests 1 to 30', 'tests 1, 3, 5, 7, 9, 11, 13, 15 and others')
    """
    parts = spans(numbers)
    *first, last = [*parts[:8], "others"] if len(parts) > 10 else parts
    words = f"{', '.join(first)} and {last}" if first else last
    return f"test {words}" if len(numbers) == 1 else f"tests {words}"


def _expiry_notice(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    if numbers := [n for n, outcome in enumerate(outcomes, start=1) if outcome.expired_calibration]:
        sentence = f"The uncertainty rests on an expired calibration: {listed(numbers)}."
        yield Notice("EXPIRED", sentence, Tone.CAUTION)


def _origin_notice(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    simulated = [n for n, outcome in enumerate(outcomes, start=1) if outcome.origin is Origin.SIMULATED]
    if simulated and len(simulated) == len(outcomes):
        yield Notice("SIMULATED", "Every test was computed by a model. None was measured.", Tone.BAD)
    elif simulated:
        sentence = (
            f"SIMULATED tests are mixed with others here: {listed(simulated)}. "
            "What is worked out from them together says nothing of a real material."
        )
        yield Notice("MIXED DATA", sentence, Tone.BAD)


def by_procedure(outcomes: Sequence[Outcome]) -> list[dict[int, Outcome]]:
    """The tests of each procedure, by their numbers."""
    groups: dict[str, dict[int, Outcome]] = {}
    for number, outcome in enumerate(outcomes, start=1):
        groups.setdefault(outcome.procedure, {})[number] = outcome
    return list(groups.values())
