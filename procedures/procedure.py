"""A procedure, and the plan that it becomes once its parameters are set."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from labstore.exhibits import Phrase
from labstore.source import Source
from procedures.expected import Expected
from procedures.findings import Findings
from procedures.parameters import Parameters
from procedures.steps.base import Step, Timing
from procedures.steps.groups import Group, Section, checked_steps, total_timing

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True, kw_only=True)
class Procedure(Generic[P]):
    name: str
    title: str
    parameters: type[P]
    schedule: Callable[[P], Sequence[Step]]
    evaluate: "Callable[[Source, Plan[P]], Findings]"
    standing: str  # one sentence for the report, on how far the schedule is confirmed
    idle_interval: float | None = None  # s at most between kept samples while no load is on; None keeps all

    def plan(self, settings: Mapping[str, object] | None = None) -> "Plan[P]":
        parameters = self.parameters(settings)
        return Plan(self, parameters, checked_steps(self.schedule(parameters)))


@dataclass(frozen=True)
class OutlineRow:
    section: str
    depth: int
    text: Phrase
    expected_time: float
    is_minor: bool = False


@dataclass(frozen=True)
class Plan(Generic[P]):
    procedure: Procedure[P]
    parameters: P
    steps: tuple[Step, ...]
    script: Mapping[str, Any] | None = None  # what is stored of a lab's own procedure
    script_parameters: Parameters | None = None  # where `parameters` are those of its evaluation

    @property
    def shown_parameters(self) -> Parameters:
        return self.script_parameters or self.parameters

    def was_meant_for(self, source: Source) -> bool:
        """Whether the source should follow this schedule, where no standard says that it must."""
        as_run = source.manifest.procedure.get("name") if source.manifest else None
        return self.script is not None or as_run == self.procedure.name

    def leaves(self) -> Iterator[tuple[str, Step]]:
        for step in self.steps:
            yield from step.leaves()

    @cached_property
    def timing(self) -> Timing:
        return total_timing(self.steps)

    @cached_property
    def expected(self) -> list[Expected]:
        return [replace(wanted, section=name) for name, step in self.leaves() for wanted in step.expected()]

    def outline(self) -> list[OutlineRow]:
        """The steps as they were written, with repeats folded."""
        return list(_outline(self.steps, "", 0))

    def record(self) -> dict[str, Any]:
        """What a recording's manifest keeps of it."""
        record = {
            "name": self.procedure.name,
            "title": self.procedure.title,
            "parameters": self.shown_parameters.texts,
        }
        return {**record, "script": self.script} if self.script else record


def _outline(steps: Sequence[Step], section: str, depth: int) -> Iterator[OutlineRow]:
    for step in steps:
        if isinstance(step, Section):
            yield from _outline(step.steps, step.name, depth)
        elif isinstance(step, Group) and len(step.steps) == 1 and not isinstance(step.steps[0], Group):
            text = (f"{step.times} × ", step.steps[0].describe())
            yield OutlineRow(section, depth, text, step.timing().expected)
        else:
            yield OutlineRow(section, depth, step.describe(), step.timing().expected, step.is_minor)
            if isinstance(step, Group):
                yield from _outline(step.steps, section, depth + 1)
