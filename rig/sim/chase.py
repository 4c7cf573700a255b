"""A Chase machine: a one-inch specimen pressed against the bore of a heated, air-cooled drum."""

from collections.abc import Mapping, Sequence

from labstore.roles import Role
from rig.sim.lining import Lining, LiningState, load_lining
from rig.sim.machine import Sensor, lagged

AMBIENT = 23.0  # °C
DRUM_RADIUS = 0.1397  # m
DRUM_HEAT_CAPACITY = 5000.0  # J/K
STILL_AIR_COOLING = 3.0  # W/K
BLOWER_COOLING = 22.0  # W/K more
HEATER_POWER = 1590.0  # W, which takes an idle drum from 82 °C to about 221 °C in 10 minutes

# Neither actuator quite matches its rated scale, which is left for the control loops to make up.
FULL_LOAD = 975.0  # N
FULL_SPEED = 62.0  # rad/s
SPEED_DROOP = 0.012  # rad/s per N·m

LOAD_LAG, MOTOR_LAG, HEATER_LAG, BLOWER_LAG, THERMOCOUPLE_LAG = 0.25, 1.2, 12.0, 1.5, 0.3  # s

SPECIMEN_AREA = 0.0254**2
SPECIMEN_THICKNESSES = (6.102e-3, 6.095e-3, 6.108e-3)  # at three places


class ChaseMachine:
    sensors = (
        Sensor(Role.SPEED, noise=0.04, resolution=2**-6),
        Sensor(Role.NORMAL_FORCE, noise=1.0, resolution=2**-2),
        Sensor(Role.FRICTION_FORCE, noise=1.2, resolution=2**-2),
        Sensor(Role.TEMPERATURE, noise=0.15, resolution=2**-4),
        Sensor(Role.AMBIENT_TEMPERATURE, noise=0.02, resolution=2**-4),
    )
    actuators = ("heater", "load", "motor", "blower")

    def __init__(self, lining: Lining) -> None:
        self.material = lining.name
        self.specimen = LiningState(lining, SPECIMEN_AREA)
        self._capacity, self._heater_power = DRUM_HEAT_CAPACITY, HEATER_POWER
        self._still_air, self._blown_air = STILL_AIR_COOLING, BLOWER_COOLING
        if twin := lining.thermal_of("chase"):
            self._capacity, self._heater_power = twin.heat_capacity, twin.heater_power or HEATER_POWER
            self._still_air = twin.still_air_cooling or STILL_AIR_COOLING
            self._blown_air = twin.cooling - self._still_air
        self.drum_temperature = self._thermocouple = AMBIENT
        self._speed = self._load = self._friction = self._heater = self._blower = 0.0

    def advance(self, interval: float, commands: Mapping[str, float]) -> Sequence[float]:
        driven = max(commands["motor"] * FULL_SPEED - SPEED_DROOP * self._friction * DRUM_RADIUS, 0.0)
        self._speed = lagged(self._speed, driven, interval, MOTOR_LAG)
        self._load = lagged(self._load, commands["load"] * FULL_LOAD, interval, LOAD_LAG)
        self._heater = lagged(self._heater, commands["heater"], interval, HEATER_LAG)
        self._blower = lagged(self._blower, commands["blower"], interval, BLOWER_LAG)

        sliding_speed = self._speed * DRUM_RADIUS
        mu = self.specimen.mu(self.drum_temperature, self._load, sliding_speed)
        self._friction = mu * self._load * min(sliding_speed / 0.01, 1.0)
        friction_power = self._friction * sliding_speed
        cooling = (self._still_air + self._blown_air * self._blower) * (self.drum_temperature - AMBIENT)
        heat = (friction_power + self._heater_power * self._heater - cooling) * interval
        self.drum_temperature += heat / self._capacity
        self._thermocouple = lagged(self._thermocouple, self.drum_temperature, interval, THERMOCOUPLE_LAG)
        self.specimen.advance(interval, self.drum_temperature, friction_power)
        return self._speed, self._load, self._friction, self._thermocouple, AMBIENT

    def gauge(self, measurement: str) -> Sequence[float]:
        """Measurements are known by the first word of their name, and read to 1 µm or 1 mg."""
        if not self.specimen.lining.wear_per_energy:
            return []
        depth = self.specimen.worn_volume / SPECIMEN_AREA
        left = [thickness - depth for thickness in SPECIMEN_THICKNESSES]
        mean = sum(left) / len(left)
        mass = mean * SPECIMEN_AREA * self.specimen.lining.density
        readings = {"thickness": left, "indicator": [mean], "mass": [mass] if mass else []}
        return [round(value, 6) for value in readings.get(measurement.partition("_")[0], [])]


def build(material: str | None) -> ChaseMachine:
    return ChaseMachine(load_lining(material or "organic"))
