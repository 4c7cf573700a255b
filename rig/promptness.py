"""Settings for a process that has a cycle to keep."""

import gc
import sys


def keep_threads_prompt() -> None:
    """Neither a sweep of all that has been imported nor a busy thread may hold another thread up for long."""
    gc.freeze()
    sys.setswitchinterval(0.001)
