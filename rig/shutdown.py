"""Making the outputs safe, whatever the devices do about it."""

import threading
from collections.abc import Callable, Mapping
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


def not_known_to_be_safe(output: str, cause: str = "") -> str:
    return f'The output "{output}" is NOT KNOWN TO BE SAFE{": " if cause else ""}{cause.rstrip(".")}.'


def make_outputs_safe(outputs: Mapping[str, OutputSpec], devices: Mapping[str, Device]) -> list[str]:
    """In order, each within its time limit. Returns the failures; neither they nor Ctrl-C stop the rest."""
    failures = []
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
                failures.append(not_known_to_be_safe(name, str(error)))
            del waiting[0]
        except KeyboardInterrupt:
            continue
    return failures
