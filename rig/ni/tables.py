"""The keys that NI-DAQmx devices and their channels have in a rig file."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from labstore import kinds
from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.tomlfile import Duration, Frequency, quantity
from labstore.units import parse
from rig.scaling import BRIDGE_SIGNAL, ScaledInput
from rig.tables import ContactSpec, DeviceSpec, OutputSpec

_SIGNALS = {
    "voltage": kinds.VOLTAGE,
    "current": kinds.CURRENT,
    "bridge": BRIDGE_SIGNAL,
    "thermocouple": kinds.TEMPERATURE,
    "encoder": kinds.ROTATION,
}
_NEEDED = {
    "voltage": {"range"},
    "current": {"range"},
    "bridge": {"range", "excitation", "resistance_ohm"},
    "thermocouple": {"range", "type"},
    "encoder": {"pulses"},
}
_ALLOWED = {"voltage": {"terminals"}, "bridge": {"bridge"}, "encoder": {"reverse", "window", "pins"}}


def _one_channel(name: str) -> str:
    if not re.fullmatch(r"[\w-]+(/\w+){1,2}", name):
        raise InputError(f'"{name}" is not one channel, such as "cDAQ1Mod1/ai0" or "Dev1/port0/line0".')
    return name


PhysicalChannel = Annotated[str, AfterValidator(_one_channel)]


class NiSpec(DeviceSpec):
    name: str  # the device or chassis, as NI MAX shows it
    server: str | None = None  # host:port of an NI gRPC Device Server; otherwise the driver on this computer
    sample_rate: Frequency = Field(gt=0)
    timeout: Duration = Field(default=1.0, gt=0)
    watchdog: Duration | None = Field(default=None, gt=0)
    watchdog_covers: Literal["all", "digital"] = "all"

    @model_validator(mode="after")
    def _server_is_an_address(self) -> Self:
        if self.server is not None and not re.fullmatch(r"([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}", self.server):
            raise InputError(
                f'server takes a host and a port, such as "bench-pc:31763", not "{self.server}".'
            )
        return self

    @property
    def usual_rate(self) -> float:
        return self.sample_rate

    @property
    def longest_wait(self) -> float:
        return self.timeout

    @property
    def address(self) -> str:
        return f"ni {self.server or ''} {self.name}"

    @property
    def watchdog_time(self) -> float | None:
        return self.watchdog

    def guards(self, output: OutputSpec) -> bool:
        return self.watchdog is not None and (self.watchdog_covers == "all" or output.is_switch)


class NiInput(ScaledInput):
    channel: PhysicalChannel
    signal: Literal["voltage", "current", "bridge", "thermocouple", "encoder"]
    terminals: Literal["default", "differential", "rse", "nrse"] = "default"
    bridge: Literal["full", "half", "quarter"] = "full"
    excitation: Annotated[float, quantity(kinds.VOLTAGE)] = Field(default=2.5, gt=0)
    resistance_ohm: float = Field(default=350.0, gt=0)
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = "K"
    pulses: int = Field(default=1, gt=0)  # to a turn, on one track
    reverse: bool = False
    window: Duration = Field(default=0.02, gt=0)  # over which the angle is differentiated
    pins: tuple[str, str] | None = None  # of the tracks A and B

    @property
    def signal_kind(self) -> Kind:
        return _SIGNALS[self.signal]

    @property
    def module(self) -> str:
        """Or the card, which is its own only module."""
        return self.channel.partition("/")[0]

    @property
    def connection(self) -> str:
        return self.channel

    @model_validator(mode="after")
    def _keys_suit_the_signal(self) -> Self:
        needed, given = _NEEDED[self.signal], self.model_fields_set
        if missing := needed - given:
            raise InputError(f'the signal "{self.signal}" needs the key "{min(missing)}". Add it.')
        special = {"rate", "scale", "polynomial"}.union(*_NEEDED.values(), *_ALLOWED.values())
        own = needed | _ALLOWED.get(self.signal, set())
        own |= set() if self.signal == "encoder" else {"rate", "scale", "polynomial"}
        if foreign := given & special - own:
            raise InputError(f'the key "{min(foreign)}" is not for the signal "{self.signal}". Take it out.')
        return self


class NiOutput(OutputSpec):
    channel: PhysicalChannel
    signal: Literal["voltage", "current", "digital"]

    @model_validator(mode="before")
    @classmethod
    def _in_si(cls, table: Any) -> Any:
        """An analog output is written with its unit, and a line as "low" or "high"."""
        if not isinstance(table, dict) or table.get("signal") not in ("voltage", "current", "digital"):
            return table
        if table["signal"] != "digital" and "range" not in table:
            raise InputError(
                'an analog output needs its range from off to fully on, such as ["0 V", "10 V"].'
            )
        read = dict(table)
        if "safe" in table:
            read["safe"] = _level(table["safe"], table["signal"])
        if isinstance(table.get("range"), list):
            read["range"] = [_level(end, table["signal"]) for end in table["range"]]
        return read

    @property
    def is_switch(self) -> bool:
        return self.signal == "digital"

    @property
    def connection(self) -> str:
        return self.channel


class NiContact(ContactSpec):
    channel: PhysicalChannel

    @property
    def connection(self) -> str:
        return self.channel


def _level(text: object, signal: str) -> float:
    if signal != "digital":
        return parse(text, _SIGNALS[signal])
    if text not in ("low", "high"):
        raise InputError(f'a digital line is "low" or "high", not {text!r}.')
    return float(text == "high")
