"""Making the outputs safe, whatever the devices do about it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from functools import partial

from rig.device import Clock, Device
from rig.tables import OutputSpec


def within(seconds: float, action: Callable[[], object]) -> None:
    """Do something that may hang. After `seconds` it is left to itself, and TimeoutError is raised."""
    outcome: Future[object] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(action())
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=attempt, name="time-limited", daemon=True)
    thread.start()
    thread.join(seconds)
    if not outcome.done():
        raise TimeoutError(f"no answer came in {seconds:g} s")
    outcome.result()


def not_known_to_be_safe(outputs: Sequence[str], cause: str) -> str:
    """
    >>> print(not_known_to_be_safe(["load", "motor"], "no answer came"))
    The outputs "load", "motor" are NOT KNOWN TO BE SAFE: no answer came.
    """
    names = ", ".join(f'"{name}"' for name in outputs)
    subject = f"The output {names} is" if len(outputs) == 1 else f"The outputs {names} are"
    return f"{subject} NOT KNOWN TO BE SAFE: {cause[:1].lower()}{cause[1:].rstrip('.')}."


def make_outputs_safe(outputs: Mapping[str, OutputSpec], devices: Mapping[str, Device]) -> list[str]:
    """In order, each within its time limit. Returns the failures; neither they nor Ctrl-C stop the rest."""
    failed: dict[str, list[str]] = {}  # by cause
    waiting = list(outputs)
    while waiting:
        try:
            name, output = waiting[0], outputs[waiting[0]]
            device = devices[output.device]
            try:
                if device.clock is Clock.FREE:
                    device.make_safe(name)
                else:
                    within(output.time_limit, partial(device.make_safe, name))
            except Exception as error:
                failed.setdefault(str(error), []).append(name)
            del waiting[0]
        except KeyboardInterrupt:
            continue
    return [not_known_to_be_safe(names, cause) for cause, names in failed.items()]
