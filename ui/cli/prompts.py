"""The operator at a terminal."""

import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from labstore.units import format_number
from procedures.running.operator import read_answer
from procedures.steps.base import Prompt
from ui.cli.terminal import say


def read_line(question: str) -> str:
    print(question, end=" ", file=sys.stderr, flush=True)
    # Unbuffered, because Python cannot shut down while a thread waits inside buffered input.
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keyboard:
        line = keyboard.readline()
    if not line:
        raise EOFError
    return line.decode(sys.stdin.encoding, errors="replace").strip()


def confirm_start() -> bool:
    try:
        return read_line("Is the specimen in and the guard closed? Start the machine? [y/N]").lower() in (
            "y",
            "yes",
        )
    except EOFError:
        raise InputError(
            "There is nobody to ask before starting. Add --yes to run without prompts."
        ) from None


class TerminalOperator:
    def __init__(self, system: UnitSystem) -> None:
        self._system = system
        self.screen: Callable[[], AbstractContextManager[None]] = nullcontext

    def ask(self, prompt: Prompt, gauged: Sequence[float]) -> Future[Sequence[float]]:
        answer: Future[Sequence[float]] = Future()
        threading.Thread(target=self._converse, args=(prompt, gauged, answer), daemon=True).start()
        return answer

    def _converse(self, prompt: Prompt, gauged: Sequence[float], answer: Future[Sequence[float]]) -> None:
        try:
            with self.screen():
                values = self._read(prompt, gauged)
        except (EOFError, OSError):
            # Nobody has said that hands are clear, so the machine must not start again.
            answer.set_exception(EOFError("the terminal closed while a measurement was due"))
        else:
            answer.set_result(values)

    def _read(self, prompt: Prompt, gauged: Sequence[float]) -> Sequence[float]:
        unit = prompt.kind.shown(self._system).unit
        numbers = " ".join(format_number(value, prompt.kind, self._system) for value in gauged)
        default = f"takes the gauge's {numbers} {unit}" if gauged else "leaves it empty"
        say(prompt.text, style="bold", stderr=True)
        say("The machine is at rest and may be hot. It starts again when you answer.", stderr=True)
        what = "the value with its unit" if prompt.count == 1 else f"{prompt.count} values and their unit"
        while True:
            try:
                return (
                    read_answer(prompt, read_line(f"Type {what} ({unit}). Enter alone {default}:")) or gauged
                )
            except InputError as error:
                say(str(error), style="red", stderr=True)
