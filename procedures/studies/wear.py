"""Wear by thickness, mass and volume, for each unit of energy and distance, and the life that it implies."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from analysis.models.kinds import DENSITY, SPECIFIC_WEAR_RATE, WEAR_PER_ENERGY
from analysis.wear_law import WearLaw, fit_wear_law, mean_temperature
from labstore import kinds
from labstore.exhibits import Chapter, Exhibit, Fact, Facts, Phrase, Scale, Table
from labstore.kinds import Kind, Shown
from labstore.source import Source
from labstore.units import Floats, Quantity
from procedures.findings import Study
from procedures.studies.common import known, known_quantity, never_fatal
from procedures.studies.prediction import Prediction, prediction_of

WORK = Kind("friction work", "J", Shown("MJ"), Shown("hp·hour"))
MASS_PER_ENERGY = Kind("mass per energy", "kg/J", Shown("g/MJ"), Shown("g/(hp·hour)"))
DEPTH_PER_ENERGY = Kind("depth per energy", "m/J", Shown("µm/MJ"), Shown("in/(hp·hour)"))
DEPTH_PER_DISTANCE = Kind("depth per distance", "m/m", Shown("µm/km"), Shown("in/mile"))
TRAVEL = Kind("distance slid", "m", Shown("km"), Shown("mile"))

METHOD = (
    "Wear is divided by the friction work, by the distance slid, and by load times distance (Archard). The "
    "volume is the one measured, else the thickness lost times the area, else the mass lost over the "
    "density. Life is a straight-line projection of this test's own duty, and no forecast of service."
)


@dataclass(frozen=True, eq=False)
class Duty:
    """What a lining went through, with one row for each application or sample."""

    energy: Floats
    temperature: Floats | None = None
    distance: Floats | None = None
    force: Floats | None = None  # the normal force, summed over the faces

    @property
    def work(self) -> float:
        return float(np.nansum(self.energy))

    @property
    def travel(self) -> float | None:
        return None if self.distance is None else float(np.nansum(self.distance))

    @property
    def load_times_travel(self) -> float | None:
        if self.distance is None or self.force is None:
            return None
        return float(np.nansum(self.force * self.distance))

    @property
    def mean_temperature(self) -> float | None:
        return None if self.temperature is None else known(mean_temperature(self.energy, self.temperature))


@dataclass(frozen=True, eq=False)
class WearReading:
    """Losses, which are negative for swelling. Thickness is that of one face; mass and volume are of all."""

    name: str
    duty: Duty
    thickness: float | None = None
    mass: float | None = None
    volume: float | None = None

    @property
    def was_measured(self) -> bool:
        return any(loss is not None for loss in (self.thickness, self.mass, self.volume))

    @property
    def has_swollen(self) -> bool:
        return any(loss is not None and loss < 0 for loss in (self.thickness, self.volume))

    def worn_volume(self, area: float | None, density: float | None) -> float | None:
        """A thickness that grew says nothing of what was worn off, so only the mass can then."""
        if self.volume is not None and self.volume >= 0:
            return self.volume
        if self.thickness is not None and self.thickness >= 0 and area:
            return self.thickness * area
        return self.mass / density if self.mass is not None and self.mass >= 0 and density else None


def measured_loss(source: Source, name: str, kind: Kind) -> float | None:
    """The mean of the `_initial` measurements of that name, less the mean of the `_final` ones."""
    before, after = (source.measured(f"{name}_{when}", kind) for when in ("initial", "final"))
    return round(fmean(before) - fmean(after), 12) if before and after else None


@never_fatal("wear", "Wear")
def wear(
    source: Source,
    whole: WearReading,
    parts: Sequence[WearReading] = (),
    *,
    area: float | None = None,
    initial_thickness: float | None = None,
) -> Study:
    """`area` is that of all the rubbing faces. `parts` are stretches with readings of their own."""
    given = prediction_of(source.setup)
    area = area or given.contact_area
    parts = [part for part in parts if part.was_measured]
    if not whole.was_measured and not parts:
        return Study({"wear": None})
    law = _law(parts, area, given.density)
    usable = given.usable_thickness or initial_thickness
    results: dict[str, Any] = _results(whole, area, given, usable) | {
        "per_energy_at_100_degC_m3_per_J": law.rate if law and (area or parts[0].thickness is None) else None,
        "doubling_K": law.doubling if law else None,
        "parts": [_part(part, area, given.density) for part in parts],
    }
    exhibits: list[Exhibit] = [
        Facts("Rates", [fact for fact in _facts(results, given, usable) if fact.value])
    ]
    if parts:
        exhibits.append(_table(results["parts"], law))
    warnings = list(_warnings(whole, parts))
    return Study({"wear": results}, [Chapter("Wear", exhibits)], warnings, method=[METHOD])


def _per(loss: float | None, duty: float | None) -> float | None:
    return loss / duty if loss is not None and loss >= 0 and duty else None


def _law(parts: Sequence[WearReading], area: float | None, density: float | None) -> WearLaw | None:
    """Without an area, thickness still shows how wear depends on temperature."""
    worn = [(part.worn_volume(area or 1.0, density if area else None), part.duty) for part in parts]
    usable = [
        (loss, (d.energy, d.temperature))
        for loss, d in worn
        if loss is not None and d.temperature is not None
    ]
    return fit_wear_law(np.array([loss for loss, _ in usable]), [duty for _, duty in usable])


def _results(
    whole: WearReading, area: float | None, given: Prediction, usable: float | None
) -> dict[str, Any]:
    duty, volume = whole.duty, whole.worn_volume(area, given.density)
    specific = _per(volume, duty.load_times_travel)
    depth = whole.thickness if whole.thickness is not None else _per(volume, area)
    tests = usable / depth if usable and depth and depth > 0 else None
    by_size = whole.worn_volume(area, None)
    return {
        "swelling": whole.has_swollen,
        "thickness_loss_m": whole.thickness,
        "mass_loss_kg": whole.mass,
        "volume_m3": volume,
        "energy_J": duty.work or None,
        "distance_m": duty.travel,
        "volume_per_energy_m3_per_J": _per(volume, duty.work),
        "mass_per_energy_kg_per_J": _per(whole.mass, duty.work),
        "thickness_per_energy_m_per_J": _per(whole.thickness, duty.work),
        "volume_per_distance_m3_per_m": _per(volume, duty.travel),
        "thickness_per_distance_m_per_m": _per(whole.thickness, duty.travel),
        "specific_rate_m3_per_Nm": specific,
        "archard_coefficient": specific * given.hardness if specific is not None and given.hardness else None,
        "apparent_density_kg_per_m3": _per(whole.mass, by_size),
        "life_tests": tests,
        "life_energy_J": tests * duty.work if tests and duty.work else None,
        "life_distance_m": tests * duty.travel if tests and duty.travel else None,
    }


def _part(part: WearReading, area: float | None, density: float | None) -> dict[str, Any]:
    return {
        "name": part.name,
        "swelling": part.has_swollen,
        "thickness_loss_m": part.thickness,
        "energy_J": part.duty.work,
        "temperature_degC": part.duty.mean_temperature,
        "thickness_per_energy_m_per_J": _per(part.thickness, part.duty.work),
        "volume_per_energy_m3_per_J": _per(part.worn_volume(area, density), part.duty.work),
    }


def _facts(results: dict[str, Any], given: Prediction, usable: float | None) -> Iterator[Fact]:
    def listed(*wanted: tuple[str, Kind]) -> Phrase:
        values = [Quantity(results[key], kind) for key, kind in wanted if results[key] is not None]
        return tuple((";  " if place else "", value) for place, value in enumerate(values))

    if results["swelling"] and results["thickness_loss_m"]:
        yield Fact(
            "Swelling", Quantity(-results["thickness_loss_m"], kinds.LENGTH), "so no rate by thickness"
        )
    yield Fact("Friction work and distance", listed(("energy_J", WORK), ("distance_m", TRAVEL)))
    yield Fact("Volume worn", known_quantity(results["volume_m3"], kinds.VOLUME))
    yield Fact(
        "Wear per energy",
        listed(
            ("volume_per_energy_m3_per_J", WEAR_PER_ENERGY),
            ("mass_per_energy_kg_per_J", MASS_PER_ENERGY),
            ("thickness_per_energy_m_per_J", DEPTH_PER_ENERGY),
        ),
    )
    yield Fact(
        "Wear per distance", known_quantity(results["thickness_per_distance_m_per_m"], DEPTH_PER_DISTANCE)
    )
    archard = results["archard_coefficient"]
    yield Fact(
        "Specific wear rate",
        known_quantity(results["specific_rate_m3_per_Nm"], SPECIFIC_WEAR_RATE),
        "times the hardness, it is Archard's coefficient"
        if archard is None
        else f"Archard's coefficient {archard:.3g}",
    )
    yield Fact(
        "Apparent density",
        known_quantity(results["apparent_density_kg_per_m3"], DENSITY),
        "mass lost over volume lost",
    )
    if usable and results["life_tests"]:
        end = "usable" if given.usable_thickness else "whole"
        life = listed(("life_energy_J", WORK), ("life_distance_m", TRAVEL))
        remark = (f"until the {end} thickness of ", Quantity(usable, kinds.LENGTH), " is gone")
        yield Fact(
            "Projected life", (f"{results['life_tests']:.1f} such tests", ";  " if life else "", life), remark
        )


def _table(parts: Sequence[dict[str, Any]], law: WearLaw | None) -> Table:
    by_volume = any(part["volume_per_energy_m3_per_J"] is not None for part in parts)
    key, kind = (
        ("volume_per_energy_m3_per_J", WEAR_PER_ENERGY)
        if by_volume
        else ("thickness_per_energy_m_per_J", DEPTH_PER_ENERGY)
    )
    columns = [
        Scale("Stretch"),
        Scale("Work", WORK),
        Scale("Mean temperature", kinds.TEMPERATURE),
        Scale("Thickness lost", kinds.LENGTH),
        Scale("Wear", kind),
    ]
    rows = [
        [
            p["name"],
            p["energy_J"],
            p["temperature_degC"],
            p["thickness_loss_m"],
            "swelling" if p["swelling"] else p[key],
        ]
        for p in parts
    ]
    caption: Phrase = "These readings do not show how wear depends on temperature."
    if law and math.isfinite(law.doubling):
        doubling = Quantity(law.doubling, kinds.TEMPERATURE_DIFFERENCE, 0)
        caption = ("Wear doubles with about every ", doubling, f", by a fit to these {len(parts)} readings.")
    return Table(
        "Through the test",
        columns,
        rows,
        (caption, " A gauge that is read hot also shows thermal expansion."),
    )


def _warnings(whole: WearReading, parts: Sequence[WearReading]) -> Iterator[Phrase]:
    if whole.has_swollen:
        yield "The lining swelled by more than it wore, so its size gives no wear rate and no life."
    elif swollen := [part.name for part in parts if part.has_swollen]:
        yield f"The lining swelled in part of the test ({'; '.join(swollen)})."
    if whole.mass is not None and whole.mass < 0:
        yield "The lining gained mass, as by taking up metal or fluid, so its mass gives no wear rate."
