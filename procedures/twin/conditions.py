"""The temperature, pressure and speed of a dry lining's test, and how far another test goes beyond them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.friction_law import LEAST_SPREAD, NEAR_TEMPERATURE
from analysis.signal_faults import Flags
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import PRESSURE, TEMPERATURE, VELOCITY, Kind
from labstore.source import Source
from labstore.units import Floats, Quantity
from procedures.j661.studies import DRUM_RADIUS, SPECIMEN_AREA
from procedures.studies.contact import Contact, contact_of

Ranges = Mapping[str, Sequence[float] | None]  # the lowest and the highest, by `Condition.key`

_PASSING = 0.02  # of a test's points: so few beyond the range are a ramp or a ripple, and no condition


@dataclass(frozen=True, eq=False)
class Condition:
    """One value for each point of a test at which mu was read. NaN if the test does not tell."""

    name: str
    key: str
    kind: Kind
    values: Floats

    @property
    def span(self) -> tuple[float, float] | None:
        known = self.values[np.isfinite(self.values)]
        return (float(known.min()), float(known.max())) if len(known) else None

    def beyond(self, fitted: Ranges) -> Flags:
        low, high = fitted.get(self.key) or (-math.inf, math.inf)
        if self.kind is TEMPERATURE:
            low, high = low - NEAR_TEMPERATURE, high + NEAR_TEMPERATURE
        else:
            low, high = low / LEAST_SPREAD, high * LEAST_SPREAD
        return (self.values < low) | (self.values > high)


def dry_contact(source: Source, *, is_j661: bool = False) -> Contact:
    """A Chase machine's specimen and drum are of the standard's sizes."""
    on_chase = is_j661 or math.isclose(source.setup.sliding_radius or 0, DRUM_RADIUS)
    return contact_of(source, DRUM_RADIUS, SPECIMEN_AREA) if on_chase else contact_of(source)


def conditions_of(contact: Contact) -> list[Condition]:
    read = contact.mu > 0
    return [
        Condition("temperature", "temperature_degC", TEMPERATURE, contact.temperature[read]),
        Condition("pressure", "pressure_Pa", PRESSURE, contact.force[read] / (contact.area or math.nan)),
        Condition("sliding_speed", "sliding_speed_m_per_s", VELOCITY, contact.sliding_speed[read]),
    ]


def between(ends: Sequence[float], kind: Kind) -> Phrase:
    return Quantity(ends[0], kind), " to ", Quantity(ends[1], kind)


def excursions(source: Source, fitted: Ranges) -> list[Phrase]:
    try:
        conditions = conditions_of(dry_contact(source))
    except InputError:  # nothing slid under load
        return []
    warnings: list[Phrase] = []
    for condition in conditions:
        beyond, known, met = condition.beyond(fitted), fitted.get(condition.key), condition.span
        if known and met and beyond.mean() > _PASSING:
            warnings.append(
                (
                    f"The simulator extrapolated for {100 * beyond.mean():.0f} % of the time under load: ",
                    (f"the {condition.name.replace('_', ' ')} was ", between(met, condition.kind)),
                    (", and the twin was fitted over ", between(known, condition.kind), "."),
                )
            )
    return warnings
