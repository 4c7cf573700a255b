"""An SAE No. 2 machine: a motor spins a flywheel up and cuts off, and a wet clutch pack stops it."""

import math
from collections.abc import Mapping, Sequence

from labstore.roles import Role
from rig.sim.machine import Sensor, lagged
from rig.sim.wet_pack import PackState, WetFriction, load_wet_friction

INERTIA = 0.701  # kg·m²
INNER_RADIUS, OUTER_RADIUS, FACES = 0.06025, 0.073, 6
RADIUS = (INNER_RADIUS + OUTER_RADIUS) / 2
FACE_AREA = math.pi * (OUTER_RADIUS**2 - INNER_RADIUS**2)
PACK_THICKNESS = 5.4e-3  # m, its three friction plates together

PISTON_AREA = 0.0151  # m²
FULL_PRESSURE = 996e3  # Pa, a little under the valve's rated scale
SPRING_PRELOAD, SPRING_AT_CONTACT = 25e3, 40e3  # Pa on the piston at either end of its stroke
FILL_RATE = 0.016  # strokes per s for each √Pa across the feed orifice
RETURN_TIME, PRESSURE_LAG = 0.15, 0.03  # s

# The drive follows a speed command, and lets go of the shaft when that is zero.
FULL_SPEED = 419.5  # rad/s
CUT_OFF = 5e-5  # share of the command's range
MOTOR_TORQUE, MOTOR_STIFFNESS = 55.0, 8.0  # N·m, and N·m per rad/s
GEARED_SPEED, GEARED_TORQUE = 32.0, 1200.0  # the most that the low gear gives, in rad/s and N·m
SHAFT_STIFFNESS, SHAFT_DAMPING = 2000.0, 60.0  # N·m/rad and N·m·s/rad
BEARING_TORQUE, WINDAGE = 0.3, 1e-3  # N·m, and N·m per rad/s; the torque arm sees neither
OPEN_PACK_DRAG = 2e-3  # N·m per rad/s

AMBIENT, PREHEATED = 23.0, 96.0  # °C
PLATE_HEAT_CAPACITY, FLUID_HEAT_CAPACITY = 900.0, 9000.0  # J/K
PLATE_COOLING, STILL_COOLING, COOLER = 300.0, 4.0, 90.0  # W/K
HEATER_POWER = 4000.0  # W


class No2Machine:
    sensors = (
        Sensor(Role.SPEED, noise=0.015, resolution=2**-6),
        Sensor(Role.TORQUE, noise=0.5, resolution=2**-2),
        Sensor(Role.PRESSURE, noise=300.0, resolution=2**8),
        Sensor(Role.TEMPERATURE, noise=0.03, resolution=2**-3),
    )
    actuators = ("heater", "motor", "apply", "low_gear", "blower")

    def __init__(self, friction: WetFriction, inertia: float = INERTIA) -> None:
        self.material = friction.name
        self.inertia = inertia
        self.pack = PackState(friction, FACES * FACE_AREA)
        self.plate_temperature = self.fluid_temperature = PREHEATED
        self.speed = self._pressure = self._stroke = self._twist = 0.0

    def advance(self, interval: float, commands: Mapping[str, float]) -> Sequence[float]:
        force = self._press(interval, commands["apply"] * FULL_PRESSURE)
        capacity = OPEN_PACK_DRAG * self.speed
        if force > 0:
            mu = self.pack.mu(self.speed * RADIUS, force / FACE_AREA, self.plate_temperature)
            capacity = mu * force * RADIUS * FACES
        torque = self._turn(interval, commands, capacity)
        power = torque * self.speed
        if force > 0:
            self.pack.advance(power * interval, self.plate_temperature)
        self._warm(interval, commands, power)
        return self.speed, torque, self._pressure, self.fluid_temperature

    def gauge(self, measurement: str) -> Sequence[float]:
        """Measurements are known by the first word of their name, and read to 1 µm."""
        if measurement.partition("_")[0] != "thickness":
            return []
        return [round(PACK_THICKNESS - self.pack.worn_volume / FACE_AREA, 6)]

    def _press(self, interval: float, supply: float) -> float:
        """The force on the pack. Until the piston has filled, the pressure only holds its spring back."""
        spring = SPRING_PRELOAD + (SPRING_AT_CONTACT - SPRING_PRELOAD) * self._stroke
        self._pressure = lagged(self._pressure, supply, interval, PRESSURE_LAG)
        if self._pressure < spring:
            self._stroke = max(self._stroke - interval / RETURN_TIME, 0.0)
        elif self._stroke < 1:
            self._stroke = min(self._stroke + FILL_RATE * math.sqrt(max(supply - spring, 0)) * interval, 1.0)
            self._pressure = spring
        else:
            return (self._pressure - spring) * PISTON_AREA
        return 0.0

    def _turn(self, interval: float, commands: Mapping[str, float], capacity: float) -> float:
        """The torque on the pack: all that it can carry while it slips, and what drives it while it holds."""
        wanted, drive, damping = commands["motor"] * FULL_SPEED, 0.0, 0.0
        if commands["motor"] < CUT_OFF:
            self._twist = 0.0
        elif commands["low_gear"] > 0.5:
            slip = min(wanted, GEARED_SPEED) - self.speed
            most = GEARED_TORQUE / SHAFT_STIFFNESS
            self._twist = min(max(self._twist + slip * interval, -most), most)
            drive, damping = SHAFT_STIFFNESS * self._twist + SHAFT_DAMPING * slip, SHAFT_DAMPING
        else:
            drive = min(max(MOTOR_STIFFNESS * (wanted - self.speed), -MOTOR_TORQUE), MOTOR_TORQUE)
        surplus = drive - capacity - BEARING_TORQUE - WINDAGE * self.speed
        # The damping is taken implicitly, which keeps the step stable at any sample rate.
        self.speed = max(self.speed + surplus * interval / (self.inertia + damping * interval), 0.0)
        return capacity if self.speed else min(max(drive, 0.0), capacity)

    def _warm(self, interval: float, commands: Mapping[str, float], friction_power: float) -> None:
        shed = PLATE_COOLING * (self.plate_temperature - self.fluid_temperature)
        lost = (STILL_COOLING + COOLER * commands["blower"]) * (self.fluid_temperature - AMBIENT)
        self.plate_temperature += (friction_power - shed) * interval / PLATE_HEAT_CAPACITY
        gained = shed + HEATER_POWER * commands["heater"] - lost
        self.fluid_temperature += gained * interval / FLUID_HEAT_CAPACITY


def build(material: str | None) -> No2Machine:
    return No2Machine(load_wet_friction(material or "paper"))
