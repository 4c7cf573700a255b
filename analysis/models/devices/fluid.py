"""Fluid couplings and retarders, whose power follows P = P_0 (n / n_0)^α (Orthwein, ch. 11)."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from analysis.models.devices.curves import CurveDevice
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_below
from labstore.errors import InputError
from labstore.kinds import PERCENT, POWER, RATIO, ROTATION, TORQUE
from labstore.units import Floats


class _Hydrodynamic(CurveDevice):
    excitation_key = "fill"

    fill: Annotated[
        float | None, Key(PERCENT, "Share of the full torque that the filling gives", "f", 0, 1)
    ] = None
    rated_torque: Annotated[float, Key(TORQUE, "Torque when full, at the rated point", "T_r")]
    rated_speed: Annotated[float, Key(ROTATION, "Input speed at the rated point", "ω_r")]
    exponent: Annotated[float, Key(RATIO, "Power of the speed that the power follows", "α", 1, 5)] = 3.0

    @property
    def excitation_span(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _rated_at(self, speed: Any) -> Any:
        return self.rated_torque * (speed / self.rated_speed) ** (self.exponent - 1)


class Retarder(_Hydrodynamic):
    title = "Fluid retarder"
    equations = ("T = f T_r (ω / ω_r)^(α − 1), up to the regulator's limit",)

    max_torque: Annotated[float | None, Key(TORQUE, "Torque to which its regulator holds it")] = None

    def torque_at(self, slip: Any, excitation: Any) -> Any:
        return np.minimum(excitation * self._rated_at(slip), self.max_torque or math.inf)

    @staticmethod
    def first_guess(slip: Floats, torque: Floats) -> Mapping[str, float]:
        return {"rated_torque": float(torque.max()), "exponent": 3.0}


class FluidCoupling(_Hydrodynamic):
    title = "Fluid coupling"
    equations = (
        "T = f T_r (ω_1 / ω_r)^(α − 1) g(s), where the slip ratio is s = ω / ω_1",
        "g is the curve s / (A + B s) through the rated point and the stall point",
    )

    input_speed: Annotated[float, Key(ROTATION, "Speed of the impeller", "ω_1")]
    rated_slip: Annotated[float, Key(PERCENT, "Slip ratio at the rated point", most=0.5)]
    stall_torque: Annotated[float, Key(TORQUE, "Torque when full, at the rated speed, with the output held")]

    def _check(self) -> None:
        super()._check()
        require_below(self, "rated_torque", "stall_torque")
        if self.slip_speed > self.input_speed:
            raise InputError("slip_speed cannot be more than input_speed.")

    @property
    def assumed_input_speed(self) -> float:
        return self.input_speed

    @property
    def slip_span(self) -> tuple[float, float]:
        return 0.0, self.input_speed

    def torque_at(self, slip: Any, excitation: Any) -> Any:
        ratio, stalled = slip / self.input_speed, self.rated_torque / self.stall_torque
        a = self.rated_slip * (1 - stalled) / (1 - self.rated_slip)
        return excitation * self._rated_at(self.input_speed) * ratio / (a + (stalled - a) * ratio)

    @staticmethod
    def first_guess(slip: Floats, torque: Floats) -> Mapping[str, float]:
        return {"rated_torque": float(torque.max()) / 2, "stall_torque": float(torque.max())}

    def figures(self) -> list[Figure]:
        output = self.input_speed - self.slip_speed
        return [
            *super().figures(),
            Figure("output_power", self.capacity * output, POWER),
            Figure("efficiency", output / self.input_speed, PERCENT),
        ]
