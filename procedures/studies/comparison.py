"""Model against measurement: torque, stop time, temperature and wear, each with a verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.heat_balance import HEAT_CAPACITY
from analysis.models.brakes import Brake, SelfLockingError, brake_from
from analysis.models.heat import heated, temperature_rise
from analysis.models.materials import find_material
from analysis.signal_faults import Flags
from analysis.wear_law import WearLaw
from labstore.exhibits import Chapter, Exhibit, Fact, Note, Phrase, Scale, Table, text_of
from labstore.kinds import COUNT, FORCE, TEMPERATURE, TIME, TORQUE, VOLUME, Kind
from labstore.source import Source
from labstore.units import Floats, Quantity
from procedures.findings import Study
from procedures.studies.agreement import COLUMNS, Agreement
from procedures.studies.applications import Applications
from procedures.studies.basis import Basis, NoBasisError, basis_for
from procedures.studies.common import never_fatal
from procedures.studies.contact import ambient_of, brake_of
from procedures.studies.prediction import Prediction, prediction_of
from procedures.studies.wear import WearReading

_THEORIES = {"uniform_wear": "Uniform wear", "uniform_pressure": "Uniform pressure"}
_LEAST_RISE = 5.0  # K, for a section to fix the heat capacity
_NO_VOLUME = (
    "Wear was not compared with the model, since no worn volume is known. It takes a loss of thickness with "
    "the contact_area, or of mass with the density."
)
_CAPTION = (
    "An error is the prediction less the measurement. A quantity agrees when its RMS error is within the "
    "tolerance, which no standard sets. This judges the model, not the specimen."
)


@never_fatal("comparison", "The comparison with the model")
def model_against_measurement(
    source: Source,
    applications: Applications,
    *,
    default_section: str | None = None,
    noun: str = "stop",
    wear: Sequence[WearReading] = (),
    area: float | None = None,
    others: Sequence[Agreement] = (),
    scope: str = "",
) -> Study:
    """`others` are comparisons that only the procedure can make. `scope` says what it left out."""
    given = prediction_of(source.setup)
    brake = None if applications.is_sliding else brake_of(source)
    warnings = _beyond_the_material(source, brake, applications)
    agreements: list[Agreement] = []
    basis, beyond = None, 0
    try:
        if brake or applications.is_sliding:
            basis = basis_for(source, given, applications, default_section, noun)
        elif given.names_mu:
            raise NoBasisError("the setup file has no [brake].")
        if basis:
            beyond = int((~basis.learned & ~basis.covered).sum())
            # A comparison that nobody asked for keeps to the conditions that its mu is known for.
            judged = ~basis.learned & (basis.covered | given.names_mu)
            agreements += _Comparer(source, given, brake, applications, basis, judged, noun).agreements()
    except (NoBasisError, SelfLockingError) as error:
        warnings.append(f"The prediction could not be made: {error}")
    if not any(one.count for one in agreements):
        if basis and given.names_mu:
            warnings.append(f"The prediction could not be judged: no other {noun} has a measured µ.")
        basis, beyond = None, 0
    worn = list(_wear(given, wear, area))
    if given.wear_per_energy and not worn:
        warnings.append(_NO_VOLUME)
    agreements = [one for one in (*agreements, *others, *worn) if one.count]
    if not agreements:
        lack = "a predicted µ" if brake or applications.is_sliding else "the brake's geometry"
        return Study(
            {"comparison": None},
            warnings=warnings,
            method=[f"The test was not compared with a model, since the setup does not give {lack}."],
        )

    failed = [one.name.lower() for one in agreements if not one.holds]
    remarks = [*_remarks(basis, beyond, given, noun), *([scope] if basis and scope else [])]
    remarks += [one.basis for one in agreements if one.basis]
    results = {
        "verdict": "fail" if failed else "pass",
        "mu_from": basis.kind if basis else None,
        "beyond_basis": beyond,
        "remarks": [text_of(remark) for remark in remarks],
        **{one.name.lower().replace(" ", "_"): one.results() for one in agreements},
    }
    exhibits: list[Exhibit] = [
        Table("", COLUMNS, [row for one in agreements for row in one.rows()], _CAPTION),
        Note("", [tuple((remark, " ") for remark in remarks)]),
        *(chart for one in agreements if one.count > 1 for chart in one.charts()),
    ]
    summary = []
    if given.asks_for_comparison:
        summary.append(Fact("Model", f"disagrees in {', '.join(failed)}" if failed else "agrees"))
        if failed:
            warnings.append(f"The model disagrees with the measured {' and '.join(failed)}.")
        if beyond and given.names_mu:
            warnings.append(f"The prediction's µ is not known for the conditions of {_some(beyond, noun)}.")
    return Study({"comparison": results}, [Chapter("Model against measurement", exhibits)], warnings, summary)


@dataclass(frozen=True, eq=False)
class _Comparer:
    source: Source
    given: Prediction
    brake: Brake | None
    rows: Applications
    basis: Basis
    judged: Flags
    noun: str

    def agreements(self) -> Iterator[Agreement]:
        rows, inertia = self.rows, self.source.setup.inertia
        mu = np.where(self.judged, self.basis.mu, np.nan)
        if self.brake is None:
            yield self._agreement("Friction force", FORCE, rows.torque, mu * rows.force)
            return
        torque = self.brake.torque(mu, rows.force)
        label, rivals = self._theories(mu)
        yield replace(self._agreement("Torque", TORQUE, rows.torque, torque), label=label, rivals=rivals)
        if inertia and rows.initial_speed is not None:
            final_speed = 0.0 if rows.final_speed is None else np.abs(rows.final_speed)
            slowing = np.abs(rows.initial_speed) - final_speed
            # A drag is held at its speed by the motor, and has no stop time.
            momentum = np.where(slowing > 0.1 * np.abs(rows.initial_speed), inertia * slowing, np.nan)
            agreement = self._agreement("Stop time", TIME, rows.duration, momentum / torque)
            yield replace(agreement, label=label, rivals={name: momentum / t for name, t in rivals.items()})
        yield from self._temperature()

    def _agreement(self, name: str, kind: Kind, measured: Floats, predicted: Floats) -> Agreement:
        along, at = Scale(self.noun.capitalize(), COUNT), np.arange(1.0, len(measured) + 1)
        if self.rows.time is not None:
            along, at = Scale("Time", TIME), self.rows.time
        predicted = np.where(self.judged, predicted, np.nan)
        return Agreement(name, kind, along, at, measured, predicted, self.given.tolerance)

    def _theories(self, mu: Floats) -> tuple[str, dict[str, Floats]]:
        """The setup's own theory of pressure, and the torque by the other."""
        table, own = self.source.setup.brake or {}, getattr(self.brake, "theory", None)
        if own not in _THEORIES or "effective_radius" in table:
            return "Predicted", {}
        others = {
            label: brake_from({**table, "theory": key}, "setup file")
            for key, label in _THEORIES.items()
            if key != own
        }
        return _THEORIES[own], {label: brake.torque(mu, self.rows.force) for label, brake in others.items()}

    def _temperature(self) -> Iterator[Agreement]:
        energy, start, end = self.rows.energy, self.rows.initial_temperature, self.rows.final_temperature
        if energy is None or start is None or end is None:
            return
        capacity, constant = self.given.heat_capacity, self.given.cooling_time_constant
        origin = "the setup file" if capacity else "the same source as µ"
        if capacity is None:
            learned = self.basis.learned & np.isfinite(energy + end - start)
            if not learned.any() or np.median((end - start)[learned]) < _LEAST_RISE:
                return
            capacity = float(energy[learned].sum() / (end - start)[learned].sum())
            constant = None  # a capacity so found already allows for the cooling
        predicted = start + temperature_rise(energy, capacity)
        if constant:
            ambient = ambient_of(self.source)
            each = zip(start, energy / self.rows.duration, self.rows.duration, strict=True)
            predicted = np.array(
                [heated(first, ambient, power, time, capacity, constant) for first, power, time in each]
            )
        yield replace(
            self._agreement("Temperature", TEMPERATURE, end, predicted),
            tolerance=self.given.temperature_tolerance,
            in_kelvin=True,
            basis=(
                f"The temperature after each {self.noun} follows from that before it, the measured energy, ",
                ("and a heat capacity of ", Quantity(capacity, HEAT_CAPACITY), f" from {origin}."),
            ),
        )


