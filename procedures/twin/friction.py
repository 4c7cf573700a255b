"""Fitting the simulator's own law of friction to all that a specimen went through."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from analysis.fade_curves import FADE
from analysis.friction_law import FrictionLaw, Points, fit_friction_law
from analysis.least_squares import solve
from analysis.robust_fit import Estimate, Fit, independent_points, jackknife_margins
from labstore.units import Floats
from procedures.studies.contact import Contact
from rig.sim.lining import REFERENCE_PRESSURE, REFERENCE_SPEED, Lining, LiningState

_FEWEST_INDEPENDENT = 40
_ROBUST_SCALE = 0.01  # of mu


class Term(NamedTuple):
    start: float
    low: float
    high: float
    loosest: float | None = None  # a term with a wider margin than this is left out; None is never left out


def mu_along(lining: Lining, contact: Contact) -> Floats:
    """What a new specimen of `lining` would show under the measured temperature, load and speed."""
    state, history = LiningState(lining, contact.area or 1.0), contact.history
    steps = np.maximum(np.diff(contact.time, prepend=contact.time[0]), 1e-9)
    force = contact.force if contact.area else np.full(len(steps), REFERENCE_PRESSURE)
    speed = np.nan_to_num(contact.sliding_speed, nan=REFERENCE_SPEED)
    power = np.nan_to_num(history.energy) / steps
    mu = []
    # Fade follows a rise at once, but lags a fall, and so feels the mean temperature of the step.
    change = np.diff(contact.temperature, prepend=contact.temperature[0])
    felt = contact.temperature - np.minimum(change, 0) / 2
    rows = np.column_stack([steps, felt, power, contact.temperature, force, speed])
    for step, heat, work, temperature, load, pace in rows.tolist():
        state.advance(step, heat, work)
        mu.append(state.mu(temperature, load, pace))
    return np.array(mu)


def lining_with(values: Mapping[str, float]) -> Lining:
    return Lining.model_validate({"name": "", "mu": 1}).model_copy(update=values)


def fit_friction(contact: Contact) -> dict[str, Estimate] | None:
    """The terms of the law that this test fixes, by their keys in a material file.

    Every term that the test could show is tried. The least certain goes, until all that stay are certain.
    """
    logged = {"pressure": contact.force, "speed": contact.sliding_speed}
    law = fit_friction_law(Points(contact.temperature, contact.mu, logged))
    if law is None:
        return None
    terms, steady = _candidates(law, contact), np.isfinite(contact.mu)
    measured = contact.mu[steady]
    size = float(np.median(measured))

    def model(parameters: Floats) -> Floats:
        return mu_along(lining_with(dict(zip(terms, parameters.tolist(), strict=True))), contact)[steady]

    while True:
        start, low, high = np.array([term[:3] for term in terms.values()]).T
        found = solve(model, measured, start, (low, high), _ROBUST_SCALE * size)
        if found is None:
            return None
        independent = max(independent_points(measured - model(found), len(found)), _FEWEST_INDEPENDENT)
        fit = Fit.at(model, measured, found, independent, least=1e-3 * size)
        estimates = {key: fit.estimate(place) for place, key in enumerate(terms)}
        doubts = {
            key: estimates[key].margin / min(abs(estimates[key].value) + 1e-12, term.loosest)
            for key, term in terms.items()
            if term.loosest
        }
        worst = max(doubts, key=doubts.__getitem__, default=None)
        if worst is None or doubts[worst] < 1:
            spreads = jackknife_margins(model, measured, found).tolist()
            return {
                key: Estimate(estimate.value, max(estimate.margin, spread))
                for (key, estimate), spread in zip(estimates.items(), spreads, strict=True)
            }
        terms = {
            key: term._replace(start=estimates[key].value) for key, term in terms.items() if key != worst
        }


def _candidates(law: FrictionLaw, contact: Contact) -> dict[str, Term]:
    low, high = law.span
    terms = {"mu": Term(float(np.median(law.points.mu)), 0.005, 2.0)}
    if len(law.fits) > 1:
        terms["rise_per_100_K"] = Term(0.0, -0.3, 0.3, 0.1)
    if law.onset:
        shape = law.fit.parameters[2:5] if law.curve is FADE else (0.4, high, (high - low) / 8)
        terms |= {
            "fade_depth": Term(shape[0], 0.01, 0.95),
            "fade_temperature": Term(shape[1], low, high + 200),
            "fade_width": Term(shape[2], 2.0, 200.0),
            "green_fade_shift": Term(10.0, 0.0, 200.0, 30.0),
            "recovery_time": Term(20.0, 0.1, 1000.0, 100.0),
        }
    if contact.area and np.nansum(contact.energy) > 0:
        terms["unbedded_loss"] = Term(0.05, 0.0, 0.6, 0.05)
    if contact.area and "pressure" in law.references:
        terms["pressure_exponent"] = Term(0.0, -1.0, 1.0, 0.05)
    if "speed" in law.references:
        terms["speed_exponent"] = Term(0.0, -1.0, 1.0, 0.05)
    return terms
