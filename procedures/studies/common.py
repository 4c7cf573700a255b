"""What the studies share: a guard against a fit that breaks down, and figures that may be unknown."""

import math
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import numpy as np

from analysis.robust_fit import Estimate
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import Kind
from labstore.units import Quantity, to_si
from procedures.findings import Study

P = ParamSpec("P")


def never_fatal(key: str, subject: str) -> Callable[[Callable[P, Study]], Callable[P, Study]]:
    """A study that its data defeat becomes a warning, so that the test's own result is still given."""

    def guard(study: Callable[P, Study]) -> Callable[P, Study]:
        @wraps(study)
        def guarded(*arguments: P.args, **options: P.kwargs) -> Study:
            try:
                with np.errstate(all="ignore"):
                    return study(*arguments, **options)
            except InputError:
                raise
            except (ArithmeticError, LookupError, ValueError) as error:
                return Study({key: None}, warnings=[f"{subject} could not be worked out ({error})."])

        return guarded

    return guard


def known(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def percent(share: float | None) -> float | None:
    return None if share is None else known(100 * share)


def known_quantity(value: float | None, kind: Kind) -> Quantity | None:
    return None if value is None or not math.isfinite(value) else Quantity(float(value), kind)


def with_margin(estimate: Estimate | None, kind: Kind, margin_kind: Kind | None = None) -> Phrase | None:
    if estimate is None:
        return None
    margin_kind, decimals = margin_kind or kind, kind.si.decimals or 0
    # Never finer than the value's last digit, which would read as no margin at all.
    margin = max(estimate.margin, to_si(10.0**-decimals, margin_kind.si.unit or "1", margin_kind))
    return Quantity(estimate.value, kind), " ± ", Quantity(margin, margin_kind, decimals)


def interval(estimate: Estimate | None, scale: float = 1.0) -> dict[str, float] | None:
    """For JSON: a value and the ends of its 95 % interval."""
    if estimate is None:
        return None
    value, margin = estimate.value * scale, estimate.margin * scale
    return {"value": value, "low": value - margin, "high": value + margin}
