"""An inertia dynamometer: a drive spins a flywheel up and lets go, and a hydraulic brake slows it."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from analysis.models.brakes import brake_from
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import read_toml, validate
from rig.sim.lining import Lining, LiningState, load_lining
from rig.sim.machine import Sensor, lagged

AMBIENT = 23.0  # °C
FULL_PRESSURE = 197e5  # Pa; short of its rated scale, which is left for the control loop to make up
FULL_SPEED = 230.4  # rad/s
DRIVE_TORQUE = 1500.0  # N·m, motoring or regenerating
DRIVE_STIFFNESS = 800.0  # N·m for each rad/s that the shaft lags its reference
DRIVE_ENABLED = 0.002  # the least reference at which the drive acts; below it the flywheel coasts
BEARING_DRAG, WINDAGE = 2.0, 1e-4  # N·m, and N·m per (rad/s)²
PRESSURE_LAG, BLOWER_LAG, THERMOCOUPLE_LAG = 0.06, 1.0, 0.25  # s
LINING_INTERVAL = 0.1  # s between updates of the lining's slow states, which saves most of the time


class Rotor(NamedTuple):
    """A disc or a drum, as one lump of heat."""

    heat_capacity: float  # J/K
    still_air_cooling: float  # W/K
    blower_cooling: float  # W/K more
    unevenness: tuple[float, float]  # torque amplitude once and twice a turn, as a share of the torque


DISC = Rotor(heat_capacity=4200.0, still_air_cooling=10.0, blower_cooling=55.0, unevenness=(0.02, 0.006))


class Dynamometer:
    sensors = (
        Sensor(Role.SPEED, noise=0.02, resolution=2**-5),
        Sensor(Role.TORQUE, noise=1.5, resolution=1.0),
        Sensor(Role.PRESSURE, noise=3000.0, resolution=2**12),
        Sensor(Role.TEMPERATURE, noise=0.1, resolution=2**-2),
        Sensor(Role.AMBIENT_TEMPERATURE, noise=0.02, resolution=2**-3),
    )
    actuators = ("motor", "brake", "blower")

    def __init__(self, setup: Setup, rotor: Rotor, lining: Lining) -> None:
        assert setup.inertia and setup.actuator and setup.brake
        self.material = lining.name
        self.rotor = rotor
        self.inertia = setup.inertia
        self.brake = brake_from(setup.brake, "the simulated brake")
        self._piston_area, self._threshold = setup.actuator.area, setup.actuator.threshold_pressure
        self._radius = self.brake.friction_radius
        assert self.brake.lining_area
        self.specimen = LiningState(lining, self.brake.lining_area)
        self.rotor_temperature = self._thermocouple = AMBIENT
        self.speed = self._angle = self._pressure = self._blower = 0.0
        self._force_ratio = 2.0  # all the normal force on the lining, over the actuator's force
        self._work = self._since_lining = 0.0

    def advance(self, interval: float, commands: Mapping[str, float]) -> Sequence[float]:
        self._pressure = lagged(self._pressure, commands["brake"] * FULL_PRESSURE, interval, PRESSURE_LAG)
        before = self.speed
        torque = self._brake_torque(interval) if self._pressure > self._threshold and before else 0.0
        self._turn(interval, torque, commands["motor"])
        self._warm(interval, torque * (before + self.speed) / 2 * interval, commands["blower"])
        return self.speed, torque, self._pressure, self._thermocouple, AMBIENT

    def gauge(self, measurement: str) -> Sequence[float]:
        """Measurements are known by the first word of their name: each pad or shoe, to 1 µm or 10 mg."""
        area, depth = self.specimen.area / 2, self.specimen.worn_volume / self.specimen.area
        left = [thickness - depth for thickness in (12.04e-3, 11.98e-3)]
        lining = self.specimen.lining
        readings = {
            "thickness": [round(thickness, 6) for thickness in left],
            "mass": [round(sum(left) * area * lining.density, 5)] if lining.density else [],
        }
        return readings.get(measurement.partition("_")[0], []) if lining.wear_per_energy else []

    def _brake_torque(self, interval: float) -> float:
        force = (self._pressure - self._threshold) * self._piston_area
        mu = self.specimen.mu(self.rotor_temperature, self._force_ratio * force, self.speed * self._radius)
        torque = float(self.brake.torque(mu, force))
        self._force_ratio = torque / (mu * self._radius * force)
        turned = self.speed * interval
        self._angle += turned
        # Each order is averaged over the sample, as a filter before the converter would do.
        ripple = sum(
            share * math.sin(order * self._angle) * math.sin(order * turned / 2) / (order * turned / 2)
            for order, share in enumerate(self.rotor.unevenness, start=1)
        )
        return torque * (1 + ripple)

    def _turn(self, interval: float, torque: float, reference: float) -> None:
        speed, per_torque = self.speed, interval / self.inertia
        resisting = torque + BEARING_DRAG + WINDAGE * speed * speed
        change = -resisting * per_torque
        if reference > DRIVE_ENABLED:
            settled = reference * FULL_SPEED - resisting / DRIVE_STIFFNESS
            wanted = lagged(speed, settled, interval, self.inertia / DRIVE_STIFFNESS) - speed
            change += min(max(wanted - change, -DRIVE_TORQUE * per_torque), DRIVE_TORQUE * per_torque)
        self.speed = max(speed + change, 0.0)

    def _warm(self, interval: float, work: float, blower: float) -> None:
        rotor, temperature = self.rotor, self.rotor_temperature
        cooling = (rotor.still_air_cooling + rotor.blower_cooling * self._blower) * (temperature - AMBIENT)
        self.rotor_temperature += (work - cooling * interval) / rotor.heat_capacity
        self._thermocouple = lagged(self._thermocouple, temperature, interval, THERMOCOUPLE_LAG)
        self._work += work
        self._since_lining += interval
        if (elapsed := self._since_lining) >= LINING_INTERVAL - 1e-9:
            self._blower = lagged(self._blower, blower, elapsed, BLOWER_LAG)
            self.specimen.advance(elapsed, temperature, self._work / elapsed)
            self._work = self._since_lining = 0.0


def build_from(rig_file: Path, rotor: Rotor, material: str | None) -> Dynamometer:
    """The machine has the inertia and the brake that its rig file states. A material may bring its rotor."""
    setup = validate(Setup, read_toml(rig_file)["setup"], rig_file)
    lining = load_lining(material or "semi_metallic")
    if thermal := lining.thermal_of("dyno"):
        still = min(thermal.still_air_cooling or thermal.cooling, thermal.cooling)
        rotor = Rotor(thermal.heat_capacity, still, thermal.cooling - still, rotor.unevenness)
    return Dynamometer(setup, rotor, lining)


def build(material: str | None) -> Dynamometer:
    return build_from(Path(__file__).with_suffix(".toml"), DISC, material)
