"""Watching over the control cycle from outside, so that even a step which never returns can be ended."""

import threading
from collections.abc import Callable

LOOK = 0.1  # s between looks


def supervise(
    work: Callable[[], None],
    cycles: Callable[[], int],
    patience: Callable[[], float],
    stalled: Callable[[float], None],
    interrupted: Callable[[], None],
) -> None:
    """Do `work` on a thread. Returns when it ends, or after `stalled` if its count of cycles stands still.

    Looks are counted and not seconds, so that a process which was frozen as a whole is not taken for a
    stalled cycle: the cycle then finds out for itself what happened meanwhile.
    """
    done = threading.Event()

    def work_to_the_end() -> None:
        try:
            work()
        finally:
            done.set()

    threading.Thread(target=work_to_the_end, name="control", daemon=True).start()
    seen, looks = cycles(), 0
    while True:
        try:
            if done.wait(LOOK):
                return
            looks, seen = looks + 1 if cycles() == seen else 0, cycles()
            if looks * LOOK > patience():
                stalled(looks * LOOK)
                return
        except KeyboardInterrupt:
            interrupted()
