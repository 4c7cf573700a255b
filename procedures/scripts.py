"""A lab's own procedure: a Python file that is run only when someone names its path."""

import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from labstore.errors import InputError, suggestion
from labstore.tomlfile import read_text
from procedures.parameters import Parameters
from procedures.procedure import Plan, Procedure
from procedures.registry import built_in
from procedures.steps.base import Step
from procedures.steps.clutch import BREAKAWAY, ENGAGEMENT, SLIP
from procedures.steps.groups import checked_steps
from procedures.steps.measure import Measure
from procedures.steps.stop import Halt, Stop
from procedures.steps.stop_target import STOP
from procedures.stored_plan import OWN_STANDING, stored_script

# Not j661 or its like: a schedule of the lab's own must not earn a standard's code or verdict.
EVALUATIONS = ("drag", "stops", "j286")
_EVALUATION_OF = {STOP: "stops", ENGAGEMENT: "j286", BREAKAWAY: "j286", SLIP: "j286"}


@dataclass(frozen=True)
class OwnProcedure:
    title: str
    schedule: Callable[[Any], Sequence[Step]]
    parameters: type[Parameters]
    evaluation: str | None


def own_procedure(
    title: str,
    schedule: Callable[[Any], Sequence[Step]],
    parameters: type[Parameters] = Parameters,
    *,
    evaluation: str | None = None,
) -> OwnProcedure:
    """What a script assigns to `procedure`. `schedule` takes the parameters and returns a list of steps."""
    if evaluation is not None and evaluation not in EVALUATIONS:
        raise InputError(
            f'"{evaluation}" is no evaluation for a script. {suggestion(evaluation, EVALUATIONS)}'
        )
    if not (isinstance(title, str) and callable(schedule)):
        raise InputError('Give the title and then the function, as in own_procedure("Hot soak", schedule).')
    if not (isinstance(parameters, type) and issubclass(parameters, Parameters)):
        raise InputError("Give the parameters as a class, as in: class Settings(Parameters): ...")
    return OwnProcedure(title, schedule, parameters, evaluation)


def is_script(name: str) -> bool:
    return name.lower().endswith(".py")


def plan_of(name: str, settings: Mapping[str, object] | None = None) -> Plan[Any]:
    """The plan of a built-in procedure, or of the script at that path."""
    return _script_plan(Path(name), settings) if is_script(name) else built_in(name).plan(settings)


def _script_plan(path: Path, settings: Mapping[str, object] | None) -> Plan[Any]:
    text = read_text(path)
    module = ModuleType("frictionbench_script")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    with _blamed_on(path), redirect_stdout(sys.stderr):  # a stray print must not spoil --json
        exec(compile(text, str(path), "exec"), vars(module))
        own = vars(module).get("procedure")
        if not isinstance(own, OwnProcedure):
            raise InputError(
                'it defines no procedure. End it with: procedure = own_procedure("Title", schedule)'
            )
        parameters = own.parameters(settings)
        returned = own.schedule(parameters)
        steps = checked_steps([returned] if isinstance(returned, Step) else returned or ())
        if not steps:
            raise InputError("its schedule returns no steps. Return a list of them.")
        acting = [leaf for step in steps for _, leaf in step.leaves()]
        _require_halts(acting)
        evaluation = _evaluation_for(acting, own.evaluation)
    evaluating = built_in(evaluation)
    procedure = Procedure(
        name=path.name,
        title=own.title,
        parameters=own.parameters,
        schedule=own.schedule,
        evaluate=evaluating.evaluate,
        standing=OWN_STANDING,
        idle_interval=evaluating.idle_interval,
    )
    return Plan(procedure, parameters, steps, script=stored_script(text, evaluation, parameters, steps))


def _evaluation_for(steps: Sequence[Step], named: str | None) -> str:
    """The one that can read these steps. A wrong one would show only once the specimen is spent."""
    kinds = {wanted.kind for step in steps for wanted in step.expected()}
    needed = {_EVALUATION_OF[kind] for kind in kinds & _EVALUATION_OF.keys()}
    if len(needed) > 1:
        raise InputError("no evaluation reads both stops and a clutch's steps. Write two procedures.")
    fitting = next(iter(needed), named or "drag")
    if named not in (None, fitting):
        raise InputError(f'evaluation="{named}" cannot read its steps. Write evaluation="{fitting}".')
    return fitting


def _require_halts(steps: Sequence[Step]) -> None:
    """A flywheel may coast for longer than a measurement waits for standstill, and the run would fault."""
    coasting = False
    for step in steps:
        if isinstance(step, Stop | Halt):
            coasting = isinstance(step, Stop) and step.target.final_speed > 0
        elif coasting and isinstance(step, Measure):
            raise InputError(
                "a snub leaves the flywheel turning. Put Halt() before the Measure that follows."
            )


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if isinstance(error, SyntaxError) and error.filename == str(path):
            lines, cause = [error.lineno], f"SyntaxError: {error.msg}"
        raise InputError(f"{path}, line {lines[-1]}: {cause}" if lines else f"{path}: {cause}") from error
