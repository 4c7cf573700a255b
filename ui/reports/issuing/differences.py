"""Whether results that were worked out again are those that were reported."""

import math
from collections.abc import Iterator
from typing import Any

# Another processor or release of SciPy ends a fit a little elsewhere. This is within a fourth digit.
TOLERANCE = 1e-4

_WORDING = ("label", "remark", "remarks")


def differences(reported: Any, now: Any, key: str = "") -> Iterator[str]:
    """What a later release adds, rewords, or knows where the report gave null, is no difference.

    >>> list(differences({"mu": [0.4, 0.3], "sd": None}, {"mu": [0.4, 0.31], "sd": 0.1, "new": 1}))
    ['mu[1] was 0.3 and is now 0.31']
    >>> list(differences({"code": "FF", "why": ["Too hot."]}, {"code": "FE", "why": []}))
    ['code was FF and is now FE']
    """
    if reported is None or _is_wording(reported):
        return
    if isinstance(reported, dict) and isinstance(now, dict):
        for name, value in reported.items():
            if name not in _WORDING:
                yield from differences(value, now.get(name), f"{key}.{name}" if key else name)
    elif isinstance(reported, list) and isinstance(now, list):
        if len(reported) == len(now):
            for place, (was, is_now) in enumerate(zip(reported, now, strict=True)):
                yield from differences(was, is_now, f"{key}[{place}]")
        elif not _is_wording(now) or reported:
            yield f"{key} had {len(reported)} entries and now has {len(now)}"
    elif not _same(reported, now):
        yield f"{key} was {_shown(reported)} and is now {_shown(now)}"


def _is_wording(value: Any) -> bool:
    """A code, a verdict or a section's key is one word."""
    if isinstance(value, list):
        return bool(value) and all(map(_is_wording, value))
    return isinstance(value, str) and " " in value


def _same(reported: Any, now: Any) -> bool:
    if isinstance(reported, float) and isinstance(now, int | float):
        return math.isclose(reported, now, rel_tol=TOLERANCE, abs_tol=1e-18)
    return bool(reported == now)


def _shown(value: Any) -> str:
    if value is None:
        return "not known"
    return f"{value:.6g}" if isinstance(value, float) else f"{value!s:.60}"
