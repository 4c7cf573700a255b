"""Runs, lots or materials side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from analysis.uncertainty import SCATTER, Budget, Term
from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Note, Scale, Series, Style, Table
from labstore.kinds import COUNT
from procedures.result_keys import ResultKey
from procedures.reviews.exhibits import (
    chosen_keys,
    closing_chapters,
    overlay,
    require_keys,
    simulated_mark,
    specification_chapter,
    standings,
    tests_tables,
)
from procedures.reviews.notices import left_out_notice, unsound_notice, verdict_notices
from procedures.reviews.outcome import Outcome, all_passed
from procedures.reviews.review import Notice, Review, Tone, by_procedure, spans
from procedures.reviews.sameness import unusable

METHOD = (
    "Each group's mean and sample deviation are taken over its tests. The difference is from the first "
    "group's mean. Its interval, for about 95 %, comes from the scatter of both groups (Welch's method) and "
    "needs two tests in each. It holds no instrument error, which cancels only if the groups share a machine "
    "and its calibration. A difference is called clear where it is larger than its interval."
)


class Grouping(StrEnum):
    RUN = "run"
    LOT = "lot"
    MATERIAL = "material"
    FOLDER = "folder"


@dataclass(frozen=True)
class _Sample:
    """One result over one group's tests."""

    values: Sequence[float]

    @property
    def mean(self) -> float | None:
        return fmean(self.values) if self.values else None

    @property
    def deviation(self) -> float | None:
        return stdev(self.values) if len(self.values) > 1 else None

    def against(self, reference: "_Sample") -> tuple[float | None, float | None]:
        """The difference of the means, and the half-width of its interval."""
        if self is reference or self.mean is None or reference.mean is None:
            return None, None
        errors = [
            Term(SCATTER, sample.deviation / math.sqrt(len(sample.values)), len(sample.values) - 1)
            for sample in (self, reference)
            if sample.deviation is not None
        ]
        difference = self.mean - reference.mean
        return difference, Budget(difference, errors).expanded if len(errors) == 2 else None


def compare(
    outcomes: Sequence[Outcome],
    by: Grouping = Grouping.RUN,
    results: Sequence[str] = (),
    folders: Sequence[str] | None = None,
) -> Review:
    """Each procedure gets its own table.

    `results` are the keys to show, in the place of mu and wear. `folders` name those that held the tests.
    """
    require_keys(outcomes, results)
    lead: list[Exhibit] = []
    chapters, remarks = [], [*verdict_notices(outcomes)]
    folders = folders or folder_names([outcome.path for outcome in outcomes])
    document: dict[str, list[Any]] = {"tests": [], "groups": []}
    procedures = by_procedure(outcomes)
    for tests in procedures:
        first, keys = next(iter(tests.values())), chosen_keys(list(tests.values()), results)
        tables = tests_tables(tests, keys, first.title)
        document["tests"] += [_test_document(number, outcome, keys) for number, outcome in tests.items()]
        if by is Grouping.RUN:
            lead += [*tables, *overlay(tests)]
            continue
        left_out = unusable(tests)
        groups = _groups(tests, by, folders, left_out)
        samples = {key: _samples(groups, key) for key in keys}
        labels = {
            n: name + simulated_mark(list(group.values())) for name, group in groups.items() for n in group
        }
        lead += [_group_table(by, key, groups, samples[key]) for key in keys]
        lead += overlay({number: tests[number] for number in labels}, labels)
        charts = [_spread_chart(by, key, samples[key]) for key in keys]
        chapters.append(
            Chapter(
                "Tests" if len(procedures) == 1 else first.title,
                [*charts, _members_table(by, groups), *tables],
            )
        )
        document["groups"] += _group_documents(first.procedure, groups, samples)
        remarks += left_out_notice(left_out, "the groups' figures")
    if len(procedures) > 1:
        sentence = "The tests follow different procedures, whose results cannot be compared with each other."
        remarks.append(Notice("PROCEDURES", sentence, Tone.CAUTION))
    if by is Grouping.RUN:
        remarks += unsound_notice(outcomes)
    method = standings(outcomes) if by is Grouping.RUN else [METHOD, *standings(outcomes)]
    return Review(
        f"Comparison of {by}s",
        outcomes,
        {"by": by, **document},
        remarks=remarks,
        lead=lead,
        chapters=[
            *chapters,
            *specification_chapter(outcomes),
            *closing_chapters(outcomes),
            Chapter("Method", [Note("", method)]),
        ],
        passed=all_passed(outcomes),
    )


