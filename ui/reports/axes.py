"""A chart's axis: round limits and ticks in the reader's units."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from labstore.exhibits import Chart, Scale, Series
from labstore.kinds import COUNT, UnitSystem
from labstore.units import Floats, from_si

_OVERSHOOT = 0.25  # of a step: how far an axis may go on past its last tick, rather than take another


def shown(values: Floats | Sequence[float], scale: Scale, system: UnitSystem) -> Floats:
    array = np.asarray(values, dtype=float)
    return from_si(array, scale.kind.shown(system).unit, scale.kind) if scale.kind else array


def round_step(span: float, most: int) -> float:
    """
    >>> round_step(0.6, 6), round_step(270, 6)
    (0.1, 50.0)
    """
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= most + 1e-9)


def _end(highest: float, step: float) -> float:
    """
    >>> _end(10_000.2, 1000), _end(10_400, 1000)
    (10250.0, 11000)
    """
    steps = highest / step
    return (
        math.floor(steps) + _OVERSHOOT if 1e-9 < steps % 1 < _OVERSHOOT else math.ceil(steps - 1e-9)
    ) * step


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float
    start: float  # on the page
    length: float

    @classmethod
    def around(
        cls,
        scale: Scale,
        system: UnitSystem,
        data: Iterable[Floats],
        start: float,
        length: float,
        spacing: float,
        headroom: float = 0.0,
    ) -> "Axis":
        """`headroom` is a share of the data's range that stays free on each side, though not below zero."""
        values = np.concatenate([[], *data])
        values = values[np.isfinite(values)]
        if headroom and len(values):
            least, room = values.min(), headroom * np.ptp(values)
            values = np.r_[values, values.max() + room, max(least - room, 0) if least >= 0 else least - room]
        values = np.r_[values, shown(scale.span or (), scale, system)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            low, high = low - (abs(low) / 20 or 1), high + (abs(high) / 20 or 1)
        step = round_step(high - low, max(int(length / spacing), 2))
        step = max(step, 1.0) if scale.kind is COUNT else step
        return cls(-_end(-low, step), _end(high, step), step, start, length)

    def place(self, values: Floats) -> Floats:
        return self.start + (values - self.low) / (self.high - self.low) * self.length

    def ticks(self) -> list[tuple[float, str]]:
        first, last = math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9)
        values = self.step * np.arange(first, last + 1, dtype=float)
        decimals = max(-math.floor(math.log10(self.step) + 1e-9), 0)
        form = f"z.{decimals}f" if decimals <= 5 and self.step < 1e6 else "z.3g"
        return [
            (float(at), format(value, form)) for at, value in zip(self.place(values), values, strict=True)
        ]


def side_values(chart: Chart, scale: Scale, on_right: bool, system: UnitSystem) -> list[Floats]:
    """All that the left or the right axis must cover, in the reader's units."""
    own = [s for s in chart.series if s.on_right == on_right]
    return [shown(v, scale, system) for s in own for v in (s.y, () if s.upper is None else s.upper)]


def placed(
    chart: Chart, series: Series, system: UnitSystem, x: Axis, left: Axis, right: Axis | None
) -> tuple[Floats, Floats, Floats | None]:
    """Where a series lies on the page: across, up, and a band's upper edge."""
    y, scale = (right, chart.right) if series.on_right and right and chart.right else (left, chart.y)
    upper = None if series.upper is None else y.place(shown(series.upper, scale, system))
    return x.place(shown(series.x, chart.x, system)), y.place(shown(series.y, scale, system)), upper
