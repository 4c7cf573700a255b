"""A hint to the allocator, for work that goes through a large file piece by piece."""

import numpy as np


def keep_freed_memory() -> None:
    """Spare the page faults, a third of the time, of giving each piece's memory back to the system.

    glibc keeps up to twice the largest block that was ever freed (see mallopt(3)). Elsewhere this is idle.
    """
    np.empty(30 * 2**20, dtype=np.uint8)
