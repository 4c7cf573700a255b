"""The keys that VISA instruments and their channels have in a rig file."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from labstore import kinds
from labstore.errors import InputError
from labstore.kinds import Kind
from labstore.tomlfile import Duration, Frequency, TomlTable
from labstore.units import is_unit, to_si
from rig.scaling import BRIDGE_SIGNAL, ScaledInput
from rig.tables import DeviceSpec, GaugeSpec, OutputSpec

VALUE = "{value}"
_SIGNALS = (kinds.VOLTAGE, kinds.CURRENT, kinds.FREQUENCY, BRIDGE_SIGNAL)
_GAUGED = (kinds.LENGTH, kinds.MASS, kinds.TEMPERATURE, kinds.FORCE, kinds.TORQUE, kinds.VOLUME)


def _one_line(command: str) -> str:
    if "\n" in command or "\r" in command:
        raise InputError("a command is one line. Its end is added for you: see the key termination.")
    if foreign := [character for character in command if ord(character) > 255]:
        raise InputError(f'an instrument cannot be sent the character "{foreign[0]}". Type the command anew.')
    return command


def _termination(end: str) -> str:
    if not end.isascii() or end[-1] in end[:-1]:  # PyVISA reads up to its last character
        raise InputError('the last character may come only once, as in "\\r\\n".')
    if "\\" in end:
        raise InputError('write it in double quotes, as in "\\r\\n", so that it holds no backslash.')
    return end


def _one_group(pattern: str) -> str:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise InputError(f"this is no regular expression: {error}.") from error
    if groups != 1:
        raise InputError("put one pair of parentheses round the number, as in 'T=(\\S+)'.")
    return pattern


Command = Annotated[str, AfterValidator(_one_line)]
Pattern = Annotated[str, AfterValidator(_one_group)]


class InstrumentWatchdog(TomlTable):
    time: Duration = Field(gt=0)  # what `start` sets it to
    start: tuple[Command, ...] = Field(min_length=1)
    feed: Command | None = None  # not needed where any message feeds it
    stop: tuple[Command, ...] = ()


class VisaSpec(DeviceSpec):
    resource: str
    library: str = ""  # PyVISA's choice: an installed VISA, or else its own
    termination: Annotated[str, Field(min_length=1), AfterValidator(_termination)] = "\n"
    baud_rate: int | None = Field(default=None, gt=0)
    timeout: Duration = Field(default=0.5, gt=0)
    poll_rate: Frequency = Field(default=2.0, gt=0)
    stale_after: Duration | None = Field(default=None, gt=0)
    identify: Command = Field(default="*IDN?", min_length=1)
    expect: str = ""  # a part of its identity, so that no other instrument is sent these commands
    error_query: Command = "SYST:ERR?"  # empty if it has no error queue
    configure: tuple[Command, ...] = ()  # sent on connecting, so they must move nothing
    setup: tuple[Command, ...] = ()  # sent as a run takes the outputs over
    watchdog: InstrumentWatchdog | None = None

    @model_validator(mode="after")
    def _stale_is_slower_than_polling(self) -> Self:
        if self.freshness <= 1 / self.poll_rate:
            raise InputError("stale_after must be longer than the time between two polls.")
        return self

    @property
    def is_serial(self) -> bool:
        return self.baud_rate is not None or self.resource.upper().startswith(("ASRL", "COM"))

    @property
    def freshness(self) -> float:
        """By default, long enough for two polls to time out."""
        return self.stale_after or 3 * (1 / self.poll_rate + self.timeout)

    @property
    def usual_rate(self) -> float:
        return self.poll_rate

    @property
    def address(self) -> str:
        return f"visa {self.resource}"

    @property
    def watchdog_time(self) -> float | None:
        return self.watchdog.time if self.watchdog else None

    def guards(self, output: OutputSpec) -> bool:
        return self.watchdog is not None


class VisaInput(ScaledInput):
    query: Command = Field(min_length=1)
    unit: str  # of the reply
    pattern: Pattern | None = None

    @property
    def signal_kind(self) -> Kind:
        candidates = (*_SIGNALS, self.kind) if self.is_scaled else (self.kind, *_SIGNALS)
        return next((kind for kind in candidates if is_unit(self.unit, kind)), self.kind)

    @model_validator(mode="after")
    def _unit_is_known(self) -> Self:
        to_si(0.0, self.unit, self.signal_kind)
        if self.rate:
            raise InputError("an instrument's inputs are read together, at its poll_rate. Take out rate.")
        return self


class VisaOutput(OutputSpec):
    """Its numbers are in whatever unit the instrument takes."""

    command: Command | None = None
    decimals: int | None = Field(default=None, ge=0, le=12)
    on: Command | None = None
    off: Command | None = None
    readback: Command | None = None  # a query that gives the value back, to confirm that it is safe

    @model_validator(mode="before")
    @classmethod
    def _switch_in_words(cls, table: Any) -> Any:
        if isinstance(table, dict) and table.get("safe") in ("off", "on") and "command" not in table:
            return table | {"safe": float(table["safe"] == "on")}
        return table

    @model_validator(mode="after")
    def _one_way_to_set_it(self) -> Self:
        ranged = "range" in self.model_fields_set
        by_value = self.command and VALUE in self.command and ranged and not self.on and not self.off
        if not by_value and not (self.on and self.off and self.command is None and not ranged):
            raise InputError(
                f'give a command with {VALUE} in it and a range, or the commands "on" and "off".'
            )
        if self.is_switch and self.safe not in (0, 1):
            raise InputError('the safe value of a switch is "off" or "on".')
        return self

    @property
    def is_switch(self) -> bool:
        return self.command is None

    def command_for(self, value: float) -> str:
        if self.command is None:
            return (self.on if value > 0.5 else self.off) or ""
        return self.command.replace(
            VALUE, f"{value:z.6g}" if self.decimals is None else f"{value:z.{self.decimals}f}"
        )


class VisaGauge(GaugeSpec):
    query: Command = Field(min_length=1)
    unit: str
    pattern: Pattern | None = None

    @property
    def kind(self) -> Kind:
        for kind in _GAUGED:
            if is_unit(self.unit, kind):
                return kind
        raise InputError(f'"{self.unit}" is not a unit of {", ".join(kind.name for kind in _GAUGED)}.')

    @model_validator(mode="after")
    def _unit_is_known(self) -> Self:
        to_si(0.0, self.unit, self.kind)
        return self
