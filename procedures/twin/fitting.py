"""From an evaluated test to a twin, and the twin's error on a test that it has not seen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analysis.fitted_range import FittedRange
from analysis.robust_fit import Estimate
from labstore.errors import InputError
from labstore.exhibits import Phrase
from procedures.evaluation import Evaluation
from procedures.studies.agreement import Errors
from procedures.studies.contact import Contact
from procedures.twin.conditions import between, conditions_of, dry_contact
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
class Check:
    """The twin's mu along a test's measured temperature, load and speed, against the measured mu."""

    points: int
    errors: Errors  # as shares
    beyond: int  # the points outside the conditions that the twin was fitted to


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

    @cached_property
    def fitted(self) -> FittedRange:
        spans: dict[str, Any] = {one.name: one.span for one in conditions_of(self.contact)}
        return FittedRange.model_construct(**spans)

    @cached_property
    def own_check(self) -> Check:
        return self._check(self.contact)

    def check_against(self, other: Evaluation) -> Check:
        if other.source.sha256 == self.evaluation.source.sha256:
            raise InputError(
                f"{other.source.path}: the twin was fitted to this test. Check it against another."
            )
        return self._check(_contact(other))

    def _check(self, contact: Contact) -> Check:
        lining = lining_with({key: estimate.value for key, estimate in self.friction.items()})
        read = contact.mu > 0
        errors = mu_along(lining, contact)[read] / contact.mu[read] - 1
        beyond = np.any([one.beyond(self.fitted.record()) for one in conditions_of(contact)], axis=0)
        return Check(len(errors), Errors.of(errors), int(beyond.sum()))

    def remarks(self) -> Iterator[Phrase]:
        spans = [between(one.span, one.kind) for one in conditions_of(self.contact) if one.span]
        listed = tuple((", " if place else "", span) for place, span in enumerate(spans))
        yield "It is fitted over ", listed, ". A simulated run that goes beyond is warned of."
        if lacking := [label for key, label in _TERMS.items() if key not in self.friction]:
            yield f"The test did not show these, so the twin has none: {', '.join(lacking)}."
        if ("pressure_exponent" in self.friction) != ("speed_exponent" in self.friction):
            yield "If pressure and speed were changed together, the one exponent stands for both."
        if (depth := self.friction.get("fade_depth")) and depth.margin > depth.value / 2:
            yield "The test saw only the start of the fade, so its full depth is not fixed."
        if (rms := self.own_check.errors.rms) > POOR_FIT:
            yield f"The law suits this specimen poorly: the twin misses its own test by {100 * rms:.0f} %."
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
    contact = dry_contact(source, is_j661=evaluation.procedure == "j661")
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
