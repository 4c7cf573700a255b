"""A simulated wet clutch pack with its fluid: its friction, its ageing and its wear."""

import math
from dataclasses import dataclass

from labstore.errors import InputError, suggestion

REFERENCE_TEMPERATURE = 100.0  # °C, of the plates
REFERENCE_PRESSURE = 785e3  # Pa on the lining
BOUNDARY_SPEED = 2.0  # m/s; below about this, the fluid's friction modifier decides mu
BEDDING_WORK = 4e6  # J/m² of lining, after which bedding is 63 % done
AGEING_DOUBLING = 30.0  # K


@dataclass(frozen=True)
class WetFriction:
    """`mu` holds at speed, bedded and fresh, at the reference conditions above."""

    name: str
    mu: float
    fresh_static_ratio: float  # mu at rest over mu at speed; above 1 the clutch tends to shudder
    aged_static_ratio: float
    life: float  # J/m² at the reference temperature, after which ageing is 63 % done
    glazing_loss: float = 0.12  # the share of mu that is lost with age
    unbedded_loss: float = 0.05
    loss_per_100_K: float = 0.07
    pressure_exponent: float = -0.05
    wear_per_energy: float = 1e-14  # m³/J


MATERIALS = {
    "paper": WetFriction("Simulated paper pack in fresh fluid", 0.138, 0.90, 1.15, life=2e10),
    "carbon": WetFriction("Simulated carbon pack", 0.118, 0.93, 1.02, life=8e10, wear_per_energy=3e-15),
    "short_lived": WetFriction("Simulated paper pack in poor fluid", 0.135, 0.96, 1.30, life=3e7),
}


def load_wet_friction(name: str) -> WetFriction:
    if name not in MATERIALS:
        raise InputError(f'There is no simulated clutch pack "{name}". {suggestion(name, MATERIALS)}')
    return MATERIALS[name]


class PackState:
    """One pack, with what has happened to it so far."""

    def __init__(self, friction: WetFriction, lining_area: float) -> None:
        self.friction = friction
        self.lining_area = lining_area
        self.bedded = self.aged = self.worn_volume = 0.0

    def mu(self, sliding_speed: float, lining_pressure: float, temperature: float) -> float:
        friction = self.friction
        fresh = friction.fresh_static_ratio
        static_ratio = fresh + (friction.aged_static_ratio - fresh) * self.aged
        return (
            friction.mu
            * (1 + (static_ratio - 1) * math.exp(-sliding_speed / BOUNDARY_SPEED))
            * math.pow(max(lining_pressure / REFERENCE_PRESSURE, 0.05), friction.pressure_exponent)
            * (1 - friction.loss_per_100_K * (temperature - REFERENCE_TEMPERATURE) / 100)
            * (1 - friction.unbedded_loss * (1 - self.bedded))
            * (1 - friction.glazing_loss * self.aged)
        )

    def advance(self, work: float, temperature: float) -> None:
        per_area = work / self.lining_area
        severity = math.pow(2, (temperature - REFERENCE_TEMPERATURE) / AGEING_DOUBLING)
        self.bedded -= (1 - self.bedded) * math.expm1(-per_area / BEDDING_WORK)
        self.aged -= (1 - self.aged) * math.expm1(-per_area * severity / self.friction.life)
        self.worn_volume += self.friction.wear_per_energy * work
