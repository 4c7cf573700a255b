"""Fade and recovery: depth, rate, the recovered share, hysteresis, and the second fade against the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.fade import FadeFigures, fade_figures
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Phrase, Scale, Series, Style, Table
from labstore.kinds import PERCENT, RATIO, TEMPERATURE
from labstore.units import Floats, Quantity
from procedures.findings import Study
from procedures.studies.common import never_fatal, percent

_DEFINITIONS = (
    "Depth is the fall from the reference µ to the lowest. Rate is the steepest loss over any 50 K. Made "
    "good is the share of that fall which the recovery's last reading won back. Hysteresis is µ on "
    "heating less µ on cooling, averaged over the temperatures that both passed."
)


@dataclass(frozen=True, eq=False)
class FadeCycle:
    """A fade and the recovery after it, each in the order of time. The recovery may be empty."""

    name: str
    fade_temperature: Floats | Sequence[float]
    fade_mu: Floats | Sequence[float]
    recovery_temperature: Floats | Sequence[float] = ()
    recovery_mu: Floats | Sequence[float] = ()
    reference_mu: float | None = None  # by default, the fade's first

    @property
    def heating(self) -> tuple[Floats, Floats]:
        return _known(self.fade_temperature, self.fade_mu)

    @property
    def cooling(self) -> tuple[Floats, Floats]:
        return _known(self.recovery_temperature, self.recovery_mu)


def _known(temperature: Floats | Sequence[float], mu: Floats | Sequence[float]) -> tuple[Floats, Floats]:
    both = np.array([temperature, mu], dtype=float)
    both = both[:, np.isfinite(both).all(axis=0) & (both[1] > 0)]
    return both[0], both[1]


@never_fatal("fade_cycles", "Fade and recovery")
def fade_and_recovery(cycles: Sequence[FadeCycle], *, chart: bool = True) -> Study:
    cycles = [cycle for cycle in cycles if len(cycle.heating[1]) >= 3]
    figures = [fade_figures(cycle.heating, cycle.cooling, cycle.reference_mu) for cycle in cycles]
    gains = [_gain(cycles[0], cycle) if number else None for number, cycle in enumerate(cycles)]
    results = [_results(*row) for row in zip(cycles, figures, gains, strict=True)]
    if not cycles:
        return Study({"fade_cycles": results})
    caption: list[Phrase] = [_DEFINITIONS]
    for cycle, gain in zip(cycles, gains, strict=True):
        if gain:
            at, change = gain
            caption += [
                (f" {cycle.name} against {cycles[0].name.lower()}: µ differs by {change:+z.3f} at "),
                (Quantity(at, TEMPERATURE), ", the hottest that both reached."),
            ]
    columns = [
        Scale(""),
        Scale("Reference µ", RATIO),
        Scale("Lowest µ", RATIO),
        Scale("At", TEMPERATURE),
        Scale("Depth", PERCENT),
        Scale("Rate, µ per 100 K", RATIO),
        Scale("Made good", PERCENT, 0),
        Scale("Hysteresis", RATIO),
    ]
    rows = [_row(cycle, one) for cycle, one in zip(cycles, figures, strict=True)]
    exhibits: list[Exhibit] = [Table("", columns, rows, tuple(caption)), *([_chart(cycles)] if chart else [])]
    return Study({"fade_cycles": results}, [Chapter("Fade and recovery", exhibits)])


def _gain(first: FadeCycle, later: FadeCycle) -> tuple[float, float] | None:
    """The hottest temperature that both fades reached, and the later one's mu less the first's there."""
    at = min(float(cycle.heating[0].max()) for cycle in (first, later))
    if any(cycle.heating[0].min() > at for cycle in (first, later)):
        return None
    before, after = (
        float(np.interp(at, np.maximum.accumulate(temperature), mu))
        for temperature, mu in (first.heating, later.heating)
    )
    return at, after - before


def _per_100_kelvin(figures: FadeFigures) -> float | None:
    return None if figures.rate is None else 100 * figures.rate


def _row(cycle: FadeCycle, one: FadeFigures) -> list[Cell]:
    fall = [one.reference_mu, one.lowest_mu, one.lowest_at, one.depth, _per_100_kelvin(one)]
    return [cycle.name, *fall, one.recovered_share, one.hysteresis]


def _results(cycle: FadeCycle, figures: FadeFigures, gain: tuple[float, float] | None) -> dict[str, Any]:
    return {
        "name": cycle.name,
        "reference_mu": figures.reference_mu,
        "lowest_mu": figures.lowest_mu,
        "lowest_at_degC": figures.lowest_at,
        "depth_percent": percent(figures.depth),
        "rate_per_100_K": _per_100_kelvin(figures),
        "recovered_mu": figures.recovered_mu,
        "recovered_percent": percent(figures.recovered_share),
        "hysteresis_mu": figures.hysteresis,
        "compared_at_degC": gain[0] if gain else None,
        "mu_above_first_fade": gain[1] if gain else None,
    }


def _chart(cycles: Sequence[FadeCycle]) -> Chart:
    series = []
    for colour, cycle in enumerate(cycles):
        series.append(Series(cycle.name, *cycle.heating, Style.LINE_AND_POINTS, colour))
        if len(cycle.cooling[0]):
            series.append(Series("Recovery after it", *cycle.cooling, Style.DASHED, colour))
    return Chart("Heating and cooling", Scale("Temperature", TEMPERATURE), Scale("µ", RATIO), series)
