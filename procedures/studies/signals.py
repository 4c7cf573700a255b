"""Signal checks: each fault becomes a warning with its times. They repair nothing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import StrEnum

import numpy as np

from analysis import signal_faults as find
from analysis.events import loaded_threshold
from analysis.signal_faults import Flags
from labstore.exhibits import Phrase
from labstore.roles import Role
from labstore.signals import Signals
from labstore.units import Floats
from procedures.findings import Study
from procedures.studies.common import never_fatal

LEAST_SPIKE = 0.1  # of the channel's magnitude
LEAST_TEMPERATURE_SPIKE = 5.0  # K
_NAMED, _LISTED = 5, 100  # times in a warning, and in JSON

_EFFORTS = (Role.NORMAL_FORCE, Role.PRESSURE)
_FRICTIONS = (Role.FRICTION_FORCE, Role.TORQUE, Role.MU)
_SPEEDS = (Role.SPEED, Role.SLIDING_SPEED)
_TEMPERATURES = (Role.TEMPERATURE, Role.AMBIENT_TEMPERATURE)

METHOD = (
    "Every channel that was read was checked for spikes, clipping, dropouts and flat lines, and the time "
    "axis for gaps. What was found is among the warnings. The stored samples are never changed."
)


class Fault(StrEnum):
    SPIKE = "spike"
    CLIPPING = "clipping"
    DROPOUT = "dropout"
    FLAT_LINE = "flat_line"
    GAP = "gap"


_WORDS = {
    Fault.SPIKE: ("a spike", "spikes", ""),
    Fault.CLIPPING: ("clipping", "stretches of clipping", " The true values lie beyond the sensor's range."),
    Fault.DROPOUT: ("a dropout", "dropouts", " Check the wiring."),
    Fault.FLAT_LINE: ("a flat line", "flat lines", " The sensor may have stuck."),
    Fault.GAP: ("a gap", "gaps", " What happened meanwhile is not known."),
}


@never_fatal("signal_faults", "The signal checks")
def signal_checks(signals: Signals | Iterable[Signals], *, gaps: bool = True) -> Study:
    """Check the channels as they were logged. A long test may come in blocks."""
    found: dict[tuple[Role, Fault], list[tuple[float, float]]] = defaultdict(list)
    for block in [signals] if isinstance(signals, Signals) else signals:
        if Role.TIME in block and len(block) > 1:
            for role, fault, stretches in _faults(block, gaps):
                for rows in stretches:
                    found[role, fault].append(
                        (float(block.time[rows.start]), float(block.time[rows.stop - 1]))
                    )
    results = [
        {
            "role": role,
            "fault": fault,
            "count": len(spans),
            "spans": [{"start_s": start, "end_s": end} for start, end in sorted(spans)[:_LISTED]],
        }
        for (role, fault), spans in found.items()
    ]
    warnings = [_warning(role, fault, sorted(spans)) for (role, fault), spans in found.items()]
    return Study({"signal_faults": results}, warnings=warnings, method=[METHOD])


def faults_in(signals: Signals, role: Role) -> Iterator[tuple[str, float, float]]:
    """Each fault of one channel in words, such as "a spike", with its first and last time."""
    for fault, stretches in _faults_of(signals, role, signals[role], []):
        for rows in stretches:
            yield _WORDS[fault][0], float(signals.time[rows.start]), float(signals.time[rows.stop - 1])


def _faults(signals: Signals, gaps: bool) -> Iterator[tuple[Role, Fault, list[slice]]]:
    loaded = _active(signals, _EFFORTS + _FRICTIONS)
    at_release = spikes_at_release(signals)
    if gaps:
        yield Role.TIME, Fault.GAP, find.gaps(signals.time, loaded)
    for role, logged in signals.channels.items():
        if role not in (Role.TIME, Role.SECTION):
            # A machine that logs mu divides by its load even where there is none.
            values = np.where(loaded, logged, 0.0) if role is Role.MU else logged
            yield from ((role, *found) for found in _faults_of(signals, role, values, at_release[role]))


def _faults_of(
    signals: Signals, role: Role, values: Floats, at_release: list[int]
) -> Iterator[tuple[Fault, list[slice]]]:
    size = find.magnitude(values)
    clipped = find.clipping(values, size)
    yield Fault.CLIPPING, clipped
    yield Fault.DROPOUT, find.missing(values)
    if role in (Role.SOUND, Role.VIBRATION):  # peaks and silences are what these are for
        return
    if clipped:
        values = values.copy()
        for rows in clipped:
            values[rows] = np.nan
    jumps = spikes_of(signals, role, values, size)
    known = {row for rows in jumps for row in range(rows.start, rows.stop)} if at_release else set()
    jumps += [slice(row, row + 1) for row in at_release if row not in known and np.isfinite(values[row])]
    flats = []
    if find.ever_holds(values):
        may_rest, leaps = _may_rest(signals, role, size), _impossible_leaps(signals, role)
        flats = find.flat_lines(values, may_rest, leaps, counted=role in _SPEEDS)
    for fault, stretches in ((Fault.SPIKE, jumps), (Fault.FLAT_LINE, flats)):
        yield fault, [rows for rows in stretches if values[rows].any()]
        yield Fault.DROPOUT, [rows for rows in stretches if not values[rows].any()]


def spikes_of(signals: Signals, role: Role, values: Floats, size: float) -> list[slice]:
    """In `values`, the channel of that role, whose magnitude is `size`."""
    least = LEAST_TEMPERATURE_SPIKE if role in _TEMPERATURES else LEAST_SPIKE * size
    return [rows for rows in find.spikes(signals.time, values, least) if not _is_real(signals, role, rows)]


def spikes_at_release(signals: Signals) -> defaultdict[Role, list[int]]:
    """The rows at which mu spikes just before the load is let off, by the channel that is to blame."""
    found = defaultdict[Role, list[int]](list)
    if Role.NORMAL_FORCE in signals and Role.FRICTION_FORCE in signals:
        load = signals[Role.NORMAL_FORCE]
        for row in find.spikes_of_mu_at_release(
            signals.time, load, signals[Role.FRICTION_FORCE], LEAST_SPIKE
        ):
            load_strays = abs(load[row] / np.median(load[max(row - 4, 0) : row + 1]) - 1) > LEAST_SPIKE / 2
            found[Role.NORMAL_FORCE if load_strays else Role.FRICTION_FORCE].append(row)
    return found


def _active(signals: Signals, roles: Iterable[Role]) -> Flags:
    """Where the first of `roles` that was logged is well above zero. Everywhere, if none was."""
    for role in roles:
        if role in signals:
            size = np.abs(signals[role])
            return size > loaded_threshold(size[:: len(size) // 2000 | 1])
    return np.ones(len(signals), dtype=bool)


def _may_rest(signals: Signals, role: Role, size: float) -> Flags:
    """Many machines log an exact zero at rest. But friction cannot rest while a load slides."""
    if role in _TEMPERATURES:
        return np.zeros(len(signals), dtype=bool)
    resting = np.abs(signals[role]) <= 0.05 * size
    if role in _FRICTIONS and any(effort in signals for effort in _EFFORTS):
        resting &= ~(_active(signals, _EFFORTS) & _active(signals, _SPEEDS))
    return resting


def _impossible_leaps(signals: Signals, role: Role) -> Flags:
    """The rows after which a temperature jumps, with no pause in the log to explain it."""
    leaps = np.zeros(len(signals), dtype=bool)
    if role in _TEMPERATURES:
        steps, changes = np.diff(signals.time), np.abs(np.diff(signals[role]))
        leaps[1:-1] = (changes[1:] > LEAST_TEMPERATURE_SPIKE) & (steps[1:] < 2 * steps[:-1])
    return leaps


def _is_real(signals: Signals, role: Role, rows: slice) -> bool:
    """A jump that load and friction make together is something that the brake did."""
    partners = _FRICTIONS[:2] if role in _EFFORTS else _EFFORTS if role in _FRICTIONS else ()
    own = _swing(signals[role], rows)
    return any(
        _swing(signals[partner], rows) > max(own / 2, 0.05) for partner in partners if partner in signals
    )


def _swing(values: Floats, rows: slice) -> float:
    """How far a channel moves around those rows, as a share of its size there. Noise is no swing."""
    near = values[max(rows.start - 1, 0) : rows.stop + 2]
    steps = np.abs(np.diff(values[max(rows.start - 30, 0) : rows.stop + 30]))
    if not np.ptp(near) > find.SPIKE_FACTOR * np.quantile(np.nan_to_num(steps), 2 / 3):
        return 0.0
    return float(np.ptp(near) / np.abs(near).max())


def _warning(role: Role, fault: Fault, spans: list[tuple[float, float]]) -> Phrase:
    one, many, meaning = _WORDS[fault]
    times = ", ".join(
        f"{start:.10g}" if start == end else f"{start:.10g} to {end:.10g}"
        for start, end in np.round(spans[:_NAMED], 3).tolist()
    )
    more = f", and {len(spans) - _NAMED} more" if len(spans) > _NAMED else ""
    subject = "The log" if role is Role.TIME else f"The {role.label} signal"
    return f"{subject} has {one if len(spans) == 1 else f'{len(spans)} {many}'}, at {times} s{more}.{meaning}"