def _wear(given: Prediction, readings: Sequence[WearReading], area: float | None) -> Iterator[Agreement]:
    if not given.wear_per_energy:
        return
    law = WearLaw(given.wear_per_energy, given.wear_doubling or math.inf)
    worn = [(one.worn_volume(area or given.contact_area, given.density), one.duty) for one in readings]
    pairs = [
        (volume, law.loss(duty.energy, duty.temperature)) for volume, duty in worn if volume and duty.work
    ]
    if pairs:
        measured, predicted = np.array(pairs).T
        basis = (
            "Wear is predicted from the measured energy and the setup file's rate: ",
            (Quantity(predicted[0], VOLUME), " where ", Quantity(measured[0], VOLUME), " were lost"),
            " in the first reading." if len(pairs) > 1 else ".",
        )
        at = np.arange(1.0, len(pairs) + 1)
        yield Agreement(
            "Wear",
            VOLUME,
            Scale("Reading", COUNT),
            at,
            measured,
            predicted,
            given.wear_tolerance,
            basis=basis,
        )


def _some(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _remarks(basis: Basis | None, beyond: int, given: Prediction, noun: str) -> Iterator[Phrase]:
    if basis:
        yield f"The prediction's µ comes from {basis.description}."
    if basis and basis.kind == "section":
        yield (
            "Those points are not judged. They share this test's sensors and geometry, so an error in either "
            "cancels: a datasheet's µ would show it."
        )
    if beyond:
        fate = "There it is held at its last known value" if given.names_mu else "Nothing is judged there"
        yield f"That µ is not known for the temperature, load or speed of {_some(beyond, noun)}. {fate}."
    if basis and basis.kind == "run":
        yield "An error in the geometry cancels if that run had the same."


def _beyond_the_material(source: Source, brake: Brake | None, rows: Applications) -> list[Phrase]:
    material = find_material(source.setup.specimen.material)
    if material is None or not len(rows.mu):
        return []

    def highest(values: Floats | None) -> float | None:
        return None if values is None else float(np.fmax.reduce(values))

    hottest = highest(rows.temperature if rows.final_temperature is None else rows.final_temperature)
    if brake is None:
        return material.warnings(temperature=hottest)
    pressure = brake.max_pressure(np.where(rows.mu < brake.locking_mu, rows.mu, np.nan), rows.force)
    speed = None if rows.initial_speed is None else np.abs(rows.initial_speed) * brake.friction_radius
    return material.warnings(temperature=hottest, pressure=highest(pressure), speed=highest(speed))
