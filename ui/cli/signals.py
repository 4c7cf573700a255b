"""The signals that ask a command to end."""

import signal
from collections.abc import Callable


def on_ending_signals(handle: Callable[[str], None]) -> None:
    """`handle` gets the signal's name. If it only sets a flag, no second signal can cut a shutdown short."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and number and signal.getsignal(number) is signal.SIG_IGN
        if number and not under_nohup:
            signal.signal(number, lambda number, _: handle(signal.Signals(number).name))
