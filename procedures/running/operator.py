"""Whoever answers a run's prompts."""

import re
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Protocol

from labstore.errors import InputError
from labstore.kinds import LENGTH, MASS
from labstore.units import parse, split_quantity
from procedures.steps.base import Prompt


class Operator(Protocol):
    def ask(self, prompt: Prompt, gauged: Sequence[float]) -> Future[Sequence[float]]:
        """Return at once, because the limits are still being watched. `gauged` is a device's own reading."""


def read_answer(prompt: Prompt, text: str) -> list[float]:
    """Values with their unit, in SI. One unit at the end serves all of them. No text is no measurement.

    >>> [round(value, 6) for value in read_answer(Prompt("t", "", LENGTH, 3), "6.10 6.12; 6.11 mm")]
    [0.0061, 0.00612, 0.00611]
    """
    if re.search(r"\d,\d", text):
        raise InputError("Use a decimal point, and put spaces between the values.")
    typed = [part.strip(" ,;") for part in re.split(r"(?<=[\s,;])(?=[-+.\d])", text) if part.strip(" ,;")]
    if not typed:
        return []
    if len(typed) != prompt.count:
        raise InputError(
            f"Give {prompt.count} {'values' if prompt.count > 1 else 'value'}, not {len(typed)}."
        )
    unit = split_quantity(typed[-1])[1]
    values = [parse(part if split_quantity(part)[1] else f"{part} {unit}", prompt.kind) for part in typed]
    if prompt.kind in (LENGTH, MASS) and min(values) < 0 and not prompt.name.startswith("indicator"):
        raise InputError(f"A {prompt.kind.name} cannot be negative.")
    return values
