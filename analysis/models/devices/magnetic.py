"""Electrically excited devices, as simple laws through a maker's ratings (Orthwein, ch. 7 and 11)."""

from collections.abc import Mapping
from typing import Annotated, Any

from analysis.models.devices.curves import CurveDevice
from analysis.models.keys import Key, require_below
from analysis.models.kinds import DAMPING
from labstore.kinds import CURRENT, RATIO, ROTATION, TORQUE
from labstore.units import Floats


class _Coil(CurveDevice):
    excitation_key = "current"

    current: Annotated[float | None, Key(CURRENT, "Current in the coil", "i", least=0)] = None
    rated_current: Annotated[float, Key(CURRENT, "Greatest current", "i_r")]
    rated_torque: Annotated[float, Key(TORQUE, "Greatest torque at that current", "T_r")]
    exponent: Annotated[float, Key(RATIO, "Power of the current that the torque follows", "n", most=5)] = 1.0

    @property
    def excitation_span(self) -> tuple[float, float]:
        return 0.0, self.rated_current

    def _share(self, current: Any) -> Any:
        return (current / self.rated_current) ** self.exponent


class MagneticParticle(_Coil):
    title = "Magnetic-particle brake or clutch"
    equations = ("T = T_0 + (T_r − T_0) (i / i_r)^n + c ω",)

    residual_torque: Annotated[float, Key(TORQUE, "Drag with no current", "T_0", least=0)] = 0.0
    damping: Annotated[float, Key(DAMPING, "Rise of the torque with slip speed", "c", least=0)] = 0.0

    def _check(self) -> None:
        super()._check()
        require_below(self, "residual_torque", "rated_torque")

    def torque_at(self, slip: Any, excitation: Any) -> Any:
        excited = (self.rated_torque - self.residual_torque) * self._share(excitation)
        return self.residual_torque + excited + self.damping * slip

    @staticmethod
    def first_guess(slip: Floats, torque: Floats) -> Mapping[str, float]:
        most = float(torque.max())
        damping = 0.01 * most / float(slip.max())
        return {"rated_torque": most, "exponent": 1.0, "residual_torque": 0.01 * most, "damping": damping}


class Hysteresis(MagneticParticle):
    title = "Hysteresis brake or clutch"


class Magnetorheological(MagneticParticle):
    title = "Magnetorheological brake or clutch"


class EddyCurrent(_Coil):
    title = "Eddy-current brake or clutch"
    equations = ("T = 2 T_r (i / i_r)^n / (ω / ω_c + ω_c / ω)",)

    exponent: Annotated[
        float, Key(RATIO, "Power of the current: 2 until the iron saturates", "n", most=5)
    ] = 2.0
    critical_speed: Annotated[float, Key(ROTATION, "Slip speed at which the torque peaks", "ω_c")]

    @property
    def slip_span(self) -> tuple[float, float]:
        return 0.0, max(1.5 * self.slip_speed, 3 * self.critical_speed)

    def torque_at(self, slip: Any, excitation: Any) -> Any:
        ratio = slip / self.critical_speed
        return self.rated_torque * self._share(excitation) * 2 * ratio / (1 + ratio**2)

    @staticmethod
    def first_guess(slip: Floats, torque: Floats) -> Mapping[str, float]:
        peak = torque.argmax()
        critical = float(slip[peak] or slip.max())
        return {"rated_torque": float(torque[peak]), "exponent": 2.0, "critical_speed": critical}
