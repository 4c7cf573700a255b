"""A design: the tables of a design file, checked, and the results that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from analysis.models.brakes import BRAKES, Brake
from analysis.models.calculator.heating import Heat
from analysis.models.calculator.lining import Lining
from analysis.models.calculator.loading import Demand, Load, brake_part, device_part
from analysis.models.calculator.moving import Motion, Wheel
from analysis.models.calculator.parts import Drive, Duty, Part
from analysis.models.devices import DEVICES, Device
from analysis.models.figures import Figure
from analysis.models.keys import Entry, Model, entries, model_named, typed_table
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.tomlfile import validate
from labstore.units import Quantity, parse

TYPED: Mapping[str, Mapping[str, type[Model]]] = {"brake": BRAKES, "device": DEVICES}
PLAIN: Mapping[str, type[Model]] = {
    "load": Load,
    "demand": Demand,
    "motion": Motion,
    "heat": Heat,
    "lining": Lining,
    "wheel": Wheel,
}

Found = TypeVar("Found", bound=Model)


@dataclass(frozen=True)
class Variable:
    """A key that holds one number."""

    table: str
    entry: Entry
    kind: Kind

    @property
    def name(self) -> str:
        return f"{self.table}.{self.entry.name}"

    def figure(self, value: float | None) -> Figure:
        return Figure(self.entry.name, value, self.kind, label=self.name)


@dataclass(frozen=True)
class Design:
    """The tables as they were written, so that one key may be missing until it is solved for."""

    tables: Mapping[str, Mapping[str, Any]]
    place: object

    def __post_init__(self) -> None:
        have = set(self.tables)
        if {"brake", "device"} <= have:
            raise InputError(f"{self.place}: give either a [brake] or a [device], not both.")
        if "brake" in have and "load" not in have:
            raise InputError(f"{self.place}: add a [load], with mu and one of force, max_pressure, torque.")
        if "load" in have and "brake" not in have:
            raise InputError(f"{self.place}: a [load] needs a [brake]. A [device] holds its own load.")
        if not have & {"brake", "device", "motion", "wheel"}:
            raise InputError(
                f"{self.place}: nothing to calculate. Add a [brake], [device], [motion] or [wheel]."
            )

    def model_of(self, table: str) -> type[Model]:
        return PLAIN.get(table) or model_named(TYPED[table], self.tables[table], self.place, table)

    def variable(self, name: str, asked_by: str) -> Variable:
        """From "brake.width", or from "width" where only one table could hold it."""
        known = {
            f"{table}.{entry.name}": Variable(table, entry, entry.key.kind)
            for table in self.tables
            for entry in entries(self.model_of(table)).values()
            if entry.key.kind and not entry.is_list
        }
        found = [one for full, one in known.items() if name in (full, one.entry.name)]
        found = [one for one in found if one.entry.name in self.tables[one.table]] or found
        if len(found) == 1:
            return found[0]
        mend = f"Write {' or '.join(one.name for one in found)}." if found else suggestion(name, known)
        raise InputError(
            f'{self.place}: {asked_by}: "{name}" does not name one number of this design. {mend}'
        )

    def number(self, written: object, kind: Kind, key: str) -> float:
        try:
            return parse(written, kind)
        except InputError as error:
            raise InputError(f"{self.place}: {key}: {error}") from error

    def with_value(self, variable: Variable, value: float) -> "Design":
        table = {**self.tables[variable.table], variable.entry.name: Quantity(value, variable.kind)}
        return replace(self, tables={**self.tables, variable.table: table})

    def models(self) -> dict[str, Model]:
        return {
            name: typed_table(TYPED[name], table, self.place, name)
            if name in TYPED
            else validate(PLAIN[name], table, self.place, name)
            for name, table in self.tables.items()
        }

    def parts(self) -> list[Part]:
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return self._parts(self.models())
        except ArithmeticError as error:
            raise InputError(
                f"{self.place}: its numbers are out of all proportion. Check their units."
            ) from error

    def _parts(self, models: Mapping[str, Model]) -> list[Part]:
        try:
            return _parts(models)
        except InputError as error:
            raise type(error)(f"{self.place}: {error}") from error


def _parts(models: Mapping[str, Model]) -> list[Part]:
    def find(kind: type[Found]) -> Found | None:
        return next((model for model in models.values() if isinstance(model, kind)), None)

    brake, device, load = find(Brake), find(Device), find(Load)  # type: ignore[type-abstract]
    lining, heat = find(Lining) or Lining(), find(Heat)
    parts, drive = [], Drive()
    if brake and load:
        part, drive = brake_part(brake, load, lining.tabulated)
        parts.append(part)
    if device:
        part, drive = device_part(device)
        parts.append(part)
    if demand := find(Demand):
        parts.append(demand.part(drive, brake))
    duty = Duty(drive.slip, None if drive.slip is None or drive.torque is None else drive.slip * drive.torque)
    if motion := find(Motion):
        if load and load.slip_speed:
            raise InputError("load.slip_speed: the speed follows from [motion]. Remove one of them.")
        if device and device.assumed_input_speed:
            motion.require_input_speed(device.assumed_input_speed)
        part, duty = motion.part(drive)
        parts.append(part)
    if heat:
        part, duty = heat.part(duty)
        parts.append(part)
    parts.append(lining.part(drive.contact, duty, heat.period if heat else None))
    if wheel := find(Wheel):
        parts.append(wheel.part())
    return parts


def figures_of(parts: list[Part]) -> dict[str, Figure]:
    return {figure.name: figure for part in parts for figure in part.figures}


def result_named(figures: Mapping[str, Figure], name: str, place: object, asked_by: str) -> Figure:
    """A numeric result, by its name with or without the unit that its JSON key has."""
    numeric = [figure for figure in figures.values() if figure.kind]
    if found := next((figure for figure in numeric if name in (figure.name, figure.key)), None):
        return found
    mend = suggestion(name, (figure.name for figure in numeric))
    raise InputError(f'{place}: {asked_by}: "{name}" is not a result of this design. {mend}')
