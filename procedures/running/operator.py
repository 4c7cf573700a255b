"""Whoever answers a run's prompts."""

import re
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Protocol

from labstore.errors import InputError
from labstore.kinds import LENGTH, MASS
from labstore.units import parse, split_quantity
from procedures.steps.base import Prompt, StepFailedError
from rig.bench import Rig


class Operator(Protocol):
    def ask(
        self, prompt: Prompt, gauged: Sequence[float], *, starts_machine: bool = True
    ) -> Future[Sequence[float]]:
        """Return at once, because the limits are still being watched. `gauged` is a device's own reading."""


@dataclass(frozen=True)
class Question:
    number: int  # an answer names it, so that a second click cannot answer the next question
    prompt: Prompt
    gauged: Sequence[float]
    starts_machine: bool  # otherwise another question follows
    answer: Future[Sequence[float]]


class Desk:
    """Holds the open question for the terminal and the control channel alike. The first answer counts."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._latest: Question | None = None
        self._answering = threading.Lock()

    @property
    def question(self) -> Question | None:
        latest = self._latest
        return latest if latest and not latest.answer.done() else None

    def ask(
        self, prompt: Prompt, gauged: Sequence[float], *, starts_machine: bool = True
    ) -> Future[Sequence[float]]:
        return self.put(prompt, gauged, starts_machine).answer

    def put(self, prompt: Prompt, gauged: Sequence[float], starts_machine: bool) -> Question:
        number = self._latest.number + 1 if self._latest else 1
        self._latest = Question(number, prompt, gauged, starts_machine, Future())
        return self._latest

    def answer(self, number: int, text: str) -> None:
        with self._answering:
            question = self.question
            if question is None or question.number != number:
                raise InputError("That prompt is no longer waiting for an answer.")
            values = read_answer(question.prompt, text) or question.gauged
            if question.starts_machine:
                require_closed_contacts(self._rig)
            question.answer.set_result(values)

    def give_up(self, reason: str) -> None:
        """Nobody will say that hands are clear, so the machine must not start again."""
        with self._answering:
            if question := self.question:
                question.answer.set_exception(StepFailedError(reason))


def require_closed_contacts(rig: Rig) -> None:
    """Closing a guard must never start the machine, so the word to go on counts only once it is closed."""
    if opened := rig.open_contacts:
        raise InputError(f'The contact "{opened[0]}" is open. Close it, then try again.')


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
    values = [
        parse(part if split_quantity(part)[1] else f"{part} {unit}".strip(), prompt.kind) for part in typed
    ]
    if prompt.kind in (LENGTH, MASS) and min(values) < 0 and not prompt.name.startswith("indicator"):
        raise InputError(f"A {prompt.kind.name} cannot be negative.")
    return values
