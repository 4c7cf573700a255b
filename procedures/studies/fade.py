"""Fade and recovery: depth, rate, the recovered share, hysteresis, and the second fade against the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analysis.fade import RATE_SPAN, FadeFigures, fade_figures
from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Phrase, Scale, Series, Style, Table
from labstore.kinds import PERCENT, RATIO, TEMPERATURE
from labstore.units import Floats, Quantity
from procedures.findings import Study
from procedures.studies.common import never_fatal, percent

_FALL = "Depth is the fall from the reference µ to the lowest. Rate is the steepest loss over any 50 K."
_MADE_GOOD = " Made good is the share of that fall which the recovery's last reading won back."
_HYSTERESIS = (
    " Hysteresis is µ on heating less µ on cooling, averaged over the temperatures that both passed."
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


class _Gain(NamedTuple):
    at: float  # the hottest temperature that two fades both reached
    mu: float  # the later one's less the first's there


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
    exhibits: list[Exhibit] = [_table(cycles, figures, gains), *([_chart(cycles)] if chart else [])]
    return Study({"fade_cycles": results}, [Chapter("Fade and recovery", exhibits)])


def _table(
    cycles: Sequence[FadeCycle], figures: Sequence[FadeFigures], gains: Sequence[_Gain | None]
) -> Table:
    columns: list[tuple[Scale, Sequence[Cell]]] = [
        (Scale(""), [cycle.name for cycle in cycles]),
        (Scale("Reference µ", RATIO), [one.reference_mu for one in figures]),
        (Scale("Lowest µ", RATIO), [one.lowest_mu for one in figures]),
        (Scale("At", TEMPERATURE), [one.lowest_at for one in figures]),
        (Scale("Depth", PERCENT), [one.depth for one in figures]),
        (Scale("Rate, µ per 100 K", RATIO), [_per_100_kelvin(one) for one in figures]),
    ]
    caption: list[Phrase] = [_FALL]
    for scale, cells, definition in (
        (Scale("Made good", PERCENT, 0), [one.recovered_share for one in figures], _MADE_GOOD),
        (Scale("Hysteresis", RATIO), [one.hysteresis for one in figures], _HYSTERESIS),
    ):
        if any(cell is not None for cell in cells):
            columns.append((scale, cells))
            caption.append(definition)
    for cycle, gain in zip(cycles, gains, strict=True):
        if gain:
            caption += [
                f" {cycle.name} against {cycles[0].name.lower()}: µ differs by {gain.mu:+z.3f} at ",
                (Quantity(gain.at, TEMPERATURE), ", the hottest that both reached."),
            ]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return Table("", [scale for scale, _ in columns], rows, tuple(caption))


def _gain(first: FadeCycle, later: FadeCycle) -> _Gain | None:
    at = min(float(cycle.heating[0].max()) for cycle in (first, later))
    if any(cycle.heating[0].min() > at for cycle in (first, later)):
        return None
    before, after = (
        float(np.interp(at, np.maximum.accumulate(temperature), mu))
        for temperature, mu in (first.heating, later.heating)
    )
    return _Gain(at, after - before)


def _per_100_kelvin(figures: FadeFigures) -> float | None:
    return None if figures.rate is None else 100 * figures.rate


def _results(cycle: FadeCycle, figures: FadeFigures, gain: _Gain | None) -> dict[str, Any]:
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
        "compared_at_degC": gain.at if gain else None,
        "mu_above_first_fade": gain.mu if gain else None,
    }


def _chart(cycles: Sequence[FadeCycle]) -> Chart:
    series = []
    for colour, cycle in enumerate(cycles):
        series.append(Series(cycle.name, *cycle.heating, Style.LINE_AND_POINTS, colour))
        if len(cycle.cooling[0]):
            # Stops that all start at one temperature make no line.
            look = Style.DASHED if np.ptp(cycle.cooling[0]) >= RATE_SPAN else Style.RINGS
            series.append(Series(f"Recovery after {cycle.name.lower()}", *cycle.cooling, look, colour))
    title = "Heating and cooling" if len(series) > len(cycles) else "Heating"
    return Chart(title, Scale("Temperature", TEMPERATURE), Scale("µ", RATIO), series)
