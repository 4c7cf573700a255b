"""Budgets of J661's normal and hot mu."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from analysis.uncertainty import (
    Budget,
    Term,
    expanded_each,
    scatter_about_curves,
    scatter_of_repeats,
    systematic,
)
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Floats
from procedures.findings import Findings
from procedures.j661.readings import Basis
from procedures.j661.schedule import POINTS, celsius
from procedures.uncertainty.classes import MEANS
from procedures.uncertainty.instruments import Instruments, NotEvaluatedError
from procedures.uncertainty.result import Uncertainty
from procedures.uncertainty.sliding import force_effects

Rows: TypeAlias = Sequence[Mapping[str, Any]]


def j661_uncertainty(
    source: Source, findings: Findings, instruments: Instruments, test_load: float
) -> Uncertainty:
    readings: Rows = findings.results["readings"]
    mu = np.array([reading["mu"] for reading in readings])
    load = _loads(findings, readings, test_load)
    effects = force_effects(source, findings, instruments, mu, load, "temperature")
    temperature = np.array([celsius(reading["point_degF"] or 32) for reading in readings])
    effects["temperature"] = -_slopes(readings) * instruments["temperature"].standard(temperature)
    scatter, basis = _scatter(readings)
    place = {(reading["section"], reading["point_degF"]): n for n, reading in enumerate(readings)}
    budgets = {}
    for key, points in MEANS.items():
        if findings.results[key] is not None:
            used = [place[point] for point in points]
            terms = [systematic(name, effect[used]) for name, effect in effects.items()]
            averaged = Term(
                scatter.name, scatter.effect * _averaging([readings[n] for n in used]), scatter.freedom
            )
            budgets[key] = Budget(findings.results[key], [*terms, averaged])
    return Uncertainty(
        budgets, {"readings.mu": expanded_each(list(effects.values()), scatter)}, scatter=basis
    )


def _loads(findings: Findings, readings: Rows, test_load: float) -> Floats:
    signals = findings.data.signals
    load = signals.get(Role.NORMAL_FORCE)
    if load is not None and Role.TIME in signals:
        return np.asarray(np.interp([reading["time_s"] for reading in readings], signals.time, load))
    typed = np.empty(0) if load is None else load[load > 0]
    return np.full(len(readings), np.median(typed) if len(typed) else test_load)


def _read_in(readings: Rows, section: str) -> list[int]:
    """The places of a fade's or a recovery's own readings, from the coldest."""
    found = [n for n, r in enumerate(readings) if r["section"] == section and r["basis"] == Basis.READ]
    return sorted(found, key=lambda n: readings[n]["point_degF"])


def _slopes(readings: Rows) -> Floats:
    """Of mu against temperature. A reading that the clock picked does not depend on the thermocouple."""
    slopes = np.zeros(len(readings))
    for section in POINTS:
        if len(found := _read_in(readings, section)) > 1:
            temperatures = [celsius(readings[n]["point_degF"]) for n in found]
            slopes[found] = np.gradient([readings[n]["mu"] for n in found], temperatures)
    return slopes


def _scatter(readings: Rows) -> tuple[Term, str]:
    """Of one reading. Repeated applications show it best, where they were each recorded."""
    repeats = [
        [r["mu"] for r in readings if r["section"] == section and r["time_s"] is not None]
        for section in ("baseline", "wear", "final_baseline")
    ]
    if scatter := scatter_of_repeats(np.concatenate([np.diff(values) for values in repeats])):
        return scatter, "The scatter of a reading is that between successive baseline and wear applications."
    curves = [np.array([readings[n]["mu"] for n in _read_in(readings, section)]) for section in POINTS]
    if scatter := scatter_about_curves(curves):
        return scatter, "The scatter of a reading is that about the line through its two neighbours."
    raise NotEvaluatedError("there are too few readings to show their scatter")


def _averaging(used: Rows) -> float:
    """1 / sqrt(n) for n readings, except that a 10-minute value is one reading however often it stands."""
    times_used = Counter(
        r["section"].partition("_")[0] if r["basis"] == Basis.TEN_MINUTES else n for n, r in enumerate(used)
    )
    return math.hypot(*times_used.values()) / len(used)
