"""Mu against temperature: the fitted curve, its rivals, the onset of fade, and pressure and speed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.fade_curves import CONSTANT, DEPTH, FADE, LEVEL, MIDPOINT, RISE, WIDTH
from analysis.friction_law import LEAST_SPAN, ONSET_DROP, FrictionLaw, Points, fit_friction_law
from labstore.exhibits import (
    Chapter,
    Chart,
    Exhibit,
    Fact,
    Facts,
    Guide,
    Note,
    Phrase,
    Scale,
    Series,
    Style,
    text_of,
)
from labstore.kinds import PERCENT, RATIO, TEMPERATURE, TEMPERATURE_DIFFERENCE
from labstore.units import Floats, Quantity
from procedures.findings import Study
from procedures.studies.common import interval, never_fatal, with_margin

_MOST_DRAWN = 400
_NAMES = {"constant": "constant", "line": "straight line", "parabola": "parabola", "fade": "fade curve"}

METHOD = (
    "The fade curve is µ = µ₀ (1 + r (T − 100 °C) / 100 K) (1 − d / (1 + exp((Tm − T) / w))), times a power "
    "of pressure and of speed where they varied. It competes with a constant, a line and a parabola by the "
    "Bayesian information criterion (BIC). A robust fit first sets outliers aside. Bands and margins are 95 "
    "%, for the curve and not for single points. Fade sets in where the curve is 5 % below its highest "
    "value at any lower temperature."
)


@never_fatal("fade_curve", "The curve of mu against temperature")
def mu_against_temperature(
    temperature: Floats,
    mu: Floats,
    *,
    pressure: Floats | None = None,
    speed: Floats | None = None,
    points: str = "each application's mean",
) -> Study:
    """One row for each point, in the order of time. `points` tells the reader what a point is."""
    given = {"pressure": pressure, "speed": speed}
    conditions = {name: np.asarray(values, float) for name, values in given.items() if values is not None}
    law = fit_friction_law(Points(np.asarray(temperature, float), np.asarray(mu, float), conditions))
    if law is None:
        return Study({"fade_curve": None})
    remarks = list(_remarks(law))
    results = {"fade_curve": _results(law, remarks)}
    if not _spans_enough(law) and not law.references:
        return Study(results)
    charts = [_curve_chart(law, points, len(mu)), _residual_chart(law)] if _spans_enough(law) else []
    exhibits: list[Exhibit] = [
        *charts,
        Facts("The fit, with 95 % margins", list(_facts(law))),
        Note("", [tuple((r, " ") for r in remarks)]),
    ]
    return Study(results, [Chapter("Friction against temperature", exhibits)], method=[METHOD])


def _spans_enough(law: FrictionLaw) -> bool:
    return len(law.fits) > 1


def _remarks(law: FrictionLaw) -> Iterator[Phrase]:
    low, high = (Quantity(end, TEMPERATURE) for end in law.span)
    if not _spans_enough(law):
        least = Quantity(LEAST_SPAN, TEMPERATURE_DIFFERENCE)
        yield "The points are too few, or span less than ", least, ", so they say nothing of fade."
    elif law.onset is None and law.drop.value > ONSET_DROP:
        yield "The curve falls, but by no more than the scatter could explain, so no fade is shown."
    elif law.onset is None:
        yield "The data show no fade up to ", high, "."
    elif law.curve is not FADE:
        yield "µ falls with temperature, but the data do not fix the shape of a fade curve."
    else:
        names = {DEPTH: "full depth", MIDPOINT: "midpoint", WIDTH: "width"}
        if loose := [name for place, name in names.items() if law.fade_parameter(place) is None]:
            yield f"The data cannot fix the fade's {' or '.join(loose)}."
    for name in law.references:
        if law.exponent(name) is None:
            yield f"The effect of {name} cannot be told from the scatter or from what varied with it."
    yield "The fit holds from ", low, " to ", high, " and says nothing beyond."


def _results(law: FrictionLaw, remarks: list[Phrase]) -> dict[str, Any]:
    temperature = law.grid[::10]
    mu, margin = law.band(temperature)
    return {
        "curve": law.curve.name,
        "bic_above_best": {curve.name: fit.criterion - law.fit.criterion for curve, fit in law.fits.items()},
        "points": int(law.used.sum()),
        "outliers": int((~law.used).sum()),
        "residual_sd": law.fit.deviation,
        "lowest_degC": law.span[0],
        "highest_degC": law.span[1],
        "fades": law.onset is not None if _spans_enough(law) else None,
        "onset_degC": interval(law.onset),
        "drop_percent": interval(law.drop, 100) if _spans_enough(law) else None,
        "level_mu": interval(law.fade_parameter(LEVEL)),
        "rise_percent_per_100_K": interval(law.fade_parameter(RISE), 100),
        "depth_percent": interval(law.fade_parameter(DEPTH), 100),
        "midpoint_degC": interval(law.fade_parameter(MIDPOINT)),
        "width_K": interval(law.fade_parameter(WIDTH)),
        "pressure_exponent": interval(law.exponent("pressure")),
        "speed_exponent": interval(law.exponent("speed")),
        "band": [
            {"temperature_degC": at, "mu": value, "low": value - half, "high": value + half}
            for at, value, half in zip(temperature.tolist(), mu.tolist(), margin.tolist(), strict=True)
        ],
        "remarks": [text_of(remark) for remark in remarks],
    }


def _facts(law: FrictionLaw) -> Iterator[Fact]:
    if _spans_enough(law):
        rival = min(
            (curve for curve in law.fits if curve is not law.curve), key=lambda c: law.fits[c].criterion
        )
        lead = law.fits[rival].criterion - law.fit.criterion
        yield Fact(
            "Best curve", _NAMES[law.curve.name], f"ahead of the {_NAMES[rival.name]} by {lead:.0f} in BIC"
        )
        yield Fact(
            "Fade sets in at", with_margin(law.onset, TEMPERATURE, TEMPERATURE_DIFFERENCE) or "no fade shown"
        )
        if law.curve is not CONSTANT:
            yield Fact("Largest fall of the curve", with_margin(law.drop, PERCENT))
    for label, place, kind, margin_kind in (
        ("Unfaded µ at 100 °C, µ₀", LEVEL, RATIO, RATIO),
        ("Rise per 100 K, r", RISE, PERCENT, PERCENT),
        ("Full depth, d", DEPTH, PERCENT, PERCENT),
        ("Midpoint, Tm", MIDPOINT, TEMPERATURE, TEMPERATURE_DIFFERENCE),
        ("Width, w", WIDTH, TEMPERATURE_DIFFERENCE, TEMPERATURE_DIFFERENCE),
    ):
        if law.curve is FADE:
            yield Fact(
                label, with_margin(law.fade_parameter(place), kind, margin_kind) or "not fixed by the data"
            )
    for name in law.references:
        exponent = law.exponent(name)
        doubling = f"µ changes by {100 * (2**exponent.value - 1):+.1f} % as it doubles" if exponent else ""
        yield Fact(f"Exponent of {name}", with_margin(exponent, RATIO) or "not fixed by the data", doubling)


def _scatter(law: FrictionLaw, y: Floats, label: str) -> list[Series]:
    x, every = law.points.temperature, len(y) // _MOST_DRAWN + 1
    series = [Series(label, x[law.used][::every], y[law.used][::every], Style.POINTS, 0)]
    if not law.used.all():
        series.append(
            Series("Outlier" if label else "", x[~law.used][::every], y[~law.used][::every], Style.RINGS, 7)
        )
    return series


def _curve_chart(law: FrictionLaw, points: str, given: int) -> Chart:
    mu, margin = law.band(law.grid[::2])
    series = [
        Series("95 % band", law.grid[::2], mu - margin, Style.BAND, 1, upper=mu + margin),
        *_scatter(law, law.at_reference, "Measured"),
        Series("Fit", law.grid[::2], mu, colour=1),
    ]
    count = len(law.points.mu)
    caption = f"{count} points{f' of {given}' if count < given else ''}: {points}."
    if law.references:
        caption += f" Each is brought to the test's median {' and '.join(law.references)}."
    return Chart(
        "Fitted curve",
        Scale("Temperature", TEMPERATURE),
        Scale("µ", RATIO, span=(0.9 * float(mu.min()), 1.05 * float(mu.max()))),
        series,
        guides=[Guide("onset", x=law.onset.value)] if law.onset else [],
        caption=caption,
        half_width=True,
    )


def _residual_chart(law: FrictionLaw) -> Chart:
    reach = max(3 * law.fit.deviation, 0.002)
    return Chart(
        "Residuals",
        Scale("Temperature", TEMPERATURE),
        Scale("Measured µ less the fit", RATIO, span=(-reach, reach)),
        _scatter(law, law.residuals, ""),
        guides=[Guide("", y=0.0)],
        caption=f"Standard deviation {law.fit.deviation:.4f}. Outliers set aside: {(~law.used).sum()}.",
        half_width=True,
    )
