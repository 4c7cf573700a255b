"""Qualifying a lining by SAE J998: five J661 tests, judged together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from analysis.uncertainty import Budget, mean_of_tests
from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Fact, Note, Phrase, Scale, Series, Style, Table, text_of
from labstore.kinds import RATIO
from labstore.units import Quantity
from procedures.findings import Conformance
from procedures.j661.code import class_range, decimals_for, exact_mean, letter
from procedures.j661.schedule import celsius
from procedures.judgement import verdict_of
from procedures.result_keys import ResultKey
from procedures.reviews import j998
from procedures.reviews.exhibits import (
    chosen_keys,
    closing_chapters,
    figures_table,
    overlay,
    standings,
    tests_tables,
)
from procedures.reviews.notices import materials_notice
from procedures.reviews.outcome import Outcome
from procedures.reviews.review import Notice, Review, Tone, listed
from procedures.reviews.sameness import why_alike, why_the_same
from procedures.steps.groups import section_title
from procedures.uncertainty.classes import MEANS
from procedures.uncertainty.exhibits import METHOD as UNCERTAINTY_METHOD
from procedures.uncertainty.exhibits import budget_table, stated
from procedures.uncertainty.result import budget_document

TITLE = "Qualification of a brake lining by SAE J998"
METHOD = (
    "The mean of the five tests' normal µ must be above 0.25, and that of their hot µ above 0.15. The "
    "friction code is that of these two means. At each point of the second fade from 200 to 550 °F, and at "
    "300 and 200 °F in the second recovery, every test must show at least 0.15, and lie no further below "
    "that point's five-test mean than 20 % of it or 0.050, whichever is more. There is no upper limit.",
    "The unrounded values are judged, by simple acceptance: their uncertainty is not taken into account.",
    "These rules are those of SAE J998 as Pennsylvania's inspection regulations reprint it.",
)


@dataclass(frozen=True)
class _Rule:
    name: str
    required: str
    found: Phrase
    passed: bool


def qualify(outcomes: Sequence[Outcome]) -> Review:
    """Raises InputError unless these are five different J661 tests, each complete and with no deviation."""
    require_five(len(outcomes))
    if problems := [*(p for outcome in outcomes for p in _problems(outcome)), *_repeats(outcomes)]:
        raise InputError("\n".join(problems))
    readings = [_readings(outcome) for outcome in outcomes]
    means = {
        key: exact_mean([test[point] for test in readings for point in points])
        for key, points in MEANS.items()
    }
    points = [j998.Point(*place, [test[place] for test in readings]) for place in j998.POINTS]
    rules = [*(_mean_rule(key, mean) for key, mean in means.items()), *_point_rules(points)]
    passed, code = all(rule.passed for rule in rules), "".join(map(letter, means.values()))
    budgets = _budgets(outcomes, means)
    tests = dict(enumerate(outcomes, start=1))
    headline = [
        Fact("Verdict", verdict_of(passed).upper(), "SAE J998"),
        Fact("Friction code", code, "of the five-test means"),
        *(_mean_fact(key, mean) for key, mean in means.items()),
    ]
    return Review(
        TITLE,
        outcomes,
        {"friction_code": code, **means, **_details(rules, points, budgets)},
        headline=stated(headline, budgets, classified=True),
        remarks=[_verdict(rules), *_alike(outcomes), *_unaudited(outcomes), *materials_notice(outcomes)],
        lead=[
            _rules_table(rules, budgets),
            *tests_tables(tests, chosen_keys(outcomes)[:2], "Tests"),
            *_chart(tests, points),
        ],
        chapters=[
            Chapter("Readings", [_points_table(points), *_wear_table(tests)]),
            *_uncertainty_chapter(budgets),
            *closing_chapters(outcomes),
            Chapter("Method", [Note("", [*METHOD, *standings(outcomes)])]),
        ],
        passed=passed,
    )


def require_five(count: int) -> None:
    if count != j998.TESTS:
        raise InputError(
            f"J998 judges exactly five tests, and {count} {'was' if count == 1 else 'were'} given."
        )


def _readings(outcome: Outcome) -> dict[tuple[str, int], float]:
    return {(reading["section"], reading["point_degF"]): reading["mu"] for reading in outcome.readings}


def _problems(outcome: Outcome) -> Iterator[str]:
    if outcome.procedure != "j661":
        yield f"{outcome.path}: this is a {outcome.procedure} test. J998 judges J661 tests."
    elif not outcome.is_sound:
        more = len(outcome.deviations) - 1
        yield (
            f"{outcome.path}: the test is {outcome.conformance}, so it cannot qualify a lining. "
            f"{text_of(outcome.deviations[0])}{f' ({more} more: see `analyze`.)' if more else ''} "
            "Put a complete test that kept its schedule in its place."
        )
    elif missing := [place for place in j998.POINTS if place not in _readings(outcome)]:
        yield (
            f"{outcome.path}: the test is incomplete for J998, which also needs a reading at "
            f"{', '.join(_place(*place) for place in missing)}. Add it, or put another test in its place."
        )


def _repeats(outcomes: Sequence[Outcome]) -> Iterator[str]:
    repeated = set()
    for one, other in combinations(outcomes, 2):
        if other.path not in repeated and (why := why_the_same(one, other)):
            repeated.add(other.path)
            yield f"{one.path} and {other.path} are the same test: {why}. J998 needs five different tests."


def _place(section: str, point: int) -> str:
    return f"{point} °F in the {section_title(section).lower()}"


def _beside(value: float, limit: float) -> int:
    """Three decimals, or as many as it takes to tell a value from a limit that it is not on."""
    if not j998.margin(value, limit):
        return 3
    return next((places for places in range(3, 12) if round(value, places) != round(limit, places)), 12)


def _mean_fact(key: str, mean: float) -> Fact:
    remark = f"{letter(mean)}: {class_range(letter(mean))}"
    return Fact(ResultKey(key).label, Quantity(mean, RATIO, decimals_for(mean)), remark)


def _mean_rule(key: str, mean: float) -> _Rule:
    limit = j998.MEANS_ABOVE[key]
    required = f"Five-test mean of {ResultKey(key).label.lower()} above {limit}"
    return _Rule(key, required, Quantity(mean, RATIO, _beside(mean, limit)), mean > limit)


def _point_rules(points: Sequence[j998.Point]) -> Iterator[_Rule]:
    for name, required, limits in (
        ("least_mu", "Every reading at least 0.15", [j998.LEAST_MU] * len(points)),
        (
            "near_mean",
            "None more than 20 % or 0.050 below its point's mean",
            [point.lowest_near_mean for point in points],
        ),
    ):
        pairs = list(zip(points, limits, strict=True))
        point, limit = min(pairs, key=lambda pair: min(pair[0].readings) - pair[1])
        mu = min(point.readings)
        failures = sum(len(point.tests_below(limit)) for point, limit in pairs)
        places = _beside(mu, limit)
        found = (
            f"{failures} too low, the worst " if failures > 1 else "" if failures else "Closest: ",
            Quantity(mu, RATIO, places),
            " against ",
            Quantity(limit, RATIO, places),
            f", test {point.readings.index(mu) + 1} at {_place(point.section, point.point)}",
        )
        yield _Rule(name, required, found, not failures)


def _budgets(outcomes: Sequence[Outcome], means: Mapping[str, float]) -> dict[str, Budget]:
    if not all(key in outcome.budgets for outcome in outcomes for key in means):
        return {}
    return {
        key: replace(mean_of_tests([outcome.budgets[key] for outcome in outcomes]), value=mean)
        for key, mean in means.items()
    }


def _details(
    rules: Sequence[_Rule], points: Sequence[j998.Point], budgets: Mapping[str, Budget]
) -> dict[str, Any]:
    return {
        "rules": {rule.name: verdict_of(rule.passed) for rule in rules},
        "points": [
            {
                "section": point.section,
                "point_degF": point.point,
                "mu": point.readings,
                "mean_mu": point.mean,
                "lowest_allowed_mu": point.lowest_allowed,
                "failed_tests": point.tests_below(point.lowest_allowed),
            }
            for point in points
        ],
        "uncertainty": {key: budget_document(budget) for key, budget in budgets.items()} or None,
    }


def _verdict(rules: Sequence[_Rule]) -> Notice:
    if failed := [f'"{rule.required}" failed: {text_of(rule.found)}.' for rule in rules if not rule.passed]:
        return Notice("FAIL", f"The five tests do not meet SAE J998. {' '.join(failed)}", Tone.BAD)
    return Notice("PASS", "The five tests meet every rule of SAE J998.", Tone.GOOD)


def _alike(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Only the lab can know whether one was made from the other, so this refuses nothing."""
    found: dict[int, str] = {}
    for (first, one), (second, other) in combinations(enumerate(outcomes, start=1), 2):
        if second not in found and (why := why_alike(one, other)):
            found[second] = f"Test {second} may be an altered copy of test {first}: {why}."
    if found:
        yield Notice("ALIKE", " ".join(found.values()), Tone.CAUTION)


