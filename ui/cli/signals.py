"""The signals that ask a command to end."""

import ctypes
import signal
import sys
import time
from collections.abc import Callable

_CTRL_CLOSE_EVENT = 2  # those of logging off and shutting down are higher
_console_handlers: list[object] = []  # Windows holds only a pointer to each


def on_ending_signals(handle: Callable[[str], None]) -> None:
    """`handle` gets the signal's name. If it only sets a flag, no second signal can cut a shutdown short."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        number = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and number and signal.getsignal(number) is signal.SIG_IGN
        if number and not under_nohup:
            signal.signal(number, lambda number, _: handle(signal.Signals(number).name))
    _on_closed_console(handle)


def ignore_suspension() -> None:
    """A stray Ctrl-Z would leave the machine to its watchdogs, and lose the test."""
    if sys.platform != "win32":
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)


def _on_closed_console(handle: Callable[[str], None]) -> None:
    """Windows ends the process as soon as this handler returns, or else after about five seconds."""
    if sys.platform == "win32":

        def hold_on(event: int) -> bool:
            if event < _CTRL_CLOSE_EVENT:
                return False  # Ctrl-C and Ctrl-Break come as signals
            handle("the closing of its window")
            time.sleep(60)
            return True

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(hold_on)
        _console_handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
