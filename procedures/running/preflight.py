"""What a plan would ask of a rig, checked before anything moves."""

from collections.abc import Iterator
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import text_of
from labstore.roles import Role
from labstore.units import Quantity
from procedures.procedure import Plan
from procedures.steps.base import Step
from procedures.steps.groups import section_title
from rig.interlocks import setpoint_problem
from rig.spec import RigSpec


def problems_of(plan: Plan[Any], spec: RigSpec) -> list[str]:
    """Each different problem once, at the first step that has it."""
    first: dict[str, str] = {}
    for section, step in {id(step): (section, step) for section, step in plan.leaves()}.values():
        for problem in _step_problems(step, spec):
            first.setdefault(problem, section_title(section) or text_of(step.describe()))
    return [f"{place}: {problem}." for problem, place in first.items()]


def _step_problems(step: Step, spec: RigSpec) -> Iterator[str]:
    try:
        needs = step.needs_on(spec)
    except InputError as error:
        yield str(error).rstrip(".")
        return
    for role, value in needs.setpoints:
        if problem := setpoint_problem(spec, role, value):
            yield problem
    for role, value in needs.thresholds:
        sensor = spec.input_for(role)
        if sensor is None:
            yield f"the rig has no input for {role.label}"
        elif not (bounds := spec.bounds(sensor))[0] <= value <= bounds[1]:
            limit = Quantity(bounds[value > bounds[1]], role.kind)
            yield f"a {role.label} of {Quantity(value, role.kind)} is beyond the rig's limit of {limit}"
    for switch in needs.switches:
        if switch not in spec.outputs:
            yield f'the rig has no output named "{switch}"'
        elif switch == "heater" and not spec.has_max_for(Role.TEMPERATURE):
            yield "the heater needs an input with the role temperature, and a max for it in [limits]"
