"""The words for a result's standing, the same on every output."""

from typing import Any

from labstore.exhibits import Phrase, Scale, Table
from labstore.recording.format import Origin
from labstore.units import format_duration
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from procedures.parameters import Standing
from procedures.procedure import Plan
from procedures.steps.groups import section_title

ORIGINS = {
    Origin.MEASURED: "Measured on the rig",
    Origin.SIMULATED: "SIMULATED: computed by a model, not measured",
    Origin.IMPORTED: "Imported from another system's file",
}
_RANKS = {Standing.LAB: 0, Standing.CONFIRMED: 1, Standing.UNCONFIRMED: 1, Standing.OWN: 2}
_WITHOUT_SCHEDULE = {
    Conformance.CONFORMING: "The audit found no deviation from what the standard asks of the machine. "
    "There was no schedule to hold the test against.",
    Conformance.DEVIATING: "The test did not meet what the standard asks: {}. Its results hold only as run.",
}


def conformance_sentence(evaluation: Evaluation) -> str:
    count = len(evaluation.deviations)
    topics = ", ".join(dict.fromkeys(deviation.topic for deviation in evaluation.deviations))
    deviations = f"{count} deviation{'' if count == 1 else 's'} ({topics})"
    if not evaluation.findings.scheduled and evaluation.conformance in _WITHOUT_SCHEDULE:
        return _WITHOUT_SCHEDULE[evaluation.conformance].format(deviations)
    return {
        Conformance.CONFORMING: "The audit found no deviation from the schedule.",
        Conformance.DEVIATING: f"The test left its schedule: {deviations}. Its results hold only as run.",
        Conformance.INCOMPLETE: f"The test was not finished, or part of it is missing{_where(evaluation)}.",
        Conformance.UNCHECKED: "The test was not audited: it has no schedule, or its data do not show one.",
    }[evaluation.conformance]


def _where(evaluation: Evaluation) -> str:
    sections = [d.section for d in evaluation.deviations if d.unfinished and d.section]
    return f', first in the section "{section_title(sections[0])}"' if sections else ""


def deviation_table(evaluation: Evaluation) -> Table:
    rows = [
        [None if d.time is None else format_duration(max(d.time, 0.0)), section_title(d.section), d.message]
        for d in evaluation.deviations
    ]
    return Table("Deviations", [Scale("Time"), Scale("Section"), Scale("Deviation")], rows)


def schedule_table(plan: Plan[Any], *, brief: bool = False) -> Table:
    rows: list[list[Phrase]] = []
    last = None
    for row in plan.outline():
        if brief and row.is_minor:
            continue
        name = section_title(row.section) if row.section != last else ""
        rows.append([name, ("\u00a0" * 4 * row.depth, row.text), format_duration(row.expected_time)])
        last = row.section
    columns = [Scale("Section"), Scale("Step"), *([Scale("About")] if not brief else [])]
    return Table("Schedule", columns, [row[: len(columns)] for row in rows])


def parameter_table(plan: Plan[Any]) -> Table:
    modified = plan.shown_parameters.modified()
    declared = sorted(plan.shown_parameters.declared().items(), key=lambda item: _RANKS[item[1].standing])
    rows = [
        [
            parameter.description,
            name,
            plan.shown_parameters.texts[name],
            f"MODIFIED from {parameter.default}" if name in modified else parameter.standing,
        ]
        for name, parameter in declared
    ]
    return Table("Parameters", [Scale("Parameter"), Scale("Name"), Scale("Value"), Scale("Standing")], rows)
