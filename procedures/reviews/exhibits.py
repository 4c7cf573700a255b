"""The tables and charts that every review of several tests has."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Note, Phrase, Scale, Style, Table, text_of
from labstore.kinds import RATIO
from labstore.recording.format import Origin
from labstore.units import NOT_KNOWN, Quantity
from procedures.j661.code import decimals_for
from procedures.judgement import verdict_of
from procedures.result_keys import ResultKey, key_among
from procedures.reviews.outcome import Outcome
from procedures.reviews.review import listed
from procedures.uncertainty.classes import MEANS
from procedures.uncertainty.exhibits import plus_minus
from procedures.uncertainty.result import is_mu

_J661_FIGURES = ("normal_mu", "hot_mu", "second_fade_percent", "thickness_loss_m", "mass_loss_kg")
_FEW_TESTS = 10
_WEAR = re.compile(r"(wear\.)?\w+_loss_(m|kg)|\w+\.volume_m3")


def chosen_keys(outcomes: Sequence[Outcome], wanted: Sequence[str] = ()) -> list[ResultKey]:
    """Those that were asked for, or else mu and wear as far as any test has them."""
    paths = list(dict.fromkeys(path for outcome in outcomes for path in outcome.figures))
    if wanted:
        return [ResultKey(path) for path in dict.fromkeys(wanted) if path in paths]
    known = [path for path in paths if any(outcome.figures.get(path) is not None for outcome in outcomes)]
    if "hot_mu" in paths:
        return [ResultKey(path) for path in _J661_FIGURES if path in known or path in MEANS]
    mus = [path for path in known if is_mu(path)]
    mus = [path for path in mus if "." not in path] or mus
    wear = [path for path in known if _WEAR.fullmatch(path)]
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
    budget = outcome.budgets.get(key.path)
    return plus_minus(mu, budget.expanded) if budget else mu


def tests_tables(tests: Mapping[int, Outcome], keys: Sequence[ResultKey], title: str) -> list[Table]:
    """Each test's standing with its first results, and the others in as many tables as fit a page."""
    standing: dict[str, Callable[[Outcome], str]] = {"Data": _origin, "Conformance": _conformance}
    if any(outcome.verdict for outcome in tests.values()):
        standing["Verdict"] = lambda outcome: (outcome.verdict or "").upper()
    if any(outcome.readings for outcome in tests.values()):
        standing["Code"] = lambda outcome: outcome.code or NOT_KNOWN
    first = 3 if len(keys) == 3 else 2  # one result alone is not worth a table of its own
    figures = figures_table(tests, keys[:first], title)
    rows = [
        [*row[:2], *(cell(outcome) for cell in standing.values()), *row[2:]]
        for outcome, row in zip(tests.values(), figures.rows, strict=True)
    ]
    columns = [*figures.columns[:2], *map(Scale, standing), *figures.columns[2:]]
    further = (figures_table(tests, keys[n : n + 4], "Further results") for n in range(first, len(keys), 4))
    return [replace(figures, columns=columns, rows=rows), *further]


def _origin(outcome: Outcome) -> str:
    return outcome.origin.upper() if outcome.origin is Origin.SIMULATED else outcome.origin.value


def _conformance(outcome: Outcome) -> str:
    return outcome.conformance.value if outcome.is_sound else outcome.conformance.upper()


def figures_table(tests: Mapping[int, Outcome], keys: Sequence[ResultKey], title: str) -> Table:
    rows = [
        [str(n), outcome.name, *(figure_cell(outcome, key) for key in keys)] for n, outcome in tests.items()
    ]
    pairs = [(outcome, key.path) for outcome in tests.values() for key in keys]
    stated = [path in o.budgets for o, path in pairs if is_mu(path) and o.figures.get(path) is not None]
    captions = {
        "± is the expanded uncertainty U, for about 95 %.": any(stated),
        "Where µ has no ±, its uncertainty was not evaluated.": not all(stated),
        "A result that each application has is given as its mean over the test.": any(
            path in outcome.of_rows for outcome, path in pairs
        ),
    }
    caption = " ".join(sentence for sentence, applies in captions.items() if applies)
    return Table(title, [Scale("No."), Scale("Test"), *(key.scale() for key in keys)], rows, caption)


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


def specification_chapter(outcomes: Sequence[Outcome]) -> list[Chapter]:
    """What was required and by which decision rule, and then each test's lines: of many, the failed."""
    judged = {n: outcome.judgement for n, outcome in enumerate(outcomes, start=1) if outcome.judgement}
    if not judged:
        return []
    first = next(iter(judged.values()))
    rows = []
    for place, line in enumerate(first.lines):
        failed = [number for number, judgement in judged.items() if not judgement.lines[place].passed]
        rows.append(
            [line.label, line.required, verdict_of(not failed).upper(), listed(failed) if failed else ""]
        )
    columns = [Scale(label) for label in ("Line", "Required", "Verdict", "Not met by")]
    summary = Table(first.specification.name, columns, rows, first.specification.rule.statement)
    tables = [
        replace(judgement.table(), title=f"Test {number}: {outcomes[number - 1].name}", caption="")
        for number, judgement in judged.items()
        if len(judged) <= _FEW_TESTS or not judgement.passed
    ]
    return [Chapter("Specification", [summary, *tables])]


def closing_chapters(outcomes: Sequence[Outcome]) -> list[Chapter]:
    """Each deviation and warning once, with the tests that have it, and then the tests' sources."""
    notes: dict[str, list[int]] = {}
    for number, outcome in enumerate(outcomes, start=1):
        for text in dict.fromkeys(map(text_of, (*outcome.deviations, *outcome.warnings))):
            notes.setdefault(text, []).append(number)
    paragraphs: list[Phrase] = [f"{listed(numbers).capitalize()}: {text}" for text, numbers in notes.items()]
    notes_part = [Chapter("Deviations and warnings", [Note("", paragraphs)])] if paragraphs else []
    return [*notes_part, *_sources_chapter(outcomes)]


def _sources_chapter(outcomes: Sequence[Outcome]) -> list[Chapter]:
    """Only where the names in the other tables do not tell which source a test is."""
    sources = [outcome.run_id or outcome.path.name for outcome in outcomes]
    if sources == [outcome.name for outcome in outcomes] and len(set(sources)) == len(sources):
        return []
    columns: dict[str, Sequence[Cell]] = {
        "No.": [str(number) for number in range(1, len(outcomes) + 1)],
        "Test": [outcome.name for outcome in outcomes],
        "Run or file": sources,
    }
    if any(outcome.started for outcome in outcomes):
        columns["Date"] = [o.started.date().isoformat() if o.started else None for o in outcomes]
    if len(set(sources)) < len(sources):
        columns["SHA-256 begins"] = [outcome.sha256[:12] for outcome in outcomes]
    rows = list(zip(*columns.values(), strict=True))
    return [Chapter("Sources", [Table("", [Scale(label) for label in columns], rows)])]


def standings(outcomes: Sequence[Outcome]) -> list[str]:
    """How far each procedure is confirmed. Where that differs between the tests, it says for which."""
    numbers = defaultdict(list)
    for number, outcome in enumerate(outcomes, start=1):
        numbers[outcome.standing].append(number)
    if len(numbers) == 1:
        return list(numbers)
    return [f"{listed(tests).capitalize()}: {standing}" for standing, tests in numbers.items()]
