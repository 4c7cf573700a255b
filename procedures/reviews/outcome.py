"""What is kept of an evaluated test: small enough to hold thousands, and to pass between processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from analysis.thinning import thinned
from analysis.uncertainty import Budget
from labstore.exhibits import Chart, Phrase, Scale, Series, Style, text_of
from labstore.kinds import RATIO, TEMPERATURE
from labstore.recording.format import Origin
from labstore.setupfile import Specimen
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from procedures.j661.schedule import celsius
from procedures.judgement import Judgement, verdict_of
from procedures.result_keys import ResultKey, numeric_keys


@dataclass(frozen=True)
class Outcome:
    path: Path
    sha256: str
    run_id: str | None
    started: datetime | None
    origin: Origin
    specimen: Specimen
    procedure: str
    title: str
    standing: str
    conformance: Conformance
    deviations: Sequence[Phrase]
    warnings: Sequence[Phrase]
    code: str | None
    figures: Mapping[str, float | None]  # in SI, by key. A key of rows has their mean
    of_rows: frozenset[str]  # those keys
    readings: Sequence[Mapping[str, Any]]  # of a J661 test
    budgets: Mapping[str, Budget]
    expired_calibration: bool  # behind those budgets
    curve: Chart | None  # with one series, to lay over those of other tests
    judgement: Judgement | None
    within_own_limits: bool | None  # for a procedure that has some, such as R90
    passed: bool | None  # by those and the specification together

    @property
    def name(self) -> str:
        return self.specimen.name or self.run_id or self.path.name

    @property
    def is_sound(self) -> bool:
        """Whether it may stand for its material in a mean or a control chart."""
        return self.conformance in (Conformance.CONFORMING, Conformance.UNCHECKED)

    @property
    def verdict(self) -> str | None:
        return None if self.passed is None else verdict_of(self.passed)

    def figures_as_keyed(self, keys: Sequence[ResultKey]) -> dict[str, float | None]:
        values = {key: self.figures.get(key.path) for key in keys}
        return {key.path: None if value is None else key.from_si(value) for key, value in values.items()}

    def document(self) -> dict[str, Any]:
        single = [ResultKey(path) for path in self.figures if "." not in path]
        code = {"friction_code": self.code} if self.readings else {}
        document = {
            "procedure": self.procedure,
            "origin": self.origin,
            "conformance": self.conformance,
            "deviations": [text_of(deviation) for deviation in self.deviations],
            "warnings": [text_of(warning) for warning in self.warnings],
            "results": code | self.figures_as_keyed(single),
            "source": {"path": str(self.path), "run_id": self.run_id, "sha256": self.sha256},
            "specimen": self.specimen.model_dump(),
        }
        if self.verdict:
            document["verdict"] = self.verdict
        if self.judgement:
            document["specification"] = self.judgement.document()
        return document


def all_passed(outcomes: Sequence[Outcome]) -> bool | None:
    """None where no test was judged."""
    verdicts = [outcome.passed for outcome in outcomes if outcome.passed is not None]
    return all(verdicts) if verdicts else None


def outcome_of(evaluation: Evaluation) -> Outcome:
    source, results = evaluation.source, evaluation.results
    keys = list(numeric_keys(results))
    readings = results.get("readings", ()) if "friction_code" in results else ()
    return Outcome(
        path=source.path,
        sha256=source.sha256,
        run_id=source.manifest.id if source.manifest else None,
        started=source.started,
        origin=source.origin,
        specimen=source.setup.specimen,
        procedure=evaluation.procedure,
        title=evaluation.plan.procedure.title,
        standing=evaluation.plan.procedure.standing,
        conformance=evaluation.conformance,
        deviations=[text_of(deviation.message) for deviation in evaluation.deviations],
        warnings=[text_of(warning) for warning in evaluation.warnings],
        code=results.get("friction_code"),
        figures={key.path: _mean(key, results) for key in keys},
        of_rows=frozenset(key.path for key in keys if key.rows_in(results) is not None),
        readings=readings,
        budgets=evaluation.uncertainty.budgets,
        expired_calibration=any(used.expired for used in evaluation.uncertainty.instruments),
        curve=_second_fade(readings) if readings else _first_series(evaluation.findings.overview),
        judgement=evaluation.judgement,
        within_own_limits=evaluation.findings.passed,
        passed=evaluation.passed,
    )


def _mean(key: ResultKey, results: Mapping[str, Any]) -> float | None:
    values = key.values_in(results)
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None


def _second_fade(readings: Sequence[Mapping[str, Any]]) -> Chart:
    points = sorted((r["point_degF"], r["mu"]) for r in readings if r["section"] == "second_fade")
    series = Series(
        "", [celsius(point) for point, _ in points], [mu for _, mu in points], Style.LINE_AND_POINTS
    )
    return Chart("Second fade", Scale("Drum temperature", TEMPERATURE), Scale("µ", RATIO), [series])


def _first_series(chart: Chart | None) -> Chart | None:
    own = [s for s in chart.series if not s.on_right and s.style is not Style.BAND] if chart else []
    if chart is None or not own:
        return None
    x, y = thinned(np.asarray(own[0].x, dtype=float), np.asarray(own[0].y, dtype=float))
    title = f"{chart.title}: {own[0].label}" if own[0].label and len(own) > 1 else chart.title
    return Chart(title, chart.x, chart.y, [replace(own[0], x=x, y=y)])
