"""What several tests show together: one typed result for the terminal, JSON, the PDF and the app."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from labstore.exhibits import Chapter, Exhibit, Fact
from labstore.recording.format import Origin
from procedures.document import strict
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


def listed(numbers: Sequence[int]) -> str:
    """
    >>> listed([2]), listed([1, 2, 5]), listed(range(1, 31))
    ('test 2', 'tests 1, 2 and 5', 'tests 1, 2, 3, 4, 5, 6, 7, 8 and 22 more')
    """
    if len(numbers) == 1:
        return f"test {numbers[0]}"
    first, last = (
        (numbers[:8], f"{len(numbers) - 8} more") if len(numbers) > 10 else (numbers[:-1], numbers[-1])
    )
    return f"tests {', '.join(map(str, first))} and {last}"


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
