"""The tables of a rig file as every driver has them. A driver adds its own keys in subclasses."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.roles import Role
from labstore.tomlfile import Duration, Frequency, TomlTable
from labstore.units import parse

QUANTITIES = {
    "acceleration": kinds.ACCELERATION,
    "current": kinds.CURRENT,
    "force": kinds.FORCE,
    "length": kinds.LENGTH,
    "mass": kinds.MASS,
    "power": kinds.POWER,
    "pressure": kinds.PRESSURE,
    "ratio": kinds.RATIO,
    "speed": kinds.ROTATION,
    "temperature": kinds.TEMPERATURE,
    "torque": kinds.TORQUE,
    "voltage": kinds.VOLTAGE,
}


def kind_named(quantity: str) -> Kind:
    if quantity not in QUANTITIES:
        raise InputError(f'there is no quantity "{quantity}". {suggestion(quantity, QUANTITIES)}')
    return QUANTITIES[quantity]


class DeviceSpec(TomlTable):
    driver: str

    @property
    @abstractmethod
    def usual_rate(self) -> float:
        """That of its inputs which have no rate of their own."""

    @property
    def longest_wait(self) -> float:
        """How long it may hold the control cycle up before it reports a fault."""
        return 0.0

    @property
    def address(self) -> str | None:
        """What no two runs may use at once. None if each run has a device of its own."""
        return None

    @property
    def watchdog_time(self) -> float | None:
        return None

    def guards(self, output: "OutputSpec") -> bool:
        """Whether the device itself makes this output safe when the process dies."""
        return False


class ChannelSpec(TomlTable):
    device: str

    @property
    def connection(self) -> str | None:
        """The terminal that it is wired to, which no other channel may have."""
        return None


class InputSpec(ChannelSpec):
    role: Role | None = None
    quantity: str | None = None  # what an input with no role measures
    sensor: str | None = None  # the name that its calibrations are filed under
    rate: Frequency | None = Field(default=None, gt=0)  # if slower than its device
    zero: str | None = None  # the largest offset that zeroing may take away

    @model_validator(mode="after")
    def _measures_something(self) -> Self:
        if (self.role is None) == (self.quantity is None):
            raise InputError('give a role, or for an input with none a quantity, such as "temperature".')
        if self.role in (Role.TIME, Role.SECTION):
            raise InputError(f'no sensor gives the role "{self.role}".')
        if self.kind is kinds.TEMPERATURE and self.zero is not None:
            raise InputError("a temperature cannot be zeroed. Take out the key zero.")
        if self.largest_offset is not None and self.largest_offset <= 0:
            raise InputError("zero is the largest offset to accept, so it must be above 0.")
        return self

    @property
    def kind(self) -> Kind:
        return self.role.kind if self.role else kind_named(self.quantity or "")

    @property
    def span(self) -> tuple[float, float]:
        """The least and the most that it can read."""
        return -math.inf, math.inf

    @cached_property
    def largest_offset(self) -> float | None:
        return None if self.zero is None else parse(self.zero, self.kind)


class OutputSpec(ChannelSpec):
    safe: float
    range: tuple[float, float] = (0.0, 1.0)  # off, and fully on
    enables: tuple[str, ...] = ()  # it is on while any of these outputs is driven
    time_limit: Duration = Field(default=2.0, gt=0)  # for making it safe

    @model_validator(mode="after")
    def _safe_is_in_range(self) -> Self:
        if self.range[0] == self.range[1]:
            raise InputError("the two ends of range are the same. Give the values for off and for fully on.")
        if not min(self.range) <= self.safe <= max(self.range):
            raise InputError("the safe value is outside the output's range.")
        return self

    @property
    def is_switch(self) -> bool:
        """Whether it can only be off or on."""
        return False

    @property
    def is_off_when_safe(self) -> bool:
        return self.safe == self.range[0]

    def value_at(self, share: float) -> float:
        return self.range[0] + share * (self.range[1] - self.range[0])


class ContactSpec(ChannelSpec):
    """An emergency stop's or a guard's contact."""

    closed: Literal["high", "low"]  # the level that it gives while all is well
    opens_at_rest: bool = False  # a guard, which the operator may open at a prompt or in a pause


class GaugeSpec(ChannelSpec):
    """An instrument that takes a measurement which the operator would otherwise type."""

    by_hand: bool = True  # somebody must put the specimen on it first

    @property
    @abstractmethod
    def kind(self) -> Kind: ...


class PidSpec(TomlTable):
    output: str
    full_scale: str  # the value that full output gives, about; it scales the error and the feed-forward
    gain: float = Field(ge=0)
    integral_time: Duration | None = Field(default=None, gt=0)
    derivative_time: Duration | None = Field(default=None, gt=0)
    feed_forward: float = Field(default=1.0, ge=0)
    ramp_time: Duration | None = Field(default=None, gt=0)  # least time for the setpoint to cross full scale
    slew_time: Duration | None = Field(default=None, gt=0)  # least time for the output to cross its range
    full_output_time: Duration | None = Field(default=None, gt=0)  # longest time at full output, or it trips
    period: Duration | None = Field(default=None, gt=0)  # of the pulses, for an output that is a switch


class OnOffSpec(TomlTable):
    heater: str | None = None
    cooler: str | None = None
    band: str


class LoopSpec(TomlTable):
    pid: PidSpec | None = None
    on_off: OnOffSpec | None = None

    @model_validator(mode="after")
    def _one_controller(self) -> Self:
        if (self.pid is None) == (self.on_off is None):
            raise InputError("give either pid or on_off.")
        if not self.outputs:
            raise InputError("on_off needs a heater, a cooler or both.")
        return self

    @property
    def outputs(self) -> list[str]:
        if self.on_off:
            return [name for name in (self.on_off.heater, self.on_off.cooler) if name]
        return [self.pid.output] if self.pid else []


class LimitSpec(TomlTable):
    min: str | None = None
    max: str | None = None
    changes_within: Duration | None = Field(default=None, gt=0)  # a live sensor never stands quite still
