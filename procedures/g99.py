"""Pin on disc in the manner of ASTM G99: steady sliding, and the wear volume of pin and disc apart."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import Chapter, Fact, Facts, Phrase, Scale, Table
from labstore.kinds import DISTANCE, FORCE, LENGTH, MASS, ROTATION, TIME, VELOCITY, VOLUME, Kind, Shown
from labstore.source import Source
from labstore.units import Quantity
from procedures import scars
from procedures.drag import evaluate_drag
from procedures.findings import Deviation, Findings, Study
from procedures.parameters import Parameters, Standing, amount
from procedures.procedure import Plan, Procedure
from procedures.steps.base import Step
from procedures.steps.conditions import Elapsed
from procedures.steps.friction import Drag
from procedures.steps.groups import Section
from procedures.steps.measure import Measure
from procedures.steps.setpoints import Set
from procedures.studies.common import known, known_quantity

DENSITY = Kind("density", "kg/m^3", Shown("g/cm³"), Shown("lb/in³"))
WEAR_RATE = Kind("specific wear rate", "m^3/(N*m)", Shown("mm³/(N·m)"), Shown("in³/(lbf·in)"))
ROUGH_FORMULA = 0.05  # the share by which a scar's formula may miss the exact geometry without a warning
DISAGREEMENT = 2.0  # the factor between the volumes by scar and by mass that is warned of
LEAST_WEIGHED = 1e-6  # kg; ten digits of the usual balance

METHOD = (
    "The pin's wear volume is π d⁴ / (64 r), which holds where the disc does not wear. The disc's is "
    "π R w³ / (6 r), which holds where the pin does not. d is the scar's diameter, r the radius of the pin's "
    "end, w the track's width and R its radius. Where no scar was measured, the volume is the mass lost over "
    "the density. The specific wear rate is the volume over the mean load and the distance."
)


class G99Parameters(Parameters):
    load = amount("10 N", "Load")
    sliding_speed = amount("0.1 m/s", "Sliding speed")
    distance = amount("1000 m", "Sliding distance", kind=DISTANCE)
    track_radius = amount("16 mm", "Radius of the track")
    distance_tolerance = amount("2 %", "Tolerance on the distance", Standing.OWN)


def _masses(when: str) -> list[Step]:
    return [
        Measure(f"{part}_mass_{when}", f"Mass of the {part}, to 0.1 mg", unit="g") for part in ("pin", "disc")
    ]


def schedule(p: G99Parameters) -> Sequence[Step]:
    for name in ("sliding_speed", "distance", "track_radius"):
        if not p.values[name].value:
            raise InputError(f"parameter {name}: it must be above zero.")
    speed = Quantity(p.sliding_speed.value / p.track_radius.value, ROTATION)
    duration = Quantity(p.distance.value / p.sliding_speed.value, TIME)
    scars_left = [
        Measure("pin_scar_diameter", "Diameter of the flat worn on the pin (0 if there is none)", unit="mm"),
        Measure("track_width", "Width of the groove worn in the disc (0 if there is none)", unit="mm"),
    ]
    return [
        Section(
            "start", Measure("pin_end_radius", "Radius of the pin's end", unit="mm"), *_masses("initial")
        ),
        Section("sliding", Drag(load=p.load, speed=speed, until=Elapsed(duration)), Set(speed="0 rpm")),
        Section("end", *_masses("final"), *scars_left),
    ]


@dataclass(frozen=True)
class PartWear:
    """In SI. What was not measured is NaN."""

    name: str
    scar: float  # its diameter on the pin, or the track's width on the disc
    by_scar: float
    by_exact_geometry: float
    mass_loss: float
    by_mass: float

    @property
    def volume(self) -> float:
        return self.by_mass if math.isnan(self.by_scar) else self.by_scar


def _measured(source: Source, name: str, kind: Kind) -> float:
    values = source.measured(name, kind)
    if any(value < 0 for value in values):
        raise InputError(f"{source.path}: the measurement {name} is negative. Correct it.")
    return fmean(values) if values else math.nan


def wear_of(source: Source) -> list[PartWear]:
    end = _measured(source, "pin_end_radius", LENGTH) or math.nan
    track = source.setup.sliding_radius or math.nan
    scar, width = (_measured(source, name, LENGTH) for name in ("pin_scar_diameter", "track_width"))
    # A scar wider than the ball has no volume by these formulas. It is warned of.
    d, w = (math.nan if size > 2 * end else size for size in (scar, width))
    by_scar = {
        "pin": (scar, scars.pin_volume(d, end), scars.exact_pin_volume(d, end)),
        "disc": (width, scars.disc_volume(w, end, track), scars.exact_disc_volume(w, end, track)),
    }
    parts = []
    for name, (size, by_formula, exact) in by_scar.items():
        volumes = (0.0, 0.0) if size == 0 else (by_formula, exact)  # no scar needs no radius
        before, after = (_measured(source, f"{name}_mass_{when}", MASS) for when in ("initial", "final"))
        lost, density = round(before - after, 13), _measured(source, f"{name}_density", DENSITY) or math.nan
        parts.append(PartWear(name, size, *volumes, lost, lost / density))
    return parts


def _warnings(parts: Sequence[PartWear]) -> Iterator[Phrase]:
    if all(part.by_scar > 0 for part in parts):
        yield "Both parts show wear. Each formula assumes that only its own part wore, so both overstate."
    for part in parts:
        if math.isnan(part.by_scar) and not math.isnan(part.scar):
            also = ", and sliding_radius" if part.name == "disc" else ""
            yield (
                f"The scar on the {part.name} gives no volume. "
                f"That needs pin_end_radius, at least half the scar's size{also}."
            )
        elif math.isnan(part.volume):
            yield f"The {part.name}'s wear volume needs its scar, or both its masses and its density."
        if part.by_scar < (1 - ROUGH_FORMULA) * part.by_exact_geometry:
            exact = Quantity(part.by_exact_geometry, VOLUME)
            yield (
                f"The scar on the {part.name} is too large for its formula. The exact geometry gives ",
                exact,
                ".",
            )
        smaller, larger = sorted((part.by_scar, part.by_mass))
        if part.mass_loss >= LEAST_WEIGHED and larger > DISAGREEMENT * smaller:
            yield f"The {part.name}'s volumes by scar and by mass disagree. Check both, and their units."
        if part.mass_loss < 0:
            yield (
                f"The {part.name} gained ",
                Quantity(-part.mass_loss, MASS, 4),
                ", as by transfer or oxidation.",
            )


def _wear_study(source: Source, parts: Sequence[PartWear], sliding: Findings) -> Study:
    load, distance, duration = (
        sliding.results[key] or math.nan for key in ("normal_force_N", "distance_m", "duration_s")
    )
    results: dict[str, Any] = {"sliding_speed_m_per_s": known(distance / duration)}
    for part in parts:
        results[part.name] = {
            "volume_m3": known(part.volume),
            "volume_by_scar_m3": known(part.by_scar),
            "volume_by_exact_geometry_m3": known(part.by_exact_geometry),
            "volume_by_mass_m3": known(part.by_mass),
            "mass_loss_kg": known(part.mass_loss),
            "specific_rate_m3_per_Nm": known(part.volume / (load * distance)),
        }
    columns = [Scale("Part"), Scale("Scar", LENGTH), Scale("By scar", VOLUME), Scale("Mass lost", MASS, 4)]
    columns += [Scale("By mass", VOLUME), Scale("Specific wear rate", WEAR_RATE)]
    rows = [
        (p.name.capitalize(), p.scar, p.by_scar, p.mass_loss, p.by_mass, p.volume / (load * distance))
        for p in parts
    ]
    conditions = [
        Fact("Mean load", known_quantity(load, FORCE)),
        Fact("Mean sliding speed", known_quantity(distance / duration, VELOCITY)),
        Fact("Distance", known_quantity(distance, DISTANCE)),
        Fact("Radius of the track", known_quantity(source.setup.sliding_radius or math.nan, LENGTH)),
        Fact("Radius of the pin's end", known_quantity(_measured(source, "pin_end_radius", LENGTH), LENGTH)),
    ]
    chapter = Chapter("Wear of pin and disc", [Table("", columns, rows), Facts("Conditions", conditions)])
    return Study(results, [chapter], list(_warnings(parts)), method=[METHOD])


def _distance_deviations(p: G99Parameters, sliding: Findings) -> Iterator[Deviation]:
    """The audit of speed is in turns, so only this shows a track that is not where the schedule has it."""
    slid = sliding.results["distance_m"]
    if sliding.audited and slid and abs(slid / p.distance.value - 1) > p.distance_tolerance.value:
        measured = Quantity(slid, DISTANCE)
        message = ("The distance was ", measured, ", where the schedule has ", p.distance, ".")
        yield Deviation("distance", message, "sliding", None, p.distance, measured)


def evaluate_g99(source: Source, plan: Plan[G99Parameters]) -> Findings:
    p = plan.parameters
    was_stated = plan.was_meant_for(source) or "track_radius" in source.setup.parameters
    if was_stated and not source.setup.sliding_radius:
        source = replace(
            source, setup=source.setup.model_copy(update={"sliding_radius": p.track_radius.value})
        )
    sliding, parts = evaluate_drag(source, plan), wear_of(source)
    volumes = [Fact(f"{part.name.capitalize()} wear", known_quantity(part.volume, VOLUME)) for part in parts]
    deviations = [*sliding.deviations, *_distance_deviations(p, sliding)]
    findings = replace(sliding, headline=[*volumes, *sliding.headline], deviations=deviations, chapters=[])
    return findings.joined_by(_wear_study(source, parts, sliding), Study({}, sliding.chapters))


G99 = Procedure(
    name="g99",
    title="Pin-on-disc test, G99-style",
    parameters=G99Parameters,
    schedule=schedule,
    evaluate=evaluate_g99,
    standing=(
        "ASTM G99 leaves the conditions to the lab. The formulas for wear volume have not been checked "
        "against a copy of it."
    ),
)
