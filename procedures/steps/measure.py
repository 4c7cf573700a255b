"""The step that hands the machine to the operator."""

import math
from dataclasses import dataclass

from labstore import kinds
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.units import is_unit
from procedures.steps.base import Context, Cycles, Prompt, Step, Timing, freeze
from procedures.steps.setpoints import coast_to_rest

USUAL_TIME = 30.0  # s
MEASURED_KINDS = (
    kinds.LENGTH,
    kinds.MASS,
    kinds.TEMPERATURE,
    kinds.FORCE,
    kinds.TORQUE,
    kinds.VOLUME,
    kinds.RATIO,
)


@dataclass(frozen=True, init=False)
class Measure(Step):
    """Make every output safe, wait for standstill, and ask for `count` values of the kind that `unit` has.

    This is the one wait with no time limit: a machine must not start by itself with hands in it.
    """

    prompt: Prompt

    def __init__(self, name: str, text: str, *, unit: str, count: int = 1) -> None:
        if not (isinstance(name, str) and isinstance(text, str) and isinstance(unit, str) and name):
            raise InputError(
                'Give a name, a text and a unit, as in Measure("mass", "Specimen mass", unit="g").'
            )
        if not isinstance(count, int) or count < 1:
            raise InputError(f'Measure "{name}": count takes a whole number of 1 or more, not {count!r}.')
        kind = next((kind for kind in MEASURED_KINDS if is_unit(unit, kind)), None)
        if kind is None:
            raise InputError(
                f'Measure "{name}": "{unit}" is not a unit of {", ".join(k.name for k in MEASURED_KINDS)}.'
            )
        freeze(self, prompt=Prompt(name, text, kind, count))

    def describe(self) -> Phrase:
        return f"Measure: {self.prompt.text}"

    def timing(self) -> Timing:
        return Timing(USUAL_TIME, math.inf)

    def run(self, context: Context) -> Cycles:
        context.rig.release_all()
        yield
        yield from coast_to_rest(context.rig)
        yield from context.ask(self.prompt)
