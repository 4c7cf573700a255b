"""A pin-on-disc tribometer: a ball-ended pin pressed on a turning disc."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labstore.errors import InputError, suggestion
from labstore.roles import Role
from rig.sim.machine import Sensor, lagged

AMBIENT = 23.0  # °C
TRACK_RADIUS, PIN_END_RADIUS = 0.016, 0.005  # m
PIN_MASS, DISC_MASS = 4.11e-3, 61.3e-3  # kg
DENSITY = 7850.0  # kg/m³, of both
FULL_LOAD, FULL_SPEED = 49.0, 62.0  # N and rad/s, each a little under its rated scale
LOAD_LAG, MOTOR_LAG, PIN_LAG = 0.3, 0.5, 90.0  # s
PIN_WARMING = 9.0  # K for each W of friction
UNEVENNESS = 0.02  # the share by which mu varies round the track
RUNNING_IN_WEAR = 3.0  # a new contact wears this much faster, on top of its steady rate


@dataclass(frozen=True)
class Pair:
    name: str
    first_mu: float
    steady_mu: float
    running_in: float  # m, after which running-in is 63 % done
    pin_wear: float  # m³ per N and m
    disc_wear: float


PAIRS = {
    "soft_pin": Pair("Simulated steel pin on a hard disc", 0.22, 0.58, 25.0, 2e-14, 0.0),
    "soft_disc": Pair("Simulated hard pin on a steel disc", 0.18, 0.47, 35.0, 0.0, 6e-14),
}


class Tribometer:
    sensors = (
        Sensor(Role.SPEED, noise=0.006, resolution=2**-7),
        Sensor(Role.NORMAL_FORCE, noise=0.015, resolution=2**-6),
        Sensor(Role.FRICTION_FORCE, noise=0.04, resolution=2**-6),
        Sensor(Role.TEMPERATURE, noise=0.03, resolution=2**-3),
    )
    actuators = ("load", "motor")

    def __init__(self, pair: Pair) -> None:
        self.material = pair.name
        self.pair = pair
        self.pin_volume = self.disc_volume = 0.0
        self._speed = self._load = self._angle = self._distance = 0.0
        self._temperature = AMBIENT

    def advance(self, interval: float, commands: Mapping[str, float]) -> Sequence[float]:
        pair = self.pair
        self._speed = lagged(self._speed, commands["motor"] * FULL_SPEED, interval, MOTOR_LAG)
        self._load = lagged(self._load, commands["load"] * FULL_LOAD, interval, LOAD_LAG)
        self._angle += self._speed * interval
        sliding_speed = self._speed * TRACK_RADIUS
        slid = sliding_speed * interval if self._load > 0.01 else 0.0
        self._distance += slid
        new = math.exp(-self._distance / pair.running_in)
        mu = pair.steady_mu + (pair.first_mu - pair.steady_mu) * new
        friction = mu * (1 + UNEVENNESS * math.sin(self._angle)) * self._load * min(sliding_speed / 1e-3, 1.0)
        duty = self._load * slid * (1 + RUNNING_IN_WEAR * new)
        self.pin_volume += pair.pin_wear * duty
        self.disc_volume += pair.disc_wear * duty
        warm = AMBIENT + PIN_WARMING * friction * sliding_speed
        self._temperature = lagged(self._temperature, warm, interval, PIN_LAG)
        return self._speed, self._load, friction, self._temperature

    def gauge(self, measurement: str) -> Sequence[float]:
        """Scars read to 1 µm, and masses to 0.1 mg. A part that does not wear shows no scar."""
        scar = (64 * PIN_END_RADIUS * self.pin_volume / math.pi) ** (1 / 4)
        track = (6 * PIN_END_RADIUS * self.disc_volume / (math.pi * TRACK_RADIUS)) ** (1 / 3)
        readings = {
            "pin_end_radius": PIN_END_RADIUS,
            "pin_scar": round(scar, 6),
            "track_width": round(track, 6),
            "pin_mass": round(PIN_MASS - self.pin_volume * DENSITY, 7),
            "disc_mass": round(DISC_MASS - self.disc_volume * DENSITY, 7),
        }
        return [value for name, value in readings.items() if measurement.startswith(name)]


def build(material: str | None) -> Tribometer:
    name = material or "soft_pin"
    if name not in PAIRS:
        raise InputError(f'There is no simulated pin and disc "{name}". {suggestion(name, PAIRS)}')
    return Tribometer(PAIRS[name])
