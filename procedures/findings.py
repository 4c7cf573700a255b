"""What an evaluation finds: one typed result for the terminal, JSON, the PDF and the app."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from labstore.exhibits import Chapter, Chart, Fact, Phrase
from labstore.source import Data
from labstore.units import Quantity


class Conformance(StrEnum):
    CONFORMING = "conforming"
    DEVIATING = "deviating"
    INCOMPLETE = "incomplete"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Deviation:
    """One way in which a test left its schedule."""

    topic: str  # such as "load", "duration" or "modification"
    message: Phrase
    section: str = ""
    time: float | None = None
    expected: Quantity | None = None
    measured: Quantity | None = None
    unfinished: bool = False  # a part of the test is missing, rather than off


@dataclass(frozen=True)
class Study:
    """An analysis that procedures share, such as a fit or a wear rate, ready to join their findings."""

    results: Mapping[str, Any]
    chapters: Sequence[Chapter] = ()
    warnings: Sequence[Phrase] = ()
    summary: Sequence[Fact] = ()
    method: Sequence[Phrase] = ()


@dataclass(frozen=True)
class Findings:
    results: Mapping[str, Any]  # for JSON: keys carry their unit, and None stands for not known
    headline: Sequence[Fact]  # the answer, most important first
    data: Data
    audited: bool = False  # whether the data could be held against a schedule
    scheduled: bool = True  # False where only the standard's demands on the machine were checked
    passed: bool | None = None  # against limits that are the procedure's own; None where it gives no verdict
    deviations: Sequence[Deviation] = ()
    warnings: Sequence[Phrase] = ()
    summary: Sequence[Fact] = ()  # lesser figures for the first page
    overview: Chart | None = None  # the chart for the first page
    chapters: Sequence[Chapter] = ()
    method: Sequence[Phrase] = ()

    def joined_by(self, *studies: Study) -> "Findings":
        findings = self
        for study in studies:
            findings = replace(
                findings,
                results={**findings.results, **study.results},
                chapters=[*findings.chapters, *study.chapters],
                warnings=[*findings.warnings, *study.warnings],
                summary=[*findings.summary, *study.summary],
                method=[*findings.method, *study.method],
            )
        return findings


def merged_by_title(chapters: Iterable[Chapter]) -> list[Chapter]:
    """A chapter that has the title of an earlier one becomes its end."""
    by_title: dict[str, Chapter] = {}
    for chapter in chapters:
        first = by_title.get(chapter.title)
        by_title[chapter.title] = (
            replace(first, exhibits=[*first.exhibits, *chapter.exhibits]) if first else chapter
        )
    return list(by_title.values())


def conformance_of(deviations: Sequence[Deviation], audited: bool) -> Conformance:
    if any(deviation.unfinished for deviation in deviations):
        return Conformance.INCOMPLETE
    if deviations:
        return Conformance.DEVIATING
    return Conformance.CONFORMING if audited else Conformance.UNCHECKED
