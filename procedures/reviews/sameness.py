"""Whether two sources hold one test, whatever their names and formats."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from labstore.units import Floats
from procedures.reviews.outcome import Outcome

_FEWEST_READINGS = 10
_THIRD_DECIMAL = 5.001e-4  # the most that rounding to it changes
_MOST_OF = 0.8


def unusable(tests: Mapping[int, Outcome]) -> dict[int, str]:
    """The tests that statistics must leave out, each with the reason."""
    reasons: dict[int, str] = {}
    first: dict[Hashable, int] = {}
    for number, outcome in tests.items():
        readings = tuple((r["section"], r["point_degF"], round(r["mu"], 9)) for r in outcome.readings)
        earlier = min(first.setdefault(mark, number) for mark in (outcome.sha256, readings or outcome.sha256))
        if not outcome.is_sound:
            reasons[number] = outcome.conformance.value
        elif earlier != number:
            reasons[number] = f"the same as test {earlier}"
    return reasons


def why_the_same(one: Outcome, other: Outcome) -> str | None:
    """For J661 tests. None if they are two."""
    if one.sha256 == other.sha256:
        return "they hold the same data"
    if one.run_id and one.run_id == other.run_id:
        return "they have the same run id"
    first, second = _shared_readings(one, other)
    if len(first) < _FEWEST_READINGS:
        return None
    if np.abs(first - second).max() < 1e-9:
        return f"all {len(first)} of their readings are equal"
    if _differ_by_rounding(first, second):
        return f"all {len(first)} of their readings are equal but for rounding"
    return None


def why_alike(one: Outcome, other: Outcome) -> str | None:
    """Whether two J661 tests agree far more closely than their own scatter allows, once one is adjusted."""
    first, second = _shared_readings(one, other)
    if len(first) < _FEWEST_READINGS or len(np.unique(first.round(3))) < _FEWEST_READINGS or first.min() <= 0:
        return None
    close = min(_THIRD_DECIMAL, 0.2 * _roughness(first))
    adjusted = {
        "are the same": first,
        "differ by one amount": first + np.median(second - first),
        "differ by one factor": first * np.median(second / first),
    }
    for how, expected in adjusted.items():
        if (count := int(np.sum(np.abs(second - expected) <= close))) >= _MOST_OF * len(first):
            return f"{count} of their {len(first)} readings {how}"
    for fine, coarse in ((first, second), (second, first)):
        if np.allclose(coarse, coarse.round(2)) and np.abs(fine - coarse).max() <= 10 * _THIRD_DECIMAL:
            return "their readings are the same to two decimals"
    return None


def _shared_readings(one: Outcome, other: Outcome) -> tuple[Floats, Floats]:
    # A sheet lists only some applications, so its lines cannot be matched with a log's.
    of_one_kind = _is_log(one) == _is_log(other)
    ours, theirs = _by_place(one, of_one_kind), _by_place(other, of_one_kind)
    shared = [place for place in ours if place in theirs]
    return np.array([ours[place] for place in shared]), np.array([theirs[place] for place in shared])


def _roughness(readings: Floats) -> float:
    return float(np.median(np.abs(np.diff(readings, 2))))


def _is_log(outcome: Outcome) -> bool:
    return any(reading["time_s"] is not None for reading in outcome.readings)


def _by_place(outcome: Outcome, with_applications: bool) -> dict[tuple[Any, ...], float]:
    return {
        (reading["section"], reading["point_degF"], reading["application"]): reading["mu"]
        for reading in outcome.readings
        if with_applications or reading["point_degF"] is not None
    }


def _differ_by_rounding(first: Floats, second: Floats) -> bool:
    """Rounding leaves small differences of every size and both signs, far below the readings' own scatter."""
    differences = first - second
    widest = np.abs(differences).max()
    scattered = len(np.unique(differences.round(9))) >= 5 and differences.min() < 0 < differences.max()
    if not scattered or widest > 1e-3:
        return False
    typed_from_it = widest <= _THIRD_DECIMAL and any(
        np.allclose(mu, mu.round(3), rtol=0, atol=1e-9) and len(np.unique(mu.round(3))) >= 5
        for mu in (first, second)
    )
    return bool(typed_from_it or widest < 2e-5 or np.sqrt(np.mean(differences**2)) < 0.3 * _roughness(first))
