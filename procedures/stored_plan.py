"""A script's plan as plain data in the manifest, so that evaluating a recording never runs its script."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import TypeAdapter

from labstore.exhibits import Phrase, Wordings, text_of
from labstore.kinds import UnitSystem
from labstore.source import Source
from procedures.expected import Expected
from procedures.findings import Findings
from procedures.measurements import measurements_taken
from procedures.parameters import Parameter, Parameters, Standing
from procedures.procedure import Plan
from procedures.registry import built_in
from procedures.steps.base import Context, Cycles, Step, StepFailedError, Timing
from procedures.steps.groups import Group, Repeat, Section

OWN_STANDING = "This is the lab's own procedure. It follows no standard."


@dataclass(frozen=True)
class _StoredStep(Step):
    text: Wordings
    duration: float
    applications: Sequence[Expected]

    def describe(self) -> Phrase:
        return self.text

    def timing(self) -> Timing:
        return Timing(self.duration, self.duration)

    def expected(self) -> Sequence[Expected]:
        return self.applications

    def run(self, context: Context) -> Cycles:
        raise StepFailedError("A recording's schedule is for its audit only. Run the script itself.")


def stored_script(
    text: str, evaluation: str, parameters: Parameters, steps: Sequence[Step]
) -> dict[str, Any]:
    applications = TypeAdapter(list[Expected])

    def stored(step: Step) -> dict[str, Any]:
        if isinstance(step, Group):
            return {
                "section": step.name,
                "times": step.times,
                "steps": [stored(inner) for inner in step.steps],
            }
        expected = applications.dump_python(list(step.expected()), mode="json")
        wordings = {system.value: text_of(step.describe(), system) for system in UnitSystem}
        return {"text": wordings, "duration_s": step.timing().expected, "expected": expected}

    descriptions = {name: parameter.description for name, parameter in parameters.declared().items()}
    return {
        "text": text,
        "evaluation": evaluation,
        "descriptions": descriptions,
        "steps": list(map(stored, steps)),
    }


def restored_plan(record: Mapping[str, Any]) -> Plan[Any]:
    """The evaluation that the script chose, with its own defaults, held against the script's schedule."""
    script, applications = record["script"], TypeAdapter(list[Expected])

    def restored(step: Mapping[str, Any]) -> Step:
        if "steps" not in step:
            return _StoredStep(
                Wordings(**step["text"]), step["duration_s"], applications.validate_python(step["expected"])
            )
        inner = map(restored, step["steps"])
        return Section(step["section"], *inner) if step["section"] else Repeat(step["times"], *inner)

    declared = {
        name: Parameter(text, script["descriptions"][name], Standing.LAB, str)
        for name, text in record["parameters"].items()
    }
    evaluating = built_in(script["evaluation"])

    def evaluate(source: Source, plan: Plan[Any]) -> Findings:
        return evaluating.evaluate(source, plan).joined_by(measurements_taken(source))

    procedure = replace(
        evaluating, name=record["name"], title=record["title"], evaluate=evaluate, standing=OWN_STANDING
    )
    own = type("StoredParameters", (Parameters,), declared)()
    return Plan(procedure, evaluating.parameters(), tuple(map(restored, script["steps"])), script, own)
