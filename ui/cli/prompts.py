"""The operator at a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from procedures.running.operator import Desk, Question
from procedures.running.reporting import prompt_document
from procedures.steps.base import Prompt
from rig.bench import Rig
from ui.cli.terminal import say

SIGNAL_DELAY = 0.3  # s. A hang-up, or Ctrl-C on Windows, ends the input first; the run is then aborted.


def confirm_start() -> bool:
    _forget_typeahead()
    _show("Is the specimen in and the guard closed? Start the machine? [y/N]")
    try:
        return _read_line().lower() in ("y", "yes")
    except EOFError:
        print(file=sys.stderr)
        raise InputError(
            "There is nobody to ask before starting. Add --yes to run without prompts."
        ) from None


class TerminalDesk(Desk):
    """Puts each question at the terminal too."""

    def __init__(self, rig: Rig, system: UnitSystem) -> None:
        super().__init__(rig)
        self._system = system
        self.screen: Callable[[], AbstractContextManager[None]] = nullcontext
        self._conversing = threading.Lock()
        self._line: Future[str] | None = None  # still being read, if another process gave the last answer

    def ask(
        self, prompt: Prompt, gauged: Sequence[float], *, starts_machine: bool = True
    ) -> Future[Sequence[float]]:
        question = self.put(prompt, gauged, starts_machine)
        threading.Thread(target=self._converse, args=(question,), daemon=True).start()
        return question.answer

    def _converse(self, question: Question) -> None:
        try:
            with self._conversing, self.screen():
                self._keep_asking(question)
        except (EOFError, OSError):
            time.sleep(SIGNAL_DELAY)
            self.give_up("The terminal closed while a measurement was due.")

    def _keep_asking(self, question: Question) -> None:
        shown = prompt_document(question, self._system)
        default = f"takes {shown['default']}" if shown["default"] else "gives none"
        what = "the value with its unit" if shown["count"] == 1 else f"{shown['count']} values and their unit"
        # A key that was pressed hours ago must not start the machine.
        _forget_typeahead()
        if self._line and self._line.done():
            self._line = None
        say(shown["text"], style="bold", stderr=True)
        then = " It starts again when you answer." if question.starts_machine else ""
        say(f"The machine is at rest and may be hot.{then}", stderr=True)
        while not question.answer.done():
            _show(f"Type {what} ({shown['unit']}). Enter alone {default}:")
            line = self._line = self._line or _line_to_come()
            either: list[Future[Any]] = [line, question.answer]
            wait(either, return_when=FIRST_COMPLETED)
            if question.answer.done():
                return say("\nIt was answered from elsewhere.", stderr=True)
            self._line = None
            try:
                self.answer(question.number, line.result())
            except InputError as error:
                say(str(error), style="red", stderr=True)
        return None


def _show(question: str) -> None:
    print(question, end=" ", file=sys.stderr, flush=True)


def _read_line() -> str:
    # Unbuffered, because Python cannot shut down while a thread waits inside buffered input.
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keyboard:
        line = keyboard.readline()
    if not line:
        raise EOFError
    return line.decode(sys.stdin.encoding, errors="replace").strip()


def _line_to_come() -> Future[str]:
    line: Future[str] = Future()

    def read() -> None:
        try:
            line.set_result(_read_line())
        except (EOFError, OSError) as error:
            line.set_exception(error)

    threading.Thread(target=read, daemon=True).start()
    return line


def _forget_typeahead() -> None:
    if not sys.stdin.isatty():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)
