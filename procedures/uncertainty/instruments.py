"""How well each input of mu is known: from a run's calibrations, or else the setup file's [uncertainty]."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from analysis.models.kinds import readable
from analysis.uncertainty import Accuracy
from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.exhibits import Phrase
from labstore.kinds import Kind
from labstore.setupfile import Setup
from labstore.source import Source
from labstore.tomlfile import TomlTable, validate
from labstore.units import parse, split_quantity

INPUTS: Mapping[str, Kind] = {
    "normal_force": kinds.FORCE,
    "friction_force": kinds.FORCE,
    "torque": kinds.TORQUE,
    "pressure": kinds.PRESSURE,
    "temperature": kinds.TEMPERATURE_DIFFERENCE,
    "mu": kinds.RATIO,
    "radius": kinds.LENGTH,
    "piston_area": kinds.AREA,
    "threshold_pressure": kinds.PRESSURE,
}


class NotEvaluatedError(Exception):
    """A budget that lacks a term would understate the uncertainty, so none is given. The text says why."""


def label_of(name: str) -> str:
    return {"normal_force": "load", "mu": "the machine's µ"}.get(name, name.replace("_", " "))


@dataclass(frozen=True)
class Instrument:
    name: str
    accuracy: Accuracy
    basis: str  # where its figures come from
    expired: bool = False

    @property
    def stated(self) -> Phrase:
        share = f"{100 * self.accuracy.relative:.3g} %"
        if not self.accuracy.absolute:
            return share
        # An uncertainty is small beside the readings whose decimals a kind is set for.
        amount = readable(self.accuracy.absolute, INPUTS[self.name])
        return (share, " + ", amount) if self.accuracy.relative else amount


class _Coverage(TomlTable):
    coverage_factor: float = Field(default=2.0, ge=1, le=4, strict=True)


class Instruments:
    """It keeps track of which were asked for, so that a report lists only those."""

    def __init__(self, source: Source) -> None:
        calibrations = source.manifest.calibrations if source.manifest else []
        calibrated = {found.name: found for entry in calibrations if (found := _calibrated(entry))}
        self._known = typed_instruments(source.setup) | calibrated
        self.used: dict[str, Instrument] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def __bool__(self) -> bool:
        return bool(self._known)

    def __getitem__(self, name: str) -> Accuracy:
        self.require(name)
        return self.used.setdefault(name, self._known[name]).accuracy

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self._known]:
            raise NotEvaluatedError(
                f"there is no calibration, and no [uncertainty] entry in the setup, for {', '.join(missing)}"
            )


def _calibrated(entry: Mapping[str, Any]) -> Instrument | None:
    relative, absolute = entry.get("relative_uncertainty"), entry.get("absolute_uncertainty")
    if entry.get("role") not in INPUTS or entry.get("state") == "missing" or not (relative or absolute):
        return None
    accuracy = Accuracy(relative or 0.0, absolute or 0.0, entry.get("coverage_factor") or 2.0)
    expired = entry.get("state") == "expired"
    basis = f"Certificate {entry['certificate']}" if entry.get("certificate") else "Calibration"
    if due := entry.get("due_on"):
        basis += f", {'EXPIRED on' if expired else 'due'} {due}"
    return Instrument(str(entry["role"]), accuracy, basis, expired)


def typed_instruments(setup: Setup, place: object = "setup file") -> dict[str, Instrument]:
    """Those of a setup's `[uncertainty]`. `place` names its file in a message."""
    table = setup.uncertainty or {}
    given = {key: value for key, value in table.items() if key == "coverage_factor"}
    factor = validate(_Coverage, given, place, "uncertainty").coverage_factor
    instruments = {}
    for name in (name for name in table if name not in given):
        if name not in INPUTS:
            known = [*INPUTS, "coverage_factor"]
            raise InputError(f'{place}: uncertainty: unknown key "{name}". {suggestion(name, known)}')
        try:
            accuracy = parse_accuracy(table[name], INPUTS[name], factor)
        except InputError as error:
            raise InputError(f"{place}: uncertainty.{name}: {error}") from error
        instruments[name] = Instrument(name, accuracy, "Setup")
    return instruments


def parse_accuracy(text: object, kind: Kind, coverage_factor: float = 2.0) -> Accuracy:
    """
    >>> parse_accuracy("0.5 % + 2 N", kinds.FORCE)
    Accuracy(relative=0.005, absolute=2.0, coverage_factor=2.0)
    """
    relative = absolute = 0.0
    for part in re.split(r"(?<![\d.][eE])\+", str(text).strip().removeprefix("±").removeprefix("+/-")):
        number, unit = split_quantity(part)
        if number < 0:
            raise InputError(f'"{text}" is negative. Give the half-width, as in "0.5 %".')
        if unit == "%":
            relative += number / 100
        elif unit.startswith("%"):
            raise InputError(
                f'"{text}": % means a share of the reading. Give a share of the range as an amount.'
            )
        else:
            absolute += parse(part, kind)
    return Accuracy(relative, absolute, coverage_factor)
