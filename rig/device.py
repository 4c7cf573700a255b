"""What a driver provides. Real, emulated and simulated devices all look like this."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from labstore.recording.format import Block, Stream


class RigFaultError(Exception):
    """The rig cannot go on safely. The message says what happened."""


class Device(Protocol):
    @property
    def simulated(self) -> bool:
        """Whether its samples come from a model. One such device makes the whole run simulated."""

    @property
    def free_running(self) -> bool:
        """Whether `read` returns at once instead of waiting for a clock, so that the caller sets the pace."""

    def open(self) -> Sequence[Stream]:
        """Connect, move nothing, and describe the streams that `read` will give."""

    def read(self) -> Sequence[Block]:
        """The samples of one control cycle, in SI."""

    def write(self, outputs: Mapping[str, float]) -> None:
        """Set outputs by their names in the rig file."""

    def gauge(self, measurement: str) -> Sequence[float]:
        """Take a measurement that an operator would otherwise type. Empty if this device cannot."""

    def close(self) -> None: ...
