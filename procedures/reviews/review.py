"""What several tests show together: one typed result for the terminal, JSON, the PDF and the app."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Fact, Note, Phrase, Scale, Style, Table, text_of
from labstore.kinds import RATIO
from labstore.recording.format import Origin
from labstore.units import Quantity
from procedures.document import strict
from procedures.j661.code import decimals_for
from procedures.judgement import verdict_of
from procedures.result_keys import ResultKey, key_among
from procedures.reviews.outcome import Outcome
from procedures.uncertainty.exhibits import plus_minus
from procedures.uncertainty.j661 import MEANS
from procedures.uncertainty.result import is_mu

_J661_FIGURES = ("normal_mu", "hot_mu", "second_fade_percent", "thickness_loss_m", "mass_loss_kg")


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
        return [*self.remarks, *_origin_notice(self.outcomes)]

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


def materials_notice(outcomes: Sequence[Outcome]) -> list[Notice]:
    materials = sorted({outcome.specimen.material for outcome in outcomes if outcome.specimen.material})
    sentence = f"The tests name different materials: {', '.join(materials)}."
    return [Notice("MATERIALS", sentence, Tone.CAUTION)] if len(materials) > 1 else []


def by_procedure(outcomes: Sequence[Outcome]) -> list[dict[int, Outcome]]:
    """The tests of each procedure, by their numbers."""
    groups: dict[str, dict[int, Outcome]] = {}
    for number, outcome in enumerate(outcomes, start=1):
        groups.setdefault(outcome.procedure, {})[number] = outcome
    return list(groups.values())


def chosen_keys(outcomes: Sequence[Outcome], wanted: Sequence[str] = ()) -> list[ResultKey]:
    """Those that were asked for, or else mu and wear as far as any test has them."""
    paths = list(dict.fromkeys(path for outcome in outcomes for path in outcome.figures))
    if wanted:
        return [ResultKey(path) for path in dict.fromkeys(wanted) if path in paths]
    known = [path for path in paths if any(outcome.figures.get(path) is not None for outcome in outcomes)]
    if "hot_mu" in paths:
        return [ResultKey(path) for path in _J661_FIGURES if path in known or path in MEANS]
    mus = sorted(filter(is_mu, known), key=lambda path: "." in path)
    wear = [path for path in known if "." not in path and ("loss" in path or "wear" in path)]
    return [ResultKey(path) for path in [*mus[:3], *wear[:2]]]


def require_keys(outcomes: Sequence[Outcome], wanted: Sequence[str]) -> None:
    if not outcomes:
        raise InputError("There is no test to work on. Name recordings, data files or a folder of them.")
    paths = list(dict.fromkeys(path for outcome in outcomes for path in outcome.figures))
    for path in wanted:
        key_among(path, paths, "--result")


def figure_cell(outcome: Outcome, key: ResultKey) -> Cell:
    value = outcome.figures.get(key.path)
    if value is None or key.kind is not RATIO:
        return value
    mu = Quantity(value, RATIO, decimals_for(value) if key.path in MEANS else None)
    budget = None if key.path in outcome.of_rows else outcome.budgets.get(key.path)
    return plus_minus(mu, budget.expanded) if budget else mu


def tests_table(tests: Mapping[int, Outcome], keys: Sequence[ResultKey], title: str = "Tests") -> Table:
    outcomes = list(tests.values())
    coded, judged = any(o.readings for o in outcomes), any(o.judgement for o in outcomes)
    columns = [
        *map(Scale, ("No.", "Test", "Data", "Conformance", *["Code"] * coded)),
        *(key.scale() for key in keys),
        *[Scale("Verdict")] * judged,
    ]
    rows: list[list[Cell]] = [
        [
            str(number),
            outcome.name,
            outcome.origin.upper() if outcome.origin is Origin.SIMULATED else outcome.origin.value,
            outcome.conformance.value if outcome.is_sound else outcome.conformance.upper(),
            *[outcome.code] * coded,
            *(figure_cell(outcome, key) for key in keys),
            *[outcome.judgement.verdict.upper() if outcome.judgement else None] * judged,
        ]
        for number, outcome in tests.items()
    ]
    captions = [
        "± is the expanded uncertainty U, for about 95 %."
        if any(key.path in o.budgets and key.path not in o.of_rows for key in keys for o in outcomes)
        else "",
        "A result that each application has is given as its mean over the test."
        if any(key.path in o.of_rows for key in keys for o in outcomes)
        else "",
    ]
    return Table(title, columns, rows, " ".join(filter(None, captions)))


def overlay(tests: Mapping[int, Outcome], groups: Mapping[int, str] | None = None) -> list[Chart]:
    """Each test's curve on one chart. With `groups`, the tests of a group share a colour and a label."""
    curves = {number: outcome.curve for number, outcome in tests.items() if outcome.curve}
    if not curves:
        return []
    first = next(iter(curves.values()))
    curves = {n: curve for n, curve in curves.items() if curve.x.label == first.x.label}
    labels = groups or {n: f"{n}: {tests[n].name}{simulated_mark([tests[n]])}" for n in curves}
    names = list(dict.fromkeys(labels[number] for number in curves))
    series, seen = [], set()
    for number, curve in curves.items():
        label, own = labels[number], curve.series[0]
        style = Style.LINE if len(curves) > 12 and own.style is Style.LINE_AND_POINTS else own.style
        named = label not in seen and len(names) <= 16
        series.append(replace(own, label=label if named else "", colour=names.index(label), style=style))
        seen.add(label)
    return [replace(first, series=series)]


def simulated_mark(outcomes: Sequence[Outcome]) -> str:
    simulated = [outcome.origin is Origin.SIMULATED for outcome in outcomes]
    return " (SIMULATED)" if all(simulated) else " (partly SIMULATED)" if any(simulated) else ""


def notes_chapter(outcomes: Sequence[Outcome]) -> list[Chapter]:
    """Each deviation and note once, with the tests that have it."""
    notes: dict[str, list[int]] = {}
    for number, outcome in enumerate(outcomes, start=1):
        for text in dict.fromkeys(map(text_of, (*outcome.deviations, *outcome.warnings))):
            notes.setdefault(text, []).append(number)
    paragraphs: list[Phrase] = [f"{listed(numbers).capitalize()}: {text}" for text, numbers in notes.items()]
    return [Chapter("Deviations and notes", [Note("", paragraphs)])] if paragraphs else []
