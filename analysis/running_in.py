"""Where the running-in of a sliding contact ends."""

import numpy as np

from labstore.units import Floats

FEWEST_SAMPLES = 20
LEAST_SCATTER = 0.001  # of mu. Without it, a smoothed record would never seem to settle


def end_of_running_in(mu: Floats) -> int | None:
    """The first row of the steady state, or None where mu has not settled in the first half of the record.

    By the marginal standard error rule (MSER): cut off the start that leaves the mean of the rest with the
    smallest standard error. A drift pushes the best cut into the second half.

    >>> end_of_running_in(np.r_[np.linspace(0.1, 0.38, 20), np.tile([0.39, 0.41], 90)])
    20
    """
    if len(mu) < FEWEST_SAMPLES:
        return None
    backwards = (mu - mu[-1])[::-1]
    count = np.arange(1, len(mu) + 1)
    squares = np.cumsum(backwards**2) - np.cumsum(backwards) ** 2 / count
    error = (squares / count**2 + (LEAST_SCATTER * mu.mean()) ** 2 / count)[::-1]
    # The last few rows always agree well with each other, so they are no candidates.
    cut = int(np.argmin(error[: len(mu) * 3 // 4]))
    return cut if cut <= len(mu) // 2 else None
