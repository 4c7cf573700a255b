"""What the stages of a calculation give, and hand on to one another."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from analysis.models.devices.base import Contact
from analysis.models.figures import Figure
from labstore.exhibits import Chart, Phrase
from labstore.units import Floats


@dataclass(frozen=True)
class Part:
    """One chapter of results. Its charts are drawn only on demand, since a solver needs none."""

    title: str
    figures: Sequence[Figure]
    _: KW_ONLY
    leading: int = 0  # how many of the first figures are headlines
    warnings: Sequence[Phrase] = ()
    equations: Sequence[str] = ()
    sources: Sequence[str] = ()  # where figures that the design does not give came from
    charts: Callable[[], list[Chart]] = list

    @property
    def headlines(self) -> list[Figure]:
        return [figure for figure in self.figures[: self.leading] if figure.kind and figure.known is not None]


@dataclass(frozen=True)
class Drive:
    """A brake or device under its load."""

    torque: float | None = None
    torque_at_slip: Callable[[Floats], Floats] | None = None
    contact: Contact = field(default_factory=Contact)
    slip: float | None = None  # if it slips without end


@dataclass(frozen=True, eq=False)
class Application:
    """One stop or engagement, for one brake."""

    time: Floats
    power: Floats
    energy: float


@dataclass(frozen=True)
class Duty:
    """What the lining must bear."""

    top_slip: float | None = None
    top_power: float | None = None
    application: Application | None = None  # without one, the slip and power are steady
    temperature: float | None = None
    flash_temperature: float | None = None
