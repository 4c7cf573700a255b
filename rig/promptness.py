"""Settings for a process that has a cycle to keep."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

NICENESS = -10
REAL_TIME_PRIORITY = 1  # the lowest, so that the kernel's own threads still go first
_HIGH_PRIORITY_CLASS = 0x80
_ES_CONTINUOUS, _ES_SYSTEM_REQUIRED = 0x80000000, 0x1


def keep_threads_prompt() -> None:
    """Neither a sweep of all that has been imported nor a busy thread may hold another thread up for long."""
    gc.freeze()
    sys.setswitchinterval(0.001)


@contextmanager
def precedence(*, real_time: bool = False) -> Iterator[None]:
    """Go before other programs, where the system allows it, and keep Windows from falling asleep.

    On Linux it holds for this thread and those that it starts meanwhile. There, niceness still lets a
    thread wait some milliseconds at each waking, which `real_time` does not.
    """
    with ExitStack() as afterwards:
        if sys.platform == "win32":
            system = ctypes.windll.kernel32
            this_process = ctypes.c_void_p(-1)
            afterwards.callback(system.SetPriorityClass, this_process, system.GetPriorityClass(this_process))
            system.SetPriorityClass(this_process, _HIGH_PRIORITY_CLASS)
            afterwards.callback(system.SetThreadExecutionState, ctypes.c_uint(_ES_CONTINUOUS))
            system.SetThreadExecutionState(ctypes.c_uint(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED))
        else:
            with suppress(OSError):
                usual = os.getpriority(os.PRIO_PROCESS, 0)
                os.setpriority(os.PRIO_PROCESS, 0, min(usual, NICENESS))
                afterwards.callback(os.setpriority, os.PRIO_PROCESS, 0, usual)
        if sys.platform == "linux" and real_time:
            with suppress(OSError):
                before = os.sched_getscheduler(0), os.sched_getparam(0)
                os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(REAL_TIME_PRIORITY))
                afterwards.callback(os.sched_setscheduler, 0, *before)
        yield