def _unaudited(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    if numbers := [n for n, o in enumerate(outcomes, start=1) if o.conformance is Conformance.UNCHECKED]:
        sentence = f"The data of {listed(numbers)} do not show whether J661's schedule was kept."
        yield Notice("UNCHECKED", sentence, Tone.CAUTION)


def _rules_table(rules: Sequence[_Rule], budgets: Mapping[str, Budget]) -> Table:
    rows = [[rule.required, rule.found, verdict_of(rule.passed).upper()] for rule in rules]
    caption = "" if budgets else "Uncertainty was not evaluated: not every test has calibration data."
    return Table("Rules", [Scale("Required"), Scale("Found"), Scale("Verdict")], rows, caption)


def _points_table(points: Sequence[j998.Point]) -> Table:
    rows: list[list[Cell]] = []
    for point in points:
        limit, failed = point.lowest_allowed, point.tests_below(point.lowest_allowed)
        places = max(_beside(mu, limit) for mu in point.readings)
        readings = [
            ("* " if number in failed else "", Quantity(mu, RATIO, places))
            for number, mu in enumerate(point.readings, start=1)
        ]
        place = f"{section_title(point.section)}, {point.point} °F ({celsius(point.point):.0f} °C)"
        figures = [Quantity(value, RATIO, places) for value in (point.mean, limit)]
        rows.append([place, *readings, *figures, verdict_of(not failed).upper()])
    numbers = [f"Test {number}" for number in range(1, j998.TESTS + 1)]
    columns = [Scale(label, RATIO) for label in (*numbers, "Mean", "Lowest allowed")]
    caption = "*: below the lowest allowed." if any(row[-1] == "FAIL" for row in rows) else ""
    return Table(
        "µ at each point that is judged", [Scale("Point"), *columns, Scale("Verdict")], rows, caption
    )


def _wear_table(tests: Mapping[int, Outcome]) -> list[Table]:
    others = chosen_keys(list(tests.values()))[2:]
    return [figures_table(tests, others, "Fade and wear, which J998 does not judge")] if others else []


def _chart(tests: Mapping[int, Outcome], points: Sequence[j998.Point]) -> Iterator[Chart]:
    fade = [point for point in points if point.section == "second_fade"]
    at = [celsius(point.point) for point in fade]
    floor = Series("Lowest allowed", at, [point.lowest_allowed for point in fade], Style.DASHED, 7)
    for chart in overlay(tests):
        yield replace(chart, series=[*chart.series, floor])


def _uncertainty_chapter(budgets: Mapping[str, Budget]) -> list[Chapter]:
    note = Note(
        "",
        [
            f"{UNCERTAINTY_METHOD} The tests are taken to share their instruments' errors. The scatter "
            "is that between the five tests."
        ],
    )
    tables = [
        budget_table(f"{ResultKey(key).label}, five-test mean", budget) for key, budget in budgets.items()
    ]
    return [Chapter("Uncertainty", [note, *tables])] if budgets else []
