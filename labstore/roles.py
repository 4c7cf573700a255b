"""What a channel means to an evaluation or a control loop."""

from enum import StrEnum

from labstore import kinds
from labstore.kinds import Kind


class Role(StrEnum):
    TIME = "time"
    SPEED = "speed"
    SLIDING_SPEED = "sliding_speed"
    NORMAL_FORCE = "normal_force"
    FRICTION_FORCE = "friction_force"
    TORQUE = "torque"
    PRESSURE = "pressure"
    TEMPERATURE = "temperature"
    AMBIENT_TEMPERATURE = "ambient_temperature"
    WEAR = "wear"
    MU = "mu"
    SOUND = "sound"
    VIBRATION = "vibration"
    CURRENT = "current"
    SECTION = "section"

    @property
    def kind(self) -> Kind:
        return _KINDS[self]

    @property
    def label(self) -> str:
        return "load" if self is Role.NORMAL_FORCE else self.replace("_", " ")


_KINDS = {
    Role.TIME: kinds.TIME,
    Role.SPEED: kinds.ROTATION,
    Role.SLIDING_SPEED: kinds.VELOCITY,
    Role.NORMAL_FORCE: kinds.FORCE,
    Role.FRICTION_FORCE: kinds.FORCE,
    Role.TORQUE: kinds.TORQUE,
    Role.PRESSURE: kinds.PRESSURE,
    Role.TEMPERATURE: kinds.TEMPERATURE,
    Role.AMBIENT_TEMPERATURE: kinds.TEMPERATURE,
    Role.WEAR: kinds.LENGTH,
    Role.MU: kinds.RATIO,
    Role.SOUND: kinds.PRESSURE,
    Role.VIBRATION: kinds.ACCELERATION,
    Role.CURRENT: kinds.CURRENT,
    Role.SECTION: kinds.COUNT,
}
