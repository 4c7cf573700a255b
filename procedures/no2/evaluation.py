"""The evaluation of any test on the No. 2 machine."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import PERCENT, TIME, TORQUE
from labstore.recording.format import Origin
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Quantity
from procedures.audit.ending import is_unfinished
from procedures.expected import Expected
from procedures.findings import Findings
from procedures.no2 import exhibits
from procedures.no2.applications import LEAST_SHARE, Trigger, find_trigger
from procedures.no2.audit import (
    beyond_checking,
    logged_in,
    machine_deviations,
    schedule_deviations,
    sections_of,
)
from procedures.no2.pack import Pack
from procedures.no2.parameters import ClutchParameters
from procedures.no2.results import Readings, results_of
from procedures.no2.studies import studies_of
from procedures.no2.survey import ROLES, Survey
from procedures.no2.windows import median
from procedures.steps.clutch import apply_pressure

IDLE_INTERVAL = 0.5  # s between logged samples while the clutch is open
PLAUSIBLE_MU = 0.02, 0.8
LARGEST_OFFSET = 0.02  # of the lightest engagement's torque
LARGEST_RIPPLE = 0.015  # of mu


def evaluate_clutch(source: Source, p: ClutchParameters, schedule: Sequence[Expected]) -> Findings:
    """With no schedule, only what J286 asks of the machine is audited."""
    pack = Pack.of(source.setup)
    opening = next(source.chunks(*ROLES))
    source.require(opening, Role.TIME, Role.SPEED, Role.TORQUE, purpose="a clutch test")
    has = set(opening.signals.channels)
    survey = Survey(pack, p)
    checks = survey.read(source, _trigger(source, has, schedule, pack))
    engagements = survey.engagements
    logged = logged_in(survey, engagements)
    if not any(len(one.time) for one in logged) and not is_unfinished(source):
        raise InputError(
            f"{source.path}: it holds no engagement, breakaway or continuous slip. "
            "Check the columns for speed, torque and pressure, and their units."
        )
    sections, by_order = sections_of(logged, schedule)
    readings = Readings(survey, engagements, sections[0])
    deviations = [*machine_deviations(source, survey, engagements)]
    if schedule:
        deviations += schedule_deviations(logged, sections, schedule, pack)
    warnings = list(_warnings(readings, has))
    if unchecked := beyond_checking(schedule, has - source.setup.constants.keys(), pack):
        warnings.append(f"The log does not show, and so the audit could not check: {', '.join(unchecked)}.")
    if by_order:
        warnings.append("The log has no section labels that are known. Sections were given by counting.")
    overview, chapters = exhibits.charts_and_chapters(readings)
    findings = Findings(
        results_of(readings),
        exhibits.headline(readings),
        survey.data,
        audited=not unchecked if schedule else len(engagements.start) > 0,
        scheduled=bool(schedule),
        deviations=deviations,
        warnings=warnings,
        summary=list(exhibits.summary(readings)),
        overview=overview,
        chapters=chapters,
        method=_method(p),
    )
    return findings.joined_by(*studies_of(source, readings), checks)


def _trigger(source: Source, has: set[Role], schedule: Sequence[Expected], pack: Pack) -> Trigger:
    """A run of ours knows its pressures, which saves a pass over a long recording."""
    if schedule and source.origin is not Origin.IMPORTED and Role.PRESSURE in has:
        levels = {(w.role, apply_pressure(w, pack)) for w in schedule}
        if all(role is Role.PRESSURE and level > 0 for role, level in levels):
            idle = pack.actuator.threshold_pressure if pack.actuator else 0.0
            return Trigger(Role.PRESSURE, idle + 3 * LEAST_SHARE * (min(level for _, level in levels) - idle))
    for role in [role for role in (Role.PRESSURE, Role.NORMAL_FORCE, Role.TORQUE) if role in has]:
        parts = (data.signals for data in source.chunks(role, Role.SPEED, Role.TORQUE))
        if found := find_trigger(parts, role):
            return found
    return Trigger(Role.TORQUE, 0.0)  # nothing is ever let off, as in a log of continuous slip alone


def _warnings(readings: Readings, has: set[Role]) -> Iterator[Phrase]:
    survey = readings.survey
    pack = survey.pack
    if not pack.brake:
        yield "Mu is not known: the setup file has no [brake] to give the pack's radii and faces."
    if not has & {Role.PRESSURE, Role.NORMAL_FORCE}:
        yield "Mu is not known: the log has neither the pressure nor the axial force."
    elif Role.NORMAL_FORCE not in has and not pack.actuator:
        yield "Mu is not known: the setup file has no [actuator] to turn the pressure into a force."
    elif pack.brake and (odd := _implausible(readings)):
        yield (
            f"Midpoint µ is missing, or not between {PLAUSIBLE_MU[0]} and {PLAUSIBLE_MU[1]}, in {odd} of the "
            "engagements. Check the units of torque and pressure, the piston and the number of faces."
        )
    if math.isnan(pack.inertia) and len(readings.sections):
        yield "The energy was not checked against the flywheel's: the setup file gives no inertia."
    if Role.TEMPERATURE not in has:
        yield "The log has no fluid temperature."
    if (ripple := _ripple(readings)) > LARGEST_RIPPLE:
        yield (
            ("The torque ripples by about ±", Quantity(ripple, PERCENT), " as the clutch slows. Endpoint µ "),
            "is a peak, so it may hold up to as much of that. A longer peak_window smooths it more.",
        )
    if offset := _torque_offset(readings):
        yield (
            "With the clutch open, the torque reads ",
            Quantity(offset, TORQUE),
            ". That was not subtracted.",
        )
    if unread := survey.unread:
        yield (
            f"The clutch was applied {'once' if len(unread) == 1 else f'{len(unread)} times'} "
            "without slipping for long enough to be read, first at ",
            Quantity(unread[0], TIME),
            ".",
        )


def _torque_offset(readings: Readings) -> float | None:
    """The torque shortly before the engagements whose curves were kept, if it is enough to matter."""
    kept = [curve.application for curve in readings.survey.engagement_curves.items()]
    before = [median(one.torque[: one.on.start // 2]) for one in kept if one.on.start >= 20]
    offset = median(np.array(before))
    lightest = readings.engagements.mean_torque.min(initial=math.inf)
    return offset if abs(offset) > LARGEST_OFFSET * lightest else None


def _ripple(readings: Readings) -> float:
    """The usual amplitude of mu about a smooth curve, as a share of mu, between midpoint and endpoint."""
    amplitudes = []
    for curve in readings.survey.engagement_curves.items():
        one, initial = curve.application, readings.engagements.initial_speed[curve.number - 1]
        mu = one.mu[(one.speed < initial / 2) & (one.speed > initial / 10) & (one.time > curve.start)]
        if len(mu) >= 50 and np.isfinite(mu).all() and mu.min() > 0:
            x = np.linspace(-1, 1, len(mu))
            swings = mu - np.polyval(np.polyfit(x, mu, 3), x)
            # Noise in one sample has nothing to do with that in the next, and so drops out.
            amplitudes.append(math.sqrt(2 * max(float(np.mean(swings[1:] * swings[:-1])), 0)) / mu.mean())
    return median(np.array(amplitudes))


def _implausible(readings: Readings) -> int:
    e, (low, high) = readings.engagements, PLAUSIBLE_MU
    return int((np.isfinite(e.stop_time) & ~((e.midpoint_mu >= low) & (e.midpoint_mu <= high))).sum())


def _method(p: ClutchParameters) -> list[Phrase]:
    text, window = p.texts, p.texts["reading_window"]
    return [
        "Mu is torque / (axial force × effective radius × faces), sample by sample. The axial force is the "
        "logged one, or else the piston's area times the pressure above its threshold. A spike, which is a "
        "sample more than a tenth of the usual level from the median of five, is read as that median.",
        "An engagement starts where a line through 5 % and 20 % of the torque's rise reaches zero. It ends "
        "at lock-up, where a line through the last of the speed's fall does. Stop time lies between the two. "
        "Energy is torque × speed integrated over it. Figures per area are of all the rubbing faces.",
        f"Initial µ is the mean over {window} from when the pressure reaches {text['applied_share']} of its "
        f"held value. Midpoint µ is the mean over {window} about {text['midpoint_share']} of the initial "
        f"speed. Endpoint µ is the peak below {text['endpoint_speed']} before lock-up. Peaks are smoothed "
        f"over {text['peak_window']}. E/M is endpoint over midpoint.",
        "The slope is that of the least-squares line of µ against sliding speed: from the midpoint to "
        "lock-up in an engagement, and over the readings at one pressure in continuous slip. Where it is "
        "negative, friction feeds vibration and the clutch may shudder.",
        f"The audit asks for a sampling rate of at least {text['least_sample_rate']} in each engagement, and "
        f"for an energy within {text['energy_tolerance']} of the flywheel's, ½ I ω².",
        f"Breakaway µ is read {text['breakaway_delay']} after slip starts, and its peak up to "
        f"{text['breakaway_window']} after. Continuous slip is averaged without its first "
        f"{text['slip_settling']}.",
    ]
