"""Friction brakes and clutches, by the `type` of a `[brake]` table."""

from collections.abc import Mapping

from analysis.models.brakes.band import Backstop, Band, LeverBand
from analysis.models.brakes.base import Brake, SelfLockingError
from analysis.models.brakes.cone import Cone
from analysis.models.brakes.disc import Caliper, Plate
from analysis.models.brakes.limiters import Detent, FrictionLimiter, Tooth
from analysis.models.brakes.linear_shoe import LinearShoe
from analysis.models.brakes.servo import Servo
from analysis.models.brakes.shoes import LongShoe, ShortShoe, TwinShoe
from analysis.models.brakes.traction import ConeDrive, FrictionWheel
from analysis.models.keys import typed_table

__all__ = ["BRAKES", "Brake", "SelfLockingError", "brake_from"]

BRAKES: Mapping[str, type[Brake]] = {
    "plate": Plate,
    "caliper": Caliper,
    "cone": Cone,
    "band": Band,
    "lever_band": LeverBand,
    "backstop": Backstop,
    "short_shoe": ShortShoe,
    "long_shoe": LongShoe,
    "twin_shoe": TwinShoe,
    "servo": Servo,
    "linear_shoe": LinearShoe,
    "friction_limiter": FrictionLimiter,
    "tooth": Tooth,
    "detent": Detent,
    "friction_wheel": FrictionWheel,
    "cone_drive": ConeDrive,
}


def brake_from(table: Mapping[str, object], place: object = "design") -> Brake:
    """The brake that a `[brake]` table describes. `place` names its file in a message.

    >>> brake = brake_from({"type": "caliper", "effective_radius": "125 mm", "faces": 2}, "setup.toml")
    >>> round(brake.torque(0.4, 10_000.0), 6), round(brake.mu(1000.0, 10_000.0), 6)
    (1000.0, 0.4)
    """
    return typed_table(BRAKES, table, place, "brake")
