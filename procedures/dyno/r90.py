"""Evaluating UN R90 Annex 9: operational, minimum and maximum mu against the registered values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from labstore.exhibits import Cell, Chapter, Fact, Guide, Phrase, Scale, Table
from labstore.kinds import COUNT, RATIO, TEMPERATURE
from labstore.source import Source
from labstore.units import Quantity
from procedures.audit.ending import is_unfinished
from procedures.dyno.exhibits import in_stop_chart, series_chart
from procedures.dyno.r90_audit import audit_cycles, in_cycles, without_warm_ups
from procedures.dyno.r90_schedule import R90Parameters, cycle_name, schedule
from procedures.dyno.readings import Braking, mu_in
from procedures.dyno.rows import application_row, in_sections, statistic
from procedures.dyno.series import read_source, reading_method, record_warnings
from procedures.dyno.studies import fade_cycle, shared_studies
from procedures.dyno.traces import Traces, source_warnings
from procedures.findings import Findings
from procedures.procedure import Plan, Procedure
from procedures.steps.stop_target import LINE_PRESSURE
from procedures.studies.common import known, known_quantity

_SLACK = 1e-9  # a value on its limit passes, whatever floating point makes of it


@dataclass(frozen=True)
class Criterion:
    """A limit that was not registered is NaN."""

    key: str  # in the results
    label: str
    measured: float | None
    lowest: float = -math.inf
    highest: float = math.inf

    @property
    def verdict(self) -> str | None:
        if self.measured is None or math.isnan(self.lowest) or math.isnan(self.highest):
            return None
        return "pass" if self.lowest - _SLACK <= self.measured <= self.highest + _SLACK else "fail"

    @property
    def shown(self) -> Quantity | None:
        """With as many decimals as it takes to agree with the verdict."""
        if (mu := self.measured) is None:
            return None
        close = min(abs(mu - limit) for limit in (self.lowest, self.highest))
        return Quantity(mu, RATIO, 1 - math.floor(math.log10(close)) if _SLACK < close < 1e-3 else 3)

    @property
    def limits(self) -> str:
        if math.isnan(self.lowest) or math.isnan(self.highest):
            return "none registered"
        if math.isinf(self.lowest) or math.isinf(self.highest):
            return f"at most {self.highest:.6g}" if math.isinf(self.lowest) else f"at least {self.lowest:.6g}"
        return f"{self.lowest:.6g} to {self.highest:.6g}"


def evaluate_r90(source: Source, plan: Plan[R90Parameters]) -> Findings:
    p = plan.parameters
    traces, found = read_source(source, p)
    in_order, is_labelled = in_cycles(found, p)
    applications = without_warm_ups(in_order, p)
    warm_ups = len(in_order) - len(applications)
    tested = [application for application in applications if application.section]
    warnings: list[Phrase] = [*source_warnings(traces), *record_warnings(traces, tested)]
    if tested and not is_labelled:
        warnings.append("The log has no cycle labels that are known. Cycles were found from the pauses.")
    pressure = p.pressure.value
    if not (plan.was_meant_for(source) or "pressure" in source.setup.parameters) and (
        logged := statistic(np.median, tested, "pressure")
    ):
        pressure, mend = logged, "To audit that, give pressure under [parameters] in the setup file."
        warnings.append(
            ("The pressure was taken from the log: ", Quantity(logged, LINE_PRESSURE), ". ", mend)
        )
    audit = audit_cycles(traces, applications, p, pressure)
    cycles = [in_sections(tested, cycle_name(number)) for number in range(1, p.cycles + 1)]
    summaries = [_summary(traces, number, cycle, p) for number, cycle in enumerate(cycles, start=1)]
    finished = not is_unfinished(source) and not any(d.unfinished for d in audit.deviations)
    criteria = _criteria(summaries, tested, p, finished=finished)
    verdicts = [criterion.verdict for criterion in criteria]
    verdict = "fail" if "fail" in verdicts else "pass" if all(verdicts) else None
    results = {
        "verdict": verdict,
        **{criterion.key: criterion.measured for criterion in criteria},
        "criteria": [
            {"result": c.key, "min": known(c.lowest), "max": known(c.highest), "verdict": c.verdict}
            for c in criteria
        ],
        "cycles": summaries,
        "applications": [application_row(number, a) for number, a in enumerate(tested, start=1)],
    }
    findings = Findings(
        results,
        headline=[
            Fact(
                "Verdict", verdict and verdict.upper(), _verdict_remark(criteria, verdict, finished=finished)
            ),
            *(Fact(c.label, c.shown, f"{c.verdict}: {c.limits}" if c.verdict else "") for c in criteria),
        ],
        summary=[
            Fact(
                "Applications", Quantity(len(tested), COUNT), f"and {warm_ups} to warm up" if warm_ups else ""
            ),
            Fact(
                "Peak temperature", known_quantity(statistic(np.max, tested, "peak_temperature"), TEMPERATURE)
            ),
        ],
        data=traces.data,
        audited=audit.is_whole,
        passed=None if verdict is None else verdict == "pass",
        deviations=audit.deviations,
        warnings=[*warnings, *audit.warnings],
        overview=series_chart(tested, "Friction by application", "Application", _guides(criteria))
        if tested
        else None,
        chapters=[_chapter(traces, tested, criteria, summaries)] if tested else [],
        method=[*reading_method(p), _method(p)],
    )
    fades = [fade_cycle(f"Cycle {n}", cycles[n - 1], []) for n in dict.fromkeys((2, max(p.cycles - 1, 2)))]
    bedded = [application for cycle in cycles[1:] for application in cycle]
    studies = shared_studies(
        source,
        traces,
        tested,
        found,
        bedded=bedded,
        fades=fades,
        reference_section=cycle_name(2),
        noun="application",
    )
    return findings.joined_by(*studies)


def _summary(traces: Traces, number: int, cycle: Sequence[Braking], p: R90Parameters) -> dict[str, Any]:
    return {
        "number": number,
        "applications": len(cycle),
        "operational_mu": _reading(traces, cycle[0], p) if cycle else None,
        "min_mu": statistic(np.min, cycle, "min_mu"),
        "max_mu": statistic(np.max, cycle, "max_mu"),
        "mean_pressure_Pa": statistic(np.mean, cycle, "pressure"),
        "initial_temperature_degC": known(cycle[0].initial_temperature) if cycle else None,
        "peak_temperature_degC": statistic(np.max, cycle, "peak_temperature"),
    }


def _reading(traces: Traces, application: Braking, p: R90Parameters) -> float | None:
    """Interpolated, so that a slow log gives a reading too."""
    time, mu = traces.time[application.window], mu_in(traces, application.window)
    at, half = application.start + p.reading_time.value, p.reading_window.value / 2
    if not time[0] <= at <= time[-1]:
        return None
    return known(np.interp(np.linspace(at - half, at + half, 101), time, mu).mean())


def _criteria(
    summaries: Sequence[dict[str, Any]], tested: Sequence[Braking], p: R90Parameters, *, finished: bool
) -> list[Criterion]:
    readings = [summary["operational_mu"] for summary in summaries[1:]]
    operational = fmean(readings) if finished and None not in readings else None
    is_whole = finished and all(math.isfinite(application.mu) for application in tested)
    lowest, highest = statistic(np.min, tested, "min_mu"), statistic(np.max, tested, "max_mu")
    registered, share = p.registered_mu.value, p.mu_tolerance.value
    return [
        Criterion(
            "operational_mu", "Operational µ", operational, registered * (1 - share), registered * (1 + share)
        ),
        Criterion("min_mu", "Minimum µ", lowest if is_whole else None, lowest=p.registered_min_mu.value),
        Criterion("max_mu", "Maximum µ", highest if is_whole else None, highest=p.registered_max_mu.value),
    ]


def _verdict_remark(criteria: Sequence[Criterion], verdict: str | None, *, finished: bool) -> str:
    if verdict:
        return "against the registered values"
    if not finished:
        return "none: the test is incomplete"
    if any(criterion.measured is None for criterion in criteria):
        return "none: µ is not known throughout"
    return "none: it needs all three registered values"


def _guides(criteria: Sequence[Criterion]) -> list[Guide]:
    limits = {"registered minimum": criteria[1].lowest, "registered maximum": criteria[2].highest}
    return [Guide(label, y=limit) for label, limit in limits.items() if math.isfinite(limit)]


def _chapter(
    traces: Traces,
    tested: Sequence[Braking],
    criteria: Sequence[Criterion],
    summaries: Sequence[dict[str, Any]],
) -> Chapter:
    judged: list[list[Cell]] = [[c.label, c.shown, c.limits, c.verdict] for c in criteria]
    columns = {
        "number": Scale("Cycle", COUNT),
        "applications": Scale("Applications", COUNT),
        "operational_mu": Scale("Operational µ", RATIO),
        "min_mu": Scale("Lowest µ", RATIO),
        "max_mu": Scale("Highest µ", RATIO),
        "mean_pressure_Pa": Scale("Pressure", LINE_PRESSURE),
        "initial_temperature_degC": Scale("Initial", TEMPERATURE),
        "peak_temperature_degC": Scale("Peak", TEMPERATURE),
    }
    numbered = list(enumerate(tested, start=1))
    return Chapter(
        "Results",
        [
            Table(
                "Against the registered values",
                [Scale(n) for n in ("", "Measured", "Limits", "Verdict")],
                judged,
            ),
            Table("Cycles", list(columns.values()), [[row[key] for key in columns] for row in summaries]),
            in_stop_chart(traces, numbered, "Friction within each application", noun="Application"),
        ],
    )


def _method(p: R90Parameters) -> str:
    after, window, tolerance = (p.texts[name] for name in ("reading_time", "reading_window", "mu_tolerance"))
    return (
        f"Operational µ is the mean, over all cycles but the first, of the reading {after} into the cycle's "
        f"first application, itself a mean over {window}. It passes within {tolerance} of the registered "
        "value. Minimum and maximum µ are the lowest and the highest value in any application of any cycle. "
        "The cooling air is not logged, and so is not audited."
    )


R90 = Procedure(
    name="r90",
    title="UN R90 Annex 9-style production test",
    parameters=R90Parameters,
    schedule=schedule,
    evaluate=evaluate_r90,
    standing="The schedule and the limits follow common knowledge of UN Regulation 90, Annex 9, for pads at "
    "a constant pressure. They have not been checked against the regulation's text.",
    idle_interval=0.5,
)
