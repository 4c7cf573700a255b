"""Vibration: judder from the torque, and squeal from a microphone or an accelerometer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.events import between, sample_interval
from analysis.orders import ORDERS, order_amplitudes
from analysis.squeal import BAND, Tone, tones
from labstore.errors import InputError
from labstore.exhibits import Chapter, Chart, Exhibit, Fact, Facts, Guide, Scale, Series, Style, Table
from labstore.kinds import COUNT, FREQUENCY, PERCENT, TIME, TORQUE
from labstore.roles import Role
from labstore.signals import Signals
from labstore.source import Source
from labstore.units import Quantity
from procedures.findings import Study
from procedures.studies.common import known, never_fatal
from procedures.studies.signals import signal_checks

Spans = Sequence[tuple[float, float]]

MOST_FOR_JUDDER = 500
SLIGHT_JUDDER = 0.005  # of the torque; less may be noise alone, and is not drawn
QUIETEST_SQUEAL = 70.0  # dB, for a microphone
_LISTED = 10
_REFERENCES = {Role.SOUND: (20e-6, "dB re 20 µPa"), Role.VIBRATION: (1e-6, "dB re 1 µm/s²")}

JUDDER_METHOD = (
    "Judder is the torque's ripple against the angle turned, over the steady part of an application. Each "
    "order is given peak to peak. An order is left out where the log has fewer than three samples to its "
    "cycle. Noise leaves a small floor under every order."
)
SQUEAL_METHOD = (
    "A squeal is a tone from 1 to 16 kHz that stands 20 dB above the spectrum around it for 0.1 s or more "
    "during an application, and at a microphone reaches 70 dB. Its level is that of the tone alone, at its "
    "loudest, unweighted. These limits follow no standard."
)


def vibration(source: Source, signals: Signals | None, spans: Spans, *, noun: str = "stop") -> Study:
    """`spans` are the start and the end of each application, in s."""
    studies = _judder(signals, spans, noun), _squeal(source, spans, noun)
    exhibits = [exhibit for study in studies for chapter in study.chapters for exhibit in chapter.exhibits]
    return Study(
        {key: value for study in studies for key, value in study.results.items()},
        [Chapter("Vibration", exhibits)] if exhibits else [],
        [warning for study in studies for warning in study.warnings],
        [fact for study in studies for fact in study.summary],
        [text for study in studies for text in study.method],
    )


@never_fatal("judder", "Judder")
def _judder(signals: Signals | None, spans: Spans, noun: str) -> Study:
    if signals is None or Role.SPEED not in signals or Role.TORQUE not in signals:
        return Study({"judder": None})
    measured = []
    first, last = np.searchsorted(signals.time, np.reshape(spans, (-1, 2))).T
    sampled = np.flatnonzero(last > first).tolist()  # of a long test, `signals` may hold only some
    for place in sampled[:: len(sampled) // MOST_FOR_JUDDER + 1]:
        rows = between(signals.time, *spans[place])
        if found := order_amplitudes(
            signals.time[rows], signals[Role.SPEED][rows], signals[Role.TORQUE][rows]
        ):
            measured.append((place + 1, 2 * found[0], found[1]))
    if not measured:
        return Study({"judder": None})
    numbers, ripples, means = (np.array(column) for column in zip(*measured, strict=True))
    resolved = np.isfinite(ripples).any(axis=0)
    orders, ripples = ORDERS[resolved], ripples[:, resolved]
    usual, largest = np.nanmedian(ripples, axis=0), np.nanmax(ripples, axis=0)
    row, column = np.unravel_index(np.nanargmax(ripples), ripples.shape)
    share = ripples[row, column] / means[row]
    results = {
        "applications": len(numbers),
        "largest_Nm": float(ripples[row, column]),
        "largest_percent": float(100 * share),
        "largest_order": int(orders[column]),
        "largest_in": int(numbers[row]),
        "orders": [
            {"order": order, "median_Nm": middle, "largest_Nm": most}
            for order, middle, most in zip(orders.tolist(), usual.tolist(), largest.tolist(), strict=True)
        ],
    }
    where = (Quantity(share, PERCENT), f" of the torque; order {orders[column]}, {noun} {numbers[row]}")
    facts = [
        Fact("Largest judder, peak to peak", Quantity(ripples[row, column], TORQUE), where),
        Fact(
            "Orders resolved",
            f"1 to {orders[-1]}" if len(orders) > 1 else "1",
            f"in {len(numbers)} of {len(spans)} {noun}s",
        ),
    ]
    if share < SLIGHT_JUDDER:
        return Study({"judder": results}, [Chapter("", [Facts("Judder", facts)])], method=[JUDDER_METHOD])
    ripple = Scale("Peak to peak", TORQUE, span=(0.0, 0.0))
    spectrum = [
        Series("Median", orders, usual, Style.POINTS),
        Series("Largest", orders, largest, Style.RINGS),
    ]
    strongest = np.sort(np.argsort(-largest)[:2])
    course = [Series(f"Order {orders[n]}", numbers, ripples[:, n], Style.POINTS) for n in strongest]
    charts = [
        Chart(
            "Judder by order",
            Scale("Order of rotation", COUNT, span=(0, orders[-1] + 1)),
            ripple,
            spectrum,
            half_width=True,
        ),
        Chart("Judder through the test", Scale(noun.capitalize(), COUNT), ripple, course, half_width=True),
    ]
    return Study(
        {"judder": results}, [Chapter("", [Facts("Judder", facts), *charts])], method=[JUDDER_METHOD]
    )


@dataclass(frozen=True)
class _Squeal:
    application: int
    time: float
    tone: Tone
    level: float


@never_fatal("squeal", "Squeal")
def _squeal(source: Source, spans: Spans, noun: str) -> Study:
    try:
        heard = _noise_channel(source)
    except InputError as error:  # the test's own result does not need this column
        return Study({"squeal": None}, warnings=[f"Squeal was not looked for: {error}"])
    if heard is None or not spans:
        return Study({"squeal": None})
    role, signals = heard
    reference, unit = _REFERENCES[role]
    least = reference * 10 ** (QUIETEST_SQUEAL / 20) if role is Role.SOUND else 0.0
    squeals, rates = [], []
    for number, span in enumerate(spans, start=1):
        rows = between(signals.time, *span)
        time = signals.time[rows]
        rate = (len(time) - 1) / (time[-1] - time[0]) if sample_interval(time) else 0.0
        if 0.45 * rate > BAND[0]:
            rates.append(rate)
            squeals += [
                _Squeal(number, float(time[0]) + tone.start, tone, 20 * math.log10(tone.rms / reference))
                for tone in tones(signals[role][rows], rate, least)
            ]
    if not rates:
        return Study(
            {"squeal": None}, warnings=[f"The {role.label} signal was logged too slowly to show squeal."]
        )
    noisy = len({squeal.application for squeal in squeals})
    top = min(0.45 * min(rates), BAND[1])
    results = {
        "role": role,
        "applications": len(rates),
        "noisy_applications": noisy,
        "noisy_percent": 100 * noisy / len(rates),
        "highest_frequency_Hz": top,
        "events": [_event(squeal) for squeal in squeals],
    }
    fact = Fact("Squeal", f"in {noisy} of {len(rates)} {noun}s", Quantity(noisy / len(rates), PERCENT))
    searched = Fact("Searched", (f"{role.label}, up to ", Quantity(top, FREQUENCY)))
    exhibits = [
        Facts("Squeal", [replace(fact, label="Found"), searched]),
        *_squeal_exhibits(squeals, top, unit, noun),
    ]
    warnings = signal_checks(Signals({Role.TIME: signals.time, role: signals[role]}), gaps=False).warnings
    return Study({"squeal": results}, [Chapter("", exhibits)], warnings, [fact], [SQUEAL_METHOD])


def _noise_channel(source: Source) -> tuple[Role, Signals] | None:
    for role in _REFERENCES:
        if role in (signals := source.load(role).signals):
            return role, signals
    return None


def _event(squeal: _Squeal) -> dict[str, Any]:
    return {
        "application": squeal.application,
        "start_s": squeal.time,
        "duration_s": squeal.tone.duration,
        "frequency_Hz": squeal.tone.frequency,
        "level_dB": known(squeal.level),
    }


def _squeal_exhibits(squeals: Sequence[_Squeal], top: float, unit: str, noun: str) -> list[Exhibit]:
    if not squeals:
        return []
    level = Scale(f"Level [{unit}]", COUNT)
    loudest = sorted(squeals, key=lambda squeal: -squeal.level)[:_LISTED]
    columns = [
        Scale(noun.capitalize(), COUNT),
        Scale("At", TIME),
        Scale("For", TIME, 2),
        Scale("Frequency", FREQUENCY, 0),
        level,
    ]
    rows = [[s.application, s.time, s.tone.duration, s.tone.frequency, s.level] for s in loudest]
    points = Series("", [s.tone.frequency for s in squeals], [s.level for s in squeals], Style.POINTS, 1)
    limit = [Guide("searched up to here", x=top)] if top < BAND[1] else []
    chart = Chart(
        "Squeal events", Scale("Frequency", FREQUENCY, span=(BAND[0], top)), level, [points], guides=limit
    )
    return [chart, Table("The loudest" if len(squeals) > _LISTED else "", columns, rows)]
