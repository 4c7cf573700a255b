"""What a driver provides. Real, emulated and simulated devices all look like this."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from enum import Enum, auto
from typing import NamedTuple

from labstore.recording.format import Block, Channel, Stream
from rig.tables import InputSpec

EMULATED = "frictionbench emulator"  # in the identity of every emulated device


class RigFaultError(Exception):
    """The rig cannot go on safely. The message says what happened."""


class WatchdogExpiredError(RigFaultError):
    def __init__(self, device: str) -> None:
        super().__init__(
            f'The watchdog of "{device}" has expired: the program was killed or stood still, '
            "so the device made its outputs safe."
        )


class Clock(Enum):
    FREE = auto()  # `read` makes its samples at once, so the caller sets the pace
    OWN = auto()  # `read` waits for the device's sample clock
    NONE = auto()  # `read` gives what has arrived


class Identity(NamedTuple):
    description: str
    simulated: bool  # one such device makes the whole run simulated


class Device(ABC):
    """It is made from its name and the rig's spec, and connects only in `open`."""

    clock = Clock.NONE
    identity = Identity("not connected", simulated=False)
    trouble: str | None = None  # a fault that still lets `read` give its samples, so that they are recorded
    contacts: Mapping[str, bool] = {}  # whether each is closed, as of the last `read`

    @abstractmethod
    def open(self, *, driving: bool) -> Sequence[Stream]:
        """Connect, move nothing, learn the identity, and describe the streams that `read` will give.

        `driving` says that `arm` will follow, so a device may be reset to get it going.
        """

    @abstractmethod
    def arm(self) -> None:
        """Take the outputs over and start the watchdog. A device that is only watched is never armed."""

    @abstractmethod
    def start(self, now: float) -> None:
        """Begin to sample. `now` is the time of the first sample."""

    @abstractmethod
    def read(self, now: float) -> Sequence[Block]:
        """The samples of one control cycle, in SI. `now` serves a device with no clock."""

    @abstractmethod
    def write(self, outputs: Mapping[str, float]) -> None:
        """Set outputs by their names in the rig file. Nothing else feeds the watchdog."""

    @abstractmethod
    def make_safe(self, output: str) -> None:
        """Return once the output is known to be at its safe value. It may be called from any thread."""

    def gauge(self, measurement: str) -> Future[Sequence[float]] | None:
        """Take a measurement that an operator would otherwise type. None if this device cannot."""
        return None

    def reset(self) -> None:  # noqa: B027
        """Free a device that some other process left in use."""

    @abstractmethod
    def close(self) -> None:
        """Let go. The watchdog is stopped only if every output is known to be safe."""


def by_rate(inputs: Mapping[str, InputSpec], usual: float) -> dict[float, list[str]]:
    """The names of the inputs that share each rate, the fastest first."""
    rates = sorted({channel.rate or usual for channel in inputs.values()}, reverse=True)
    return {rate: [name for name, c in inputs.items() if (c.rate or usual) == rate] for rate in rates}


def stream_name(device: str, rate: float, usual: float) -> str:
    """
    >>> stream_name("daq", 100.0, 100.0), stream_name("daq", 2.0, 100.0)
    ('daq', 'daq.2Hz')
    """
    return device if rate == usual else f"{device}.{rate:g}Hz"


def stream_of(name: str, rate: float, inputs: Mapping[str, InputSpec]) -> Stream:
    channels = (Channel(name=key, unit=c.kind.unit, role=c.role) for key, c in inputs.items())
    return Stream(name=name, rate_hz=rate, channels=tuple(channels))
