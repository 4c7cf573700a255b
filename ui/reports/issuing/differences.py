"""Whether results that were worked out again are those that were reported."""

import math
from collections.abc import Iterator
from typing import Any

# Another processor or release of SciPy ends a fit a little elsewhere. No report prints so many digits.
TOLERANCE = 1e-6

_WORDS_OF_A_SENTENCE = 4


def differences(reported: Any, now: Any, key: str = "") -> Iterator[str]:
    """Keys that a later release has added, and sentences that it has reworded, are no difference.

    >>> list(differences({"mu": [0.4, 0.3]}, {"mu": [0.4, 0.31], "new": 1}))
    ['mu[1] was 0.3 and is now 0.31']
    >>> list(differences({"code": "FF", "why": ["It is too hot."]}, {"code": "FE", "why": []}))
    ['code was FF and is now FE']
    """
    if _is_prose(reported) and _is_prose(now):
        return
    if isinstance(reported, dict) and isinstance(now, dict):
        for name, value in reported.items():
            yield from differences(value, now.get(name), f"{key}.{name}" if key else name)
    elif isinstance(reported, list) and isinstance(now, list):
        if len(reported) != len(now):
            yield f"{key} had {len(reported)} entries and now has {len(now)}"
        else:
            for place, pair in enumerate(zip(reported, now, strict=True)):
                yield from differences(pair[0], pair[1], f"{key}[{place}]")
    elif not _same(reported, now):
        yield f"{key} was {reported!s:.60} and is now {now!s:.60}"


def _is_prose(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_prose, value))
    return isinstance(value, str) and len(value.split()) >= _WORDS_OF_A_SENTENCE


def _same(reported: Any, now: Any) -> bool:
    if isinstance(reported, float) and isinstance(now, int | float):
        return math.isclose(reported, now, rel_tol=TOLERANCE, abs_tol=1e-18)
    return bool(reported == now)
