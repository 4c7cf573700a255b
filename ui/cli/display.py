"""The live display of a run or a replay. It goes to standard error, from a thread of its own."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table

from labstore.exhibits import text_of
from labstore.kinds import UnitSystem
from labstore.units import format_duration
from procedures.running.live import LiveState
from procedures.running.reporting import readouts
from procedures.steps.groups import section_title
from ui.cli.terminal import console, plain

_REFRESH = 0.25  # s
_LOG_EVERY = 60.0  # s between lines, where there is no screen to redraw


class Display:
    def __init__(self, title: Callable[[], str], state: Callable[[], LiveState], system: UnitSystem) -> None:
        self._title, self._state, self._system = title, state, system
        self._console = console(stderr=True)
        self._live = Live(
            console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        )
        self._drawing = threading.Lock()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._keep_drawing, name="display", daemon=True)
        self._logged = ("", 0.0)
        self._hidden = False

    def __enter__(self) -> "Display":
        if self._console.is_terminal:
            self._live.start()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join(timeout=2)
        if not self._thread.is_alive():  # otherwise the terminal is blocked
            with suppress(OSError):  # or it may have gone
                self._live.stop()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Leave the screen to a prompt."""
        with self._drawing:
            self._hidden = True
            self._live.update("")
            self._live.stop()
        try:
            yield
        finally:
            with self._drawing:
                self._hidden = False
                if self._console.is_terminal and not self._done.is_set():
                    self._live.start()

    def _keep_drawing(self) -> None:
        with suppress(OSError):
            while not self._done.wait(_REFRESH):
                self._draw()
            self._draw()

    def _draw(self) -> None:
        state = self._state()
        with self._drawing:
            if self._hidden or not state.readings:
                return
            if self._console.is_terminal:
                self._live.update(self.panel(state), refresh=True)
            elif state.section != self._logged[0] or time.monotonic() - self._logged[1] > _LOG_EVERY:
                self._logged = state.section, time.monotonic()
                readings = ", ".join(f"{label} {value}" for label, value in self._readouts(state))
                place = section_title(state.section) or text_of(state.step, self._system)
                line = f"{self._title()}: {place}, {state.progress:.0%}, {readings}"
                self._console.print(plain(line), soft_wrap=True)

    def panel(self, state: LiveState) -> RenderableType:
        figures = Table.grid(expand=True, padding=(0, 2))
        labels, values = zip(*self._readouts(state), strict=True)
        figures.add_row(*(plain(label, style="dim") for label in labels))
        figures.add_row(*(plain(value, style="bold") for value in values))
        heading = plain(f"{section_title(state.section)}  {state.progress:.0%}".strip(), style="bold")
        if state.paused:
            heading.append('  PAUSED until "frictionbench resume"', style="yellow")
        step = plain(text_of(state.step, self._system), style="dim")
        step.no_wrap, step.overflow = True, "ellipsis"
        bar = Table.grid(expand=True)
        bar.add_row(ProgressBar(total=1.0, completed=state.progress))
        return Panel(Group(heading, step, bar, figures), title=plain(self._title()), title_align="left")

    def _readouts(self, state: LiveState) -> list[tuple[str, str]]:
        return [
            *readouts(state, self._system),
            ("elapsed", format_duration(state.time)),
            ("time left", format_duration(state.time_left)),
        ]
