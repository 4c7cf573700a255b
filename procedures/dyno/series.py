"""What every series of stops gives, whatever its schedule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labstore.errors import InputError
from labstore.exhibits import Fact, Phrase
from labstore.kinds import COUNT, ENERGY, INERTIA, PERCENT, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Quantity
from procedures.dyno.audit import Audit, audit_stops, impossible_friction
from procedures.dyno.cooling import Ambient, Cooling, cooling_of
from procedures.dyno.matching import Matching
from procedures.dyno.parameters import ReadingParameters, StopParameters
from procedures.dyno.readings import FEWEST_TO_INTEGRATE, Braking, Motion, read_applications
from procedures.dyno.rows import column, statistic, stop_row, total
from procedures.dyno.traces import Traces, load_traces, source_warnings
from procedures.findings import Findings
from procedures.studies.common import known, known_quantity

LARGEST_OFFSET = 0.02  # of the lightest application, before a reading with the brake off is warned of
IDLE_SAMPLES = 20_000
FEWEST_SAMPLES = 20


def read_source(source: Source, p: ReadingParameters) -> tuple[Traces, list[Braking]]:
    traces = load_traces(source)
    applications = read_applications(traces, p)
    if not applications and source.manifest is None:
        shown_by = (traces.effort_role or Role.SPEED).label
        raise InputError(
            f"{source.path}: the brake was never applied while the shaft turned, as far as the {shown_by} "
            "shows. Check the columns and their units in the setup file."
        )
    return traces, applications


def reading_method(p: ReadingParameters) -> list[Phrase]:
    edge, steady, slowest = (p.texts[name] for name in ("edge_share", "steady_share", "slowest_share"))
    return [
        "Each channel is read through a running median of five samples, and speed and torque without their "
        "signs. An application lasts while the shaft turns and the pressure (failing that, the load, the "
        f"torque or the deceleration) is above {edge} of its level. Its window runs from when both that and "
        f"the torque have risen to {steady} of their levels until either falls away, or the speed falls to "
        f"{slowest} of the initial one.",
        "Mu is worked out sample by sample from the torque and the actuator's force, by the brake's model. "
        "Its means are taken over the window, and so are its lowest and highest values, after a moving mean "
        f"of {p.texts['extremes_window']}. Energy is torque times speed, integrated over the application.",
    ]


STOP_METHOD = (
    f"A stop of fewer than {FEWEST_TO_INTEGRATE} samples has the kinetic energy lost by the inertia that its "
    "torque and deceleration show. "
    "The mean fully developed deceleration (MFDD) is (vb² − ve²) / (2 (se − sb)), between 80 % and 10 % of "
    "the initial speed. For a snub that ends above that, they are 80 % and 10 % of the way up from its "
    "final speed. The cooling time constant is that of Newton's law, fitted to the pause in which the brake "
    "cooled the most."
)


@dataclass(frozen=True)
class StopSeries:
    traces: Traces
    applications: Sequence[Braking]  # all that were found
    stops: Sequence[Braking]  # the results
    others: Sequence[tuple[str, Braking]]  # the rest, each with its kind
    audit: Audit
    cooling: Cooling | None

    @property
    def numbered(self) -> list[tuple[int, Braking]]:
        return list(enumerate(self.stops, start=1))


def stop_series(
    traces: Traces, applications: Sequence[Braking], matching: Matching | None, *, allow_drags: bool = False
) -> StopSeries:
    """With no schedule to match, every application that slowed the flywheel is a stop."""
    if matching:
        strays = [stray for stray in matching.strays if stray.motion is Motion.STOP]
        stops = sorted([*(stop for stop, _ in matching.pairs), *strays], key=lambda stop: stop.start)
        audit = audit_stops(traces, matching, allow_drags=allow_drags)
    else:
        stops = [replace(a, section=a.label) for a in applications if a.motion is Motion.STOP]
        audit = Audit(warnings=[wrong.message for wrong in impossible_friction(stops)])
    taken, warming = ({a.start for a in part} for part in (stops, matching.warm_ups if matching else ()))
    others = [
        ("warm_up" if a.start in warming else a.motion, a) for a in applications if a.start not in taken
    ]
    return StopSeries(traces, applications, stops, others, audit, cooling_of(traces, applications))


def series_findings(series: StopSeries, p: StopParameters) -> Findings:
    """The results, summary, audit and method. A procedure adds its own headline and charts."""
    traces, stops, inertia = series.traces, series.stops, _measured_inertia(series)
    results: dict[str, Any] = {
        "stops": [stop_row(number, stop, traces.setup.rolling_radius) for number, stop in series.numbered],
        "other_applications": [
            {"kind": kind, "start_s": a.start, "end_s": a.end, "energy_J": known(a.energy)}
            for kind, a in series.others
        ],
        "total_energy_J": total([a for a in series.applications if a.motion is not Motion.CRAWL], "energy"),
        "peak_temperature_degC": statistic(np.max, series.applications, "peak_temperature"),
        "cooling_time_constant_s": series.cooling.time_constant if series.cooling else None,
        "measured_inertia_kgm2": inertia,
    }
    warm_ups = sum(kind == "warm_up" for kind, _ in series.others)
    return Findings(
        results,
        headline=[],
        summary=[
            Fact("Stops", Quantity(len(stops), COUNT), f"and {warm_ups} to warm up" if warm_ups else ""),
            Fact("Energy in all", known_quantity(results["total_energy_J"], ENERGY)),
            Fact("Peak temperature", known_quantity(results["peak_temperature_degC"], TEMPERATURE)),
            Fact("Cooling time constant", known_quantity(results["cooling_time_constant_s"], TIME)),
        ],
        data=traces.data,
        audited=series.audit.is_whole,
        deviations=series.audit.deviations,
        warnings=[
            *source_warnings(traces),
            *series.audit.warnings,
            *record_warnings(traces, stops),
            *_drag_warning(series),
            *_cooling_warning(series.cooling),
            *_inertia_warning(inertia, traces.setup.inertia, p.inertia_tolerance),
        ],
        method=[*reading_method(p), STOP_METHOD],
    )


def record_warnings(traces: Traces, applications: Sequence[Braking]) -> Iterator[Phrase]:
    if not applications:
        return
    if applications[-1].rows.stop == len(traces.time):
        yield "The log ends with the brake on, so its last application may be cut short."
    if coarse := sum(a.rows.stop - a.rows.start < FEWEST_SAMPLES for a in applications):
        yield (
            f"{coarse} of the {len(applications)} applications have fewer than {FEWEST_SAMPLES} samples, "
            "so their times, speeds and energies are coarse."
        )
    if traces.effort_role is None:
        return
    logged, lightest = traces.logged, min(float(np.median(traces.effort[a.rows])) for a in applications)
    # By time, because a log that is written fast only under load has few idle rows but for the releases.
    rows = np.searchsorted(logged.time, np.linspace(logged.time[0], logged.time[-1], IDLE_SAMPLES))
    idle = np.unique(rows[np.abs(logged[traces.effort_role][rows]) < lightest / 4])
    for role in (Role.PRESSURE, Role.TORQUE):
        least = statistic(np.min, applications, role)
        if least and role in logged and role not in traces.setup.constants:
            off = logged[role][idle][np.isfinite(logged[role][idle])]
            off = off - (traces.torque_zero if role is Role.TORQUE else 0.0)
            if len(off) > 5 * len(applications) and abs(offset := np.median(off)) > LARGEST_OFFSET * least:
                reads = Quantity(float(offset), role.kind)
                yield f"With the brake off, the {role} reads ", reads, ". That offset was not subtracted."


def _drag_warning(series: StopSeries) -> Iterator[Phrase]:
    if drags := [a for kind, a in series.others if kind == Motion.DRAG]:
        count = "One application was" if len(drags) == 1 else f"{len(drags)} applications were"
        first = Quantity(drags[0].start, TIME)
        yield (
            f"{count} not counted as a stop, because the speed did not fall; the first began at ",
            first,
            ".",
        )


def _cooling_warning(cooling: Cooling | None) -> Iterator[Phrase]:
    if cooling and cooling.ambient_is is Ambient.ASSUMED:
        yield (
            ("The cooling time constant assumes air at ", Quantity(cooling.ambient, TEMPERATURE), ". "),
            "If it was not, give ambient_temperature under [constants] in the setup file.",
        )


def _measured_inertia(series: StopSeries) -> float | None:
    """Torque over deceleration, which shows a wrong flywheel or a wrong torque scale."""
    if series.traces.torque_is_derived:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        each = column(series.stops, "torque") / column(series.stops, "deceleration")
    return float(np.median(each[np.isfinite(each)])) if np.isfinite(each).any() else None


def _inertia_warning(measured: float | None, stated: float | None, tolerance: Quantity) -> Iterator[Phrase]:
    if measured and stated and not math.isclose(measured, stated, abs_tol=tolerance.value * stated):
        yield (
            ("Torque and deceleration give an inertia of ", Quantity(measured, INERTIA), ", which is "),
            (Quantity(abs(measured / stated - 1), PERCENT), " off the stated ", Quantity(stated, INERTIA)),
            ". Check the flywheels, and the scales of torque and speed.",
        )
