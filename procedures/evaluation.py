"""The one path from any source to its result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.opening import open_source
from labstore.recording.format import Origin
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Data, Source
from procedures.audit.ending import ending_deviations
from procedures.findings import Conformance, Deviation, Findings, conformance_of
from procedures.judgement import Judgement, judge
from procedures.measurements import unused_measurements
from procedures.procedure import Plan
from procedures.registry import built_in, built_in_names
from procedures.scripts import is_script, plan_of
from procedures.specification import Specification
from procedures.stored_plan import restored_plan
from procedures.twin.reach import beyond_the_twin
from procedures.uncertainty.assessment import assess
from procedures.uncertainty.exhibits import with_uncertainty
from procedures.uncertainty.result import Uncertainty


@dataclass(frozen=True)
class Evaluation:
    source: Source
    plan: Plan[Any]
    findings: Findings
    deviations: Sequence[Deviation]
    uncertainty: Uncertainty
    judgement: Judgement | None = None  # against a specification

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
    def passed(self) -> bool | None:
        """Against the procedure's own limits and any specification. None where there is no verdict."""
        if self.judgement:
            return self.judgement.passed and self.findings.passed is not False
        return self.findings.passed

    @property
    def results(self) -> Mapping[str, Any]:
        return self.findings.results

    @property
    def warnings(self) -> list[Phrase]:
        return [*self.findings.data.warnings, *self.findings.warnings]

    def without_samples(self) -> "Evaluation":
        """For keeping many at once. To read samples, open the source again."""
        data = replace(self.findings.data, signals=Signals({}), marks=())
        source = replace(self.source, loader=_no_samples, chunker=None, tracer=None)
        return replace(self, source=source, findings=replace(self.findings, data=data))


def _no_samples(roles: Sequence[Role]) -> Data:
    raise RuntimeError("This source's samples were let go. Open it again.")


def evaluate(
    source: str | Path,
    procedure: str | None = None,
    setup: str | Path | None = None,
    spec: Specification | None = None,
) -> Evaluation:
    """Evaluate a recording or a data file. A recording knows its procedure; for a file, name it."""
    return evaluate_source(open_source(source, setup), procedure, spec)


def evaluate_source(
    source: Source, procedure: str | None = None, spec: Specification | None = None
) -> Evaluation:
    evaluation = evaluate_plan(source, _plan_for(source, procedure, spec.procedure if spec else None))
    return judged(evaluation, spec) if spec else evaluation


def evaluate_plan(source: Source, plan: Plan[Any]) -> Evaluation:
    source = replace(source, asked_for=set())
    findings = plan.procedure.evaluate(source, plan)
    findings = findings.joined_by(beyond_the_twin(source), unused_measurements(source))
    deviations = [*ending_deviations(source), *_modifications(plan), *findings.deviations]
    uncertainty = assess(source, plan, findings)
    return Evaluation(source, plan, with_uncertainty(findings, uncertainty), deviations, uncertainty)


def judged(evaluation: Evaluation, spec: Specification) -> Evaluation:
    """The evaluation with its verdict, which joins its headline and its chapters."""
    judgement = judge(
        spec, evaluation.procedure, evaluation.conformance, evaluation.results, evaluation.uncertainty
    )
    return replace(evaluation, findings=judgement.shown_in(evaluation.findings), judgement=judgement)


def declared_procedure(source: Source) -> str | None:
    """The test that a source or its setup file says it holds."""
    return source.setup.procedure or (source.manifest.procedure.get("name") if source.manifest else None)


def _plan_for(source: Source, name: str | None, otherwise: str | None) -> Plan[Any]:
    recorded = source.manifest.procedure if source.manifest else {}
    if name and is_script(name):  # only when asked for: neither a setup file nor a recording can run code
        return restored_plan(plan_of(name, source.setup.parameters).record())
    if "script" in recorded and not (name or source.setup.procedure):
        return restored_plan(recorded)
    name = name or declared_procedure(source) or otherwise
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
