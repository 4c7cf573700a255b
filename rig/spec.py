"""The rig file as a whole: whether its devices, channels, loops and limits fit together."""

import math
import re
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, Self, TypeVar

from pydantic import Field, model_validator

from labstore.errors import InputError, suggestion
from labstore.kinds import TEMPERATURE_DIFFERENCE
from labstore.recording.format import TIME_COLUMN
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.tomlfile import Frequency, TomlTable, validate
from labstore.units import Quantity, parse
from rig.tables import (
    ChannelSpec,
    ContactSpec,
    DeviceSpec,
    GaugeSpec,
    InputSpec,
    LimitSpec,
    LoopSpec,
    OutputSpec,
)

Wired = TypeVar("Wired", bound=ChannelSpec)
_SIGNED = (Role.SPEED, Role.SLIDING_SPEED, Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.TORQUE)


class RigSpec(TomlTable):
    name: str = Field(min_length=1)
    control_rate: Frequency = Field(gt=0)
    without_watchdog: tuple[str, ...] = ()  # outputs that the lab accepts will stay on if the process dies
    devices: dict[str, DeviceSpec] = Field(min_length=1)
    inputs: dict[str, InputSpec] = Field(min_length=1)
    outputs: dict[str, OutputSpec]  # made safe in this order
    contacts: dict[str, ContactSpec] = Field(default_factory=dict)
    gauges: dict[str, GaugeSpec] = Field(default_factory=dict)
    loops: dict[Role, LoopSpec] = Field(default_factory=dict)
    limits: dict[str, LimitSpec]
    setup: dict[str, Any] = Field(default_factory=dict)  # the machine's part of a setup file
    emulated: dict[str, int] = Field(default_factory=dict)  # each device's port at an emulator here

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_names()
        self._check_connections()
        for name in self.limits:
            self._check_limit(name)
        for role, loop in self.loops.items():
            self._check_loop(role, loop)
        self._check_heaters()
        self._check_watchdogs()
        validate(Setup, self.setup, "[setup]")
        return self

    def _check_names(self) -> None:
        for name in self.devices:
            if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
                raise InputError(f'devices: "{name}" names a file too. Use only letters, digits, - and _.')
        if self.emulated and set(self.emulated) != set(self.devices):
            raise InputError("emulated: every device needs a port, so that no real one is driven by mistake.")
        if TIME_COLUMN in self.inputs:
            raise InputError(f'inputs: "{TIME_COLUMN}" is the name of the sample clock. Choose another.')
        for name, channel in self.inputs.items():
            if channel.role and (first := self.input_for(channel.role)) != name:
                raise InputError(
                    f'inputs.{name}: "{first}" has the role {channel.role} already. '
                    "Give one of them a quantity in place of the role."
                )

    def _check_connections(self) -> None:
        addresses = [(f"devices.{name}", device.address) for name, device in self.devices.items()]
        terminals = [
            (f"{table}.{name}", channel.connection and f"{channel.device} {channel.connection}")
            for table in ("inputs", "outputs", "contacts")
            for name, channel in getattr(self, table).items()
        ]
        first: dict[str, str] = {}
        for place, connection in (*addresses, *terminals):
            if connection and first.setdefault(connection.casefold(), place) != place:
                raise InputError(f"{place}: {first[connection.casefold()]} has the same address or channel.")

    def _check_limit(self, name: str) -> None:
        _require(name, self.inputs, "limits", "input")
        (low, high), channel = self.bounds(name), self.inputs[name]
        if not low < high:
            raise InputError(f"limits.{name}: min must be below max.")
        for limit in (low, high):
            if math.isfinite(limit) and not channel.span[0] <= limit <= channel.span[1]:
                least, most = (Quantity(end, channel.kind) for end in channel.span)
                raise InputError(
                    f"limits.{name}: the input reads only from {least} to {most}, so a limit of "
                    f"{Quantity(limit, channel.kind)} could never trip. Change the limit or the range."
                )

    def _check_loop(self, role: Role, loop: LoopSpec) -> None:
        place = f"loops.{role}"
        for output in loop.outputs:
            _require(output, self.outputs, place, "output")
            if self.outputs[output].enables:
                raise InputError(f'{place}: "{output}" follows the outputs that it enables, not a loop.')
        if not self.has_max_for(role):
            raise InputError(f"{place}: needs an input with that role, and a max for it in [limits].")
        try:
            if loop.on_off and role is not Role.TEMPERATURE:
                raise InputError("on_off is for temperature. Use pid.")
            if loop.on_off and parse(loop.on_off.band, TEMPERATURE_DIFFERENCE) < 0:
                raise InputError("band cannot be negative.")
            if loop.pid and parse(loop.pid.full_scale, role.kind) <= 0:
                raise InputError("full_scale must be above 0.")
            if loop.pid and self.outputs[loop.pid.output].is_switch and not loop.pid.period:
                raise InputError('its output is a switch. Give the period to pulse it in, such as "2 s".')
        except InputError as error:
            raise InputError(f"{place}: {error}") from error

    def _check_heaters(self) -> None:
        """An active-low line that is described by half would heat whenever it should not."""
        heaters = {"heater"}
        if loop := self.loops.get(Role.TEMPERATURE):
            heaters |= set(loop.outputs) - {loop.on_off.cooler if loop.on_off else None}
        for name, output in self.outputs.items():
            if name in heaters and not output.is_off_when_safe:
                raise InputError(
                    f"outputs.{name}: it heats, so its safe value must be off, the first of its range. "
                    'An active-low line has safe = "high" and range = ["high", "low"].'
                )

    def _check_watchdogs(self) -> None:
        for name, device in self.devices.items():
            if device.watchdog_time is not None and device.watchdog_time < 3 / self.control_rate:
                raise InputError(f"devices.{name}: its watchdog must allow at least three control cycles.")
        for name, output in self.outputs.items():
            for enabled in output.enables:
                _require(enabled, self.outputs, f"outputs.{name}.enables", "output")
                if self.outputs[enabled].enables:
                    raise InputError(f'outputs.{name}.enables: list the outputs that "{enabled}" enables.')
            if output.enables and not output.is_off_when_safe:
                raise InputError(f"outputs.{name}: it enables others, so its safe value must be off.")
        for name in self.without_watchdog:
            _require(name, self.outputs, "without_watchdog", "output")
        if unguarded := [name for name in self.unguarded if name not in self.without_watchdog]:
            listed = ", ".join(f'"{name}"' for name in self.unguarded)
            raise InputError(
                f"no watchdog guards {', '.join(unguarded)}: if this program or the computer dies, "
                "what is on stays on. Give the device a watchdog, or enable the output through one that has, "
                f"or accept that at the top of the file: without_watchdog = [{listed}]"
            )

    @cached_property
    def unguarded(self) -> list[str]:
        """The outputs that nothing makes safe when the process dies."""
        guarded = {name for name, out in self.outputs.items() if self.devices[out.device].guards(out)}
        guarded |= {enabled for name in guarded for enabled in self.outputs[name].enables}
        return [name for name in self.outputs if name not in guarded]

    def input_for(self, role: Role) -> str | None:
        return next((name for name, channel in self.inputs.items() if channel.role is role), None)

    def has_max_for(self, role: Role) -> bool:
        sensor = self.input_for(role)
        return sensor is not None and self.bounds(sensor)[1] < math.inf

    def bounds(self, name: str) -> tuple[float, float]:
        """An input's limits in SI, as the file states them."""
        if name not in self._bounds:
            limit, kind = self.limits.get(name, LimitSpec()), self.inputs[name].kind
            try:
                low = -math.inf if limit.min is None else parse(limit.min, kind)
                self._bounds[name] = low, math.inf if limit.max is None else parse(limit.max, kind)
            except InputError as error:
                raise InputError(f"limits.{name}: {error}") from error
        return self._bounds[name]

    def trip_bounds(self, name: str) -> tuple[float, float]:
        """The same, but a `max` alone holds both ways where a sensor may be wired or loaded backwards."""
        low, high = self.bounds(name)
        is_mirrored = low == -math.inf and high > 0 and self.inputs[name].role in _SIGNED
        return -high if is_mirrored else low, high

    @cached_property
    def _bounds(self) -> dict[str, tuple[float, float]]:
        return {}  # a ramp asks in every cycle


def wired_to(device: str, channels: Mapping[str, ChannelSpec], table: type[Wired]) -> dict[str, Wired]:
    """A device's own channels, as its driver's tables."""
    return {name: c for name, c in channels.items() if c.device == device and isinstance(c, table)}


def _require(name: str, known: Collection[str], place: str, what: str) -> None:
    if name not in known:
        raise InputError(f'{place}: there is no {what} "{name}". {suggestion(name, known)}')
