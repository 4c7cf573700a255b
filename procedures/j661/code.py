"""The friction code of SAE J866, as 15 NYCRR 53.4 gives it."""

import math
from collections.abc import Sequence

# Each point is a section and a temperature in °F.
NORMAL_POINTS = tuple(("second_fade", point) for point in (200, 250, 300, 400))
HOT_POINTS = (
    *(("first_recovery", point) for point in (400, 300)),
    *(("second_fade", point) for point in (450, 500, 550, 600, 650)),
    *(("second_recovery", point) for point in (500, 400, 300)),
)

UPPER_LIMITS = {"C": 0.15, "D": 0.25, "E": 0.35, "F": 0.45, "G": 0.55, "H": math.inf}


def exact_mean(readings: Sequence[float]) -> float:
    """The mean without the error of binary fractions, which could carry it over a class limit.

    >>> exact_mean([0.35] * 10)
    0.35
    """
    return round(math.fsum(readings) / len(readings), 12)


def letter(mu: float) -> str:
    """Each upper limit belongs to its class.

    >>> letter(0.35), letter(0.3501)
    ('E', 'F')
    """
    return next(name for name, limit in UPPER_LIMITS.items() if mu <= limit)


def decimals_for(mu: float) -> int:
    """Three decimals, or as many more as it takes for the printed mean to agree with its letter.

    >>> decimals_for(0.412), decimals_for(0.35004)
    (3, 5)
    """
    return next(places for places in range(3, 13) if letter(round(mu, places)) == letter(mu) or places == 12)


def class_range(name: str) -> str:
    """
    >>> class_range("F")
    'over 0.35, up to 0.45'
    """
    limits = list(UPPER_LIMITS.values())
    place = list(UPPER_LIMITS).index(name)
    parts = [f"over {limits[place - 1]}"] if place else []
    return ", ".join(parts + ([f"up to {limits[place]}"] if name != "H" else []))