def folder_names(paths: Sequence[Path]) -> list[str]:
    """The folder that holds each, by as much of its path as tells it from the others.

    >>> folder_names([Path("/old/2026/a.csv"), Path("/new/2026/a.csv")])
    ['old/2026', 'new/2026']
    """
    folders = [path.resolve().parent for path in paths]
    depth = 1
    while len({folder.parts[-depth:] for folder in folders}) < len(set(folders)):
        depth += 1
    return ["/".join(folder.parts[-depth:]) for folder in folders]


def _test_document(number: int, outcome: Outcome, keys: Sequence[ResultKey]) -> dict[str, Any]:
    return {
        "test": number,
        **({"friction_code": outcome.code} if outcome.readings else {}),
        **outcome.figures_as_keyed(keys),
        **({"verdict": outcome.verdict} if outcome.verdict else {}),
    }


def _groups(
    tests: Mapping[int, Outcome], by: Grouping, folders: Sequence[str], left_out: Mapping[int, str]
) -> dict[str, dict[int, Outcome]]:
    several_materials = len({outcome.specimen.material for outcome in tests.values()}) > 1
    groups: dict[str, dict[int, Outcome]] = {}
    for number, outcome in tests.items():
        if number in left_out:
            continue
        name = folders[number - 1] if by is Grouping.FOLDER else getattr(outcome.specimen, by)
        if not name:
            raise InputError(
                f"{outcome.path}: the test names no {by}. Give it under [specimen] in a setup file, "
                f"or keep each {by} in a folder of its own and compare by folder."
            )
        if by is Grouping.LOT and several_materials and outcome.specimen.material:
            name = f"{outcome.specimen.material}, {name}"  # two materials may each have a lot 1
        groups.setdefault(name, {})[number] = outcome
    return groups


def _samples(groups: Mapping[str, Mapping[int, Outcome]], key: ResultKey) -> dict[str, _Sample]:
    return {
        name: _Sample([value for o in tests.values() if (value := o.figures.get(key.path)) is not None])
        for name, tests in groups.items()
    }


def _group_table(
    by: Grouping, key: ResultKey, groups: Mapping[str, Mapping[int, Outcome]], samples: Mapping[str, _Sample]
) -> Table:
    rows: list[list[Cell]] = []
    for number, (name, sample) in enumerate(samples.items(), start=1):
        difference, interval = sample.against(next(iter(samples.values())))
        clear = (
            None if difference is None or interval is None else "yes" if abs(difference) > interval else "no"
        )
        label = f"{number}: {name}{simulated_mark(list(groups[name].values()))}"
        against: list[Cell] = [difference, interval, clear] if number > 1 else ["", "", ""]
        rows.append([label, len(sample.values), sample.mean, sample.deviation, *against])
    columns = [
        Scale(by.capitalize()),
        Scale("Tests", COUNT),
        key.scale("Mean", 1),
        *(key.difference_scale(label, 1) for label in ("Standard deviation", "Difference", "± interval")),
        Scale("Clear"),
    ]
    return Table(key.label, columns, rows)


def _members_table(by: Grouping, groups: Mapping[str, Mapping[int, Outcome]]) -> Table:
    rows = [
        [f"{number}: {name}", ", ".join(spans(list(tests)))]
        for number, (name, tests) in enumerate(groups.items(), start=1)
    ]
    return Table("", [Scale(by.capitalize()), Scale("Its tests, by number")], rows)


def _spread_chart(by: Grouping, key: ResultKey, samples: Mapping[str, _Sample]) -> Chart:
    series = [
        Series("", [number] * len(sample.values), sample.values, Style.POINTS, number - 1)
        for number, sample in enumerate(samples.values(), start=1)
    ]
    means = [math.nan if sample.mean is None else sample.mean for sample in samples.values()]
    series.append(Series("Mean", list(range(1, len(means) + 1)), means, Style.SQUARES, 7))
    across = Scale(f"{by.capitalize()} no.", COUNT, span=(0, len(means) + 1))
    return Chart(key.label, across, key.scale(), series, half_width=True)


def _group_documents(
    procedure: str,
    groups: Mapping[str, Mapping[int, Outcome]],
    samples: Mapping[ResultKey, Mapping[str, _Sample]],
) -> Iterator[dict[str, Any]]:
    for name, tests in groups.items():
        figures = {}
        for key, of_groups in samples.items():
            sample = of_groups[name]
            difference, interval = sample.against(next(iter(of_groups.values())))
            spreads = {"sd": sample.deviation, "difference": difference, "interval": interval}
            figures[key.path] = {
                "count": len(sample.values),
                "mean": None if sample.mean is None else key.from_si(sample.mean),
                **{word: None if v is None else key.difference_from_si(v) for word, v in spreads.items()},
            }
        yield {"name": name, "procedure": procedure, "tests": list(tests), "results": figures}
