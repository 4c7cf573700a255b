"""The rig file: devices, inputs, outputs, control loops and limits."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from labstore.errors import InputError, suggestion
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import Duration, Frequency, TomlTable, validate
from labstore.units import parse


class DeviceSpec(TomlTable):
    driver: str
    machine: str
    sample_rate: Frequency = Field(gt=0)


class InputSpec(TomlTable):
    device: str
    role: Role


class OutputSpec(TomlTable):
    device: str
    safe: float
    range: tuple[float, float] = (0.0, 1.0)


class PidSpec(TomlTable):
    output: str
    full_scale: str  # the value that full output gives, about; it scales the error and the feed-forward
    gain: float = Field(ge=0)
    integral_time: Duration | None = Field(default=None, gt=0)
    feed_forward: float = Field(default=1.0, ge=0)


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
        return self

    @property
    def outputs(self) -> list[str]:
        if self.on_off:
            return [name for name in (self.on_off.heater, self.on_off.cooler) if name]
        return [self.pid.output] if self.pid else []


class LimitSpec(TomlTable):
    min: str | None = None
    max: str | None = None


class RigSpec(TomlTable):
    name: str
    control_rate: Frequency = Field(gt=0)
    devices: dict[str, DeviceSpec] = Field(min_length=1)
    inputs: dict[str, InputSpec] = Field(min_length=1)
    outputs: dict[str, OutputSpec]  # made safe in this order
    loops: dict[Role, LoopSpec] = Field(default_factory=dict)
    limits: dict[str, LimitSpec]
    setup: dict[str, Any] = Field(default_factory=dict)  # the machine's part of a setup file

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for table, channels in (("inputs", self.inputs), ("outputs", self.outputs)):
            for name, channel in channels.items():
                _require(channel.device, self.devices, f"{table}.{name}", "device")
        for name in self.limits:
            _require(name, self.inputs, "limits", "input")
            self.bounds(name)
        for role, loop in self.loops.items():
            for output in loop.outputs:
                _require(output, self.outputs, f"loops.{role}", "output")
            sensor = self.input_for(role)
            if sensor is None or self.bounds(sensor)[1] == math.inf:
                raise InputError(
                    f"loops.{role}: needs an input with that role, and a max for it in [limits]."
                )
        validate(Setup, self.setup, "[setup]")
        return self

    def input_for(self, role: Role) -> str | None:
        return next((name for name, channel in self.inputs.items() if channel.role is role), None)

    def bounds(self, name: str) -> tuple[float, float]:
        """An input's limits in SI."""
        limit, kind = self.limits.get(name, LimitSpec()), self.inputs[name].role.kind
        try:
            low = -math.inf if limit.min is None else parse(limit.min, kind)
            return low, math.inf if limit.max is None else parse(limit.max, kind)
        except InputError as error:
            raise InputError(f"limits.{name}: {error}") from error


def _require(name: str, known: dict[str, Any], place: str, what: str) -> None:
    if name not in known:
        raise InputError(f'{place}: there is no {what} "{name}". {suggestion(name, known)}')
