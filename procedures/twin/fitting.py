"""From an evaluated test to a twin, and the twin's error on a test that it has not seen."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.robust_fit import Estimate
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import TEMPERATURE
from labstore.units import Quantity
from procedures.evaluation import Evaluation
from procedures.j661.studies import DRUM_RADIUS, SPECIMEN_AREA
from procedures.studies.contact import Contact, contact_of
from procedures.twin.friction import fit_friction, lining_with, mu_along
from procedures.twin.thermal import ThermalFit, fit_thermal

POOR_FIT = 0.05  # RMS, as a share of mu
_TERMS = {
    "fade_depth": "fade",
    "recovery_time": "slow recovery",
    "green_fade_shift": "earlier fade when new",
    "unbedded_loss": "bedding",
    "pressure_exponent": "effect of pressure",
    "speed_exponent": "effect of speed",
}


@dataclass(frozen=True)
class Error:
    """Of the twin's mu along a test's measured temperature, load and speed, as shares of the measured mu."""

    points: int
    bias: float
    rms: float
    largest: float
    beyond: int  # the points that were hotter or colder than any that the twin was fitted to


@dataclass(frozen=True, eq=False)
class Twin:
    evaluation: Evaluation
    contact: Contact
    friction: Mapping[str, Estimate]
    wear: Mapping[str, float]
    thermal: ThermalFit | None

    @property
    def name(self) -> str:
        source = self.evaluation.source
        return f"Twin of {source.setup.specimen.name or source.path.name}"

    @property
    def span(self) -> tuple[float, float]:
        temperature = self.contact.temperature[np.isfinite(self.contact.mu)]
        return float(temperature.min()), float(temperature.max())

    @property
    def own_error(self) -> Error:
        return self._error(self.contact)

    def error_on(self, other: Evaluation) -> Error:
        if other.source.sha256 == self.evaluation.source.sha256:
            raise InputError(
                f"{other.source.path}: the twin was fitted to this test. Check it against another."
            )
        return self._error(_contact(other))

    def _error(self, contact: Contact) -> Error:
        lining = lining_with({key: estimate.value for key, estimate in self.friction.items()})
        steady = contact.mu > 0
        errors = mu_along(lining, contact)[steady] / contact.mu[steady] - 1
        temperature = contact.temperature[steady]
        beyond = (temperature < self.span[0] - 10) | (temperature > self.span[1] + 10)
        rms, largest = np.sqrt(np.mean(errors**2)), errors[np.abs(errors).argmax()]
        return Error(len(errors), float(errors.mean()), float(rms), float(largest), int(beyond.sum()))

    def remarks(self) -> Iterator[Phrase]:
        low, high = (Quantity(end, TEMPERATURE) for end in self.span)
        yield "It is fitted from ", low, " to ", high, ". Beyond that, the simulator extrapolates."
        if lacking := [label for key, label in _TERMS.items() if key not in self.friction]:
            yield f"The test did not show these, so the twin has none: {', '.join(lacking)}."
        if ("pressure_exponent" in self.friction) != ("speed_exponent" in self.friction):
            yield "If pressure and speed were changed together, the one exponent stands for both."
        if (depth := self.friction.get("fade_depth")) and depth.margin > depth.value / 2:
            yield "The test saw only the start of the fade, so its full depth is not fixed."
        if (rms := self.own_error.rms) > POOR_FIT:
            yield f"The simulator's law suits this specimen poorly: it misses its own test by {rms:.0%}."
        if not self.wear:
            yield "No wear rate is known, so a simulated test gives no wear."
        if self.thermal is None:
            yield "The test does not fix the machine's heat balance, so the simulator keeps its own."
        elif self.thermal.machine == "dyno":
            yield "The cooling is that of this test, and stands for the air being on."


def fit_twin(evaluation: Evaluation) -> Twin:
    contact = _contact(evaluation)
    friction = fit_friction(contact)
    if friction is None:
        raise InputError(
            f"{evaluation.source.path}: the law of friction could not be fitted. Use a longer test."
        )
    return Twin(evaluation, contact, friction, _wear(evaluation), fit_thermal(evaluation, contact))


def _contact(evaluation: Evaluation) -> Contact:
    source = evaluation.source
    if "engagements" in evaluation.results:
        raise InputError(f"{source.path}: a twin is of a dry lining, and this is a wet-clutch test.")
    on_chase = evaluation.procedure == "j661" or math.isclose(source.setup.sliding_radius or 0, DRUM_RADIUS)
    contact = contact_of(source, DRUM_RADIUS, SPECIMEN_AREA) if on_chase else contact_of(source)
    if np.isnan(contact.temperature).any():
        raise InputError(f"{source.path}: a twin needs the temperature. Name its column in a setup file.")
    if not (contact.mu > 0).any():
        raise InputError(
            f"{source.path}: there is no friction under load. Check the columns and their signs."
        )
    return contact


def _wear(evaluation: Evaluation) -> dict[str, float]:
    found = evaluation.results.get("wear") or {}
    at_reference = found.get("per_energy_at_100_degC_m3_per_J")
    figures = {
        "wear_per_energy": at_reference or found.get("volume_per_energy_m3_per_J"),
        "wear_doubling": found.get("doubling_K") if at_reference else None,
        "density": found.get("apparent_density_kg_per_m3"),
    }
    return {key: value for key, value in figures.items() if value} if figures["wear_per_energy"] else {}
