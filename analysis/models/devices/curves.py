"""Devices known by their curves: torque from slip speed and excitation (Orthwein, ch. 7 and 11)."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from analysis.models.devices.base import Device
from analysis.models.figures import Figure, design_point
from analysis.models.keys import Key, entries, require_one
from analysis.models.kinds import readable
from analysis.models.roots import bisect
from labstore.errors import InputError
from labstore.exhibits import Chart, Phrase, Scale, Series, Style
from labstore.kinds import POWER, ROTATION, TORQUE
from labstore.units import Floats


class CurveDevice(Device):
    excitation_key: ClassVar[str]

    slip_speed: Annotated[float, Key(ROTATION, "Input speed less output speed", "ω", least=0)]
    torque: Annotated[float | None, Key(TORQUE, "Torque wanted, in place of the excitation", "T")] = None
    max_slip_power: Annotated[float | None, Key(POWER, "Heat that it can shed without end")] = None

    @abstractmethod
    def torque_at(self, slip: Any, excitation: Any) -> Any:
        """The torque, on floats or arrays. It never falls as the excitation rises."""

    @property
    @abstractmethod
    def excitation_span(self) -> tuple[float, float]: ...

    @property
    def slip_span(self) -> tuple[float, float]:
        """The speeds that the chart shows."""
        return 0.0, 2 * self.slip_speed or 100.0

    @staticmethod
    def first_guess(slip: Floats, torque: Floats) -> Mapping[str, float]:
        """Where a fit to measurements starts. Its keys are those that can be fitted."""
        return {}

    def excitation_for(self, torque: Floats | float, slip: float) -> Floats:
        """The least excitation that gives each torque. NaN for a torque that is out of reach."""
        return bisect(lambda excitation: self.torque_at(slip, excitation), torque, *self.excitation_span)

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        self._check()
        _ = self.excitation
        return self

    def _check(self) -> None:
        """What must hold before the curve can be read."""
        require_one(self, self.excitation_key, "torque")

    @cached_property
    def excitation(self) -> float:
        if self.torque is None:
            return getattr(self, self.excitation_key) or 0.0
        found = float(self.excitation_for(self.torque, self.slip_speed))
        if math.isnan(found):
            least, most = (
                readable(self.torque_at(self.slip_speed, end), TORQUE) for end in self.excitation_span
            )
            raise InputError(
                f"torque is out of reach: at this slip_speed the device gives {least} to {most}."
            )
        return found

    @property
    def capacity(self) -> float:
        return float(self.torque_at(self.slip_speed, self.excitation))

    @property
    def slip(self) -> float:
        return self.slip_speed

    def torque_at_slip(self, slip: Floats) -> Floats:
        return np.broadcast_to(self.torque_at(slip, self.excitation), slip.shape)

    def _excitation_figure(self, value: float) -> Figure:
        return Figure(self.excitation_key, value, entries(type(self))[self.excitation_key].key.kind)

    def figures(self) -> list[Figure]:
        return [
            Figure("torque", self.capacity, TORQUE),
            self._excitation_figure(self.excitation),
            Figure("slip_power", self.capacity * self.slip_speed, POWER, "all of it heat"),
        ]

    def charts(self) -> list[Chart]:
        slip, (least, most) = np.linspace(*self.slip_span, 201), self.excitation_span
        series = []
        for level in np.unique(np.linspace(least, most, 5)[1:]):
            shown = self._excitation_figure(level).fact.value
            label = str(shown) if most > least else ""
            series.append(Series(label, slip, self.torque_at(slip, level) + 0 * slip))
        if self.max_slip_power:
            top = max(np.max(one.y) for one in series)
            bearable = self.max_slip_power / np.where(slip * top >= self.max_slip_power, slip, np.nan)
            series.append(Series("Heat limit", slip, bearable, Style.DASHED))
        series.append(design_point(self.slip_speed, self.capacity))
        axes = Scale("Slip speed", ROTATION), Scale("Torque", TORQUE, span=(0, 0))
        return [Chart("Torque against slip", *axes, series)]

    def cautions(self) -> list[Phrase]:
        found: list[Phrase] = []
        power = self.capacity * self.slip_speed
        if self.max_slip_power and power > self.max_slip_power:
            limit = readable(self.max_slip_power, POWER)
            found.append(("The slip power, ", readable(power, POWER), ", is above the limit of ", limit, "."))
        if self.excitation > self.excitation_span[1] * (1 + 1e-9):
            found.append(f"The {self.excitation_key} is above its rating, where the curve is not known.")
        return found
