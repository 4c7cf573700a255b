"""Evaluating a J661 test, from a log or from a typed sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from labstore.exhibits import Fact, Phrase
from labstore.kinds import PERCENT, RATIO, TIME
from labstore.roles import Role
from labstore.source import Data, Source
from labstore.units import Quantity
from procedures.audit.applications import Log, section_named
from procedures.audit.ending import is_unfinished
from procedures.audit.schedule import audit
from procedures.findings import Deviation, Findings, Study, merged_by_title
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS, class_range, decimals_for, letter
from procedures.j661.doubts import friction_offset, impossible_friction, read_in_a_fault
from procedures.j661.exhibits import overview, plot_sheet, tables
from procedures.j661.figures import Loss, fade_and_recovery, losses, mean_at
from procedures.j661.readings import Basis, Readings, read_log
from procedures.j661.schedule import FADE_BEFORE, POINTS, PREPARATION, SECTIONS, J661Parameters, schedule
from procedures.j661.sheet import load_deviations, read_sheet, with_typed_mu, without_summary
from procedures.j661.studies import studies_of
from procedures.procedure import Plan, Procedure
from procedures.sliding import load_sliding, without_gaps, without_glitches
from procedures.steps.groups import section_title
from procedures.studies.common import known_quantity, percent
from procedures.studies.signals import signal_checks

METHOD = (
    "Mu is the friction force over the load. An application is read at its end, and a fade point as the drum "
    "first passes it. A fade point that is not reached in the time limit takes the value at that limit. So "
    "does a recovery point that the drum never reached, on which the rule is silent. A brief spike of "
    "load, friction or speed is read from its neighbours.",
    "Normal µ is the mean of the second fade at 200, 250, 300 and 400 °F. Hot µ is the mean of the first "
    "recovery at 400 and 300 °F, the second fade from 450 to 650 °F, and the second recovery at 500, 400 and "
    "300 °F. The unrounded means give the letters: C up to 0.15, D to 0.25, E to 0.35, F to 0.45, G to 0.55, "
    "and H above.",
)


def evaluate_j661(source: Source, plan: Plan[J661Parameters]) -> Findings:
    data = load_sliding(source, Role.TEMPERATURE, Role.SPEED)
    if Role.TIME not in data.signals:
        data = with_typed_mu(source, data)
    source.require(data, Role.TEMPERATURE, purpose="J661")
    if Role.MU not in data.signals:
        source.require(data, Role.FRICTION_FORCE, purpose="J661")
    data = _with_final_baseline(data)
    if Role.TIME in data.signals:
        return _evaluate_log(source, data, plan)
    data = without_summary(data)
    readings, data = read_sheet(source, data, plan.parameters)
    warnings = ["A log sheet shows no speed or timing, so the schedule could not be audited."]
    deviations = [*load_deviations(source, data, plan.parameters), *_missing_points(readings, set())]
    findings = _findings(source, data, readings, deviations, warnings, None, audited=False)
    return findings.joined_by(Study({"signal_faults": None}))


def _with_final_baseline(data: Data) -> Data:
    """A machine may give both baselines one label."""
    named = {label: section_named(label, SECTIONS) for label in {mark.label for mark in data.marks}}
    sections = [named[mark.label] for mark in data.marks]
    if "final_baseline" in sections or "baseline" not in sections:
        return data
    marks, first = list(data.marks), sections.index("baseline")
    for place in range(len(marks) - 1, first, -1):
        if sections[place] in POINTS:
            return replace(data, marks=marks)
        if sections[place] == "baseline":
            marks[place] = replace(marks[place], label="final_baseline")
    return data


def _evaluate_log(source: Source, data: Data, plan: Plan[J661Parameters]) -> Findings:
    source.require(data, Role.NORMAL_FORCE, Role.SPEED, purpose="the audit of a J661 log")
    faults = signal_checks(data.signals)
    data = without_gaps(data, (Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.TEMPERATURE, Role.SPEED))
    signals = without_glitches(data.signals) if faults.warnings else data.signals
    checked = audit(signals, data.marks, plan.expected, preparation=PREPARATION, warmed="wear")
    readings = read_log(checked.log, plan.parameters)
    reported = {deviation.section for deviation in checked.deviations if deviation.unfinished}
    if reported:
        reported |= {section for section in POINTS if not checked.log.of(section)}
    deviations = [
        *checked.deviations,
        *_long_pauses(checked.log, plan.parameters.longest_pause),
        *_missing_points(readings, reported),
        *impossible_friction(readings),
        *(read_in_a_fault(signals, readings, plan.parameters) if faults.warnings else ()),
    ]
    warnings: list[Phrase] = [*checked.warnings, *friction_offset(checked.log, plan.parameters)]
    assumed = [role.label for role in source.setup.constants if role in (Role.NORMAL_FORCE, Role.SPEED)]
    if assumed:
        warnings.append(f"The {' and '.join(assumed)} came from the setup file, and so could not be audited.")
    return _findings(
        source, data, readings, deviations, warnings, checked.log, audited=not assumed
    ).joined_by(faults)


def _long_pauses(log: Log, longest: Quantity) -> Iterator[Deviation]:
    for before, after in pairwise(a for a in log.applications if a.section not in PREPARATION):
        pause = Quantity(after.pulse.start - before.pulse.end, TIME)
        if pause.value > longest.value and before.section != after.section:
            message = ("The test was interrupted for ", pause, " before this section.")
            yield Deviation("interruption", message, after.section, before.pulse.end, longest, pause)


def _missing_points(readings: Readings, reported: set[str]) -> Iterator[Deviation]:
    """Only a point that the code needs makes the test incomplete. A sheet may leave the others out."""
    for section, points in POINTS.items():
        needed = [point for point in points if (section, point) in NORMAL_POINTS + HOT_POINTS]
        missing = [str(point) for point in needed if not readings.at(section, point)]
        if missing and section not in reported:
            message = f"There is no reading at {', '.join(missing)} °F, which the friction code needs."
            yield Deviation("reading", message, section, unfinished=True)


def _findings(
    source: Source,
    data: Data,
    readings: Readings,
    deviations: Sequence[Deviation],
    warnings: Sequence[Phrase],
    log: Log | None,
    *,
    audited: bool,
) -> Findings:
    normal, hot = mean_at(readings, NORMAL_POINTS), mean_at(readings, HOT_POINTS)
    finished = not is_unfinished(source) and not any(deviation.unfinished for deviation in deviations)
    code = letter(normal) + letter(hot) if finished and normal is not None and hot is not None else None
    lost = losses(source)
    second = fade_and_recovery(readings, "second_recovery")
    findings = Findings(
        {"friction_code": code, "normal_mu": normal, "hot_mu": hot, **_details(readings, lost)},
        headline=[
            Fact("Friction code", code, "SAE J866" if code else "none: the test is incomplete"),
            _mean_fact("Normal µ", normal, classified=code is not None),
            _mean_fact("Hot µ", hot, classified=code is not None),
        ],
        summary=[
            Fact("Second fade", known_quantity(second.fade, PERCENT)),
            Fact("Second recovery", known_quantity(second.recovery, PERCENT)),
            *(_loss_fact(lost[name]) for name in ("thickness", "mass")),
        ],
        data=data,
        audited=audited,
        deviations=deviations,
        warnings=[*warnings, *_substitutions(readings)],
        overview=overview(readings),
        chapters=[*plot_sheet(readings), *tables(readings, lost)],
        method=METHOD,
    ).joined_by(*studies_of(source, readings, lost, log))
    return replace(findings, chapters=merged_by_title(findings.chapters))


def _mean_fact(label: str, mu: float | None, *, classified: bool) -> Fact:
    if mu is None:
        return Fact(label, None)
    remark = f"{letter(mu)}: {class_range(letter(mu))}" if classified else ""
    return Fact(label, Quantity(mu, RATIO, decimals_for(mu)), remark)


def _loss_fact(loss: Loss) -> Fact:
    if loss.amount is None:
        return Fact(f"{loss.label} loss", "not measured")
    return Fact(
        f"{loss.label} {'gain' if loss.amount < 0 else 'loss'}", Quantity(abs(loss.amount), loss.kind)
    )


def _substitutions(readings: Readings) -> Iterator[str]:
    for section in POINTS:
        if points := [str(r.point) for r in readings.of(section) if r.basis is Basis.TEN_MINUTES]:
            yield (
                f"{section_title(section)}: the drum did not reach {', '.join(points)} °F, "
                "so the fade's value at its time limit stands there."
            )


def _details(readings: Readings, lost: dict[str, Loss]) -> dict[str, Any]:
    details: dict[str, Any] = {}
    for recovery, fade in FADE_BEFORE.items():
        shares = fade_and_recovery(readings, recovery)
        details[f"{fade}_percent"] = percent(shares.fade)
        details[f"{recovery}_percent"] = percent(shares.recovery)
        details[f"{fade}_time_s"] = readings.fade_times.get(fade)
    return details | {
        "thickness_loss_m": lost["thickness"].amount,
        "thickness_loss_percent": percent(lost["thickness"].share),
        "mass_loss_kg": lost["mass"].amount,
        "mass_loss_percent": percent(lost["mass"].share),
        "indicator_loss_m": lost["indicator"].amount,
        "wear_section_loss_m": lost["wear_section"].amount,
        "readings": [
            {
                "section": reading.section,
                "point_degF": reading.point,
                "application": reading.application,
                "mu": reading.mu,
                "temperature_degC": reading.temperature,
                "time_s": reading.time,
                "basis": reading.basis,
            }
            for reading in readings.all
        ],
    }


J661 = Procedure(
    name="j661",
    title="J661-style brake lining quality test",
    parameters=J661Parameters,
    schedule=schedule,
    evaluate=evaluate_j661,
    standing="The schedule follows common knowledge of SAE J661 and has not been checked against a licensed "
    "copy. The rule for the friction code (SAE J866) is confirmed by 15 NYCRR 53.4.",
)
