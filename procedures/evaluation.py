"""The one path from any source to its result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.opening import open_source
from labstore.recording.format import Origin
from labstore.source import Source
from procedures.audit.ending import ending_deviations
from procedures.findings import Conformance, Deviation, Findings, conformance_of
from procedures.procedure import Plan
from procedures.registry import built_in, built_in_names
from procedures.scripts import is_script, plan_of
from procedures.stored_plan import restored_plan


@dataclass(frozen=True)
class Evaluation:
    source: Source
    plan: Plan[Any]
    findings: Findings
    deviations: Sequence[Deviation]

    @property
    def procedure(self) -> str:
        return self.plan.procedure.name

    @property
    def origin(self) -> Origin:
        return self.source.origin

    @property
    def conformance(self) -> Conformance:
        return conformance_of(self.deviations, self.findings.audited)

    @property
    def results(self) -> Mapping[str, Any]:
        return self.findings.results

    @property
    def warnings(self) -> list[Phrase]:
        return [*self.findings.data.warnings, *self.findings.warnings]


def evaluate(source: str | Path, procedure: str | None = None, setup: str | Path | None = None) -> Evaluation:
    """Evaluate a recording or a data file. A recording knows its procedure; for a file, name it."""
    return evaluate_source(open_source(source, setup), procedure)


def evaluate_source(source: Source, procedure: str | None = None) -> Evaluation:
    plan = _plan_for(source, procedure)
    findings = plan.procedure.evaluate(source, plan)
    deviations = [*ending_deviations(source), *_modifications(plan), *findings.deviations]
    return Evaluation(source, plan, findings, deviations)


def _plan_for(source: Source, name: str | None) -> Plan[Any]:
    recorded = source.manifest.procedure if source.manifest else {}
    if name and is_script(name):  # only when asked for: neither a setup file nor a recording can run code
        return restored_plan(plan_of(name, source.setup.parameters).record())
    if "script" in recorded and not (name or source.setup.procedure):
        return restored_plan(recorded)
    name = name or source.setup.procedure or recorded.get("name")
    if not name:
        raise InputError(
            f"{source.path}: the file does not say which test it holds. "
            f"Add --procedure with one of: {', '.join(built_in_names())}."
        )
    procedure = built_in(name)
    as_run = recorded.get("parameters", {}) if recorded.get("name") == procedure.name else {}
    return procedure.plan({**as_run, **source.setup.parameters})


def _modifications(plan: Plan[Any]) -> Iterator[Deviation]:
    declared = plan.parameters.declared()
    for name in plan.parameters.modified():
        changed = f"{name} was set to {plan.parameters.texts[name]}, in place of {declared[name].default}"
        yield Deviation("modification", f"The procedure was modified: {changed}.")
