"""What is worked out from J661's readings and from the operator's measurements."""

from dataclasses import dataclass
from statistics import fmean

from labstore.kinds import LENGTH, MASS, Kind
from labstore.source import Source
from procedures.j661.code import exact_mean
from procedures.j661.readings import Readings
from procedures.j661.schedule import FADE_BEFORE, POINTS


def mean_at(readings: Readings, points: tuple[tuple[str, int], ...]) -> float | None:
    found = [reading.mu for point in points if (reading := readings.at(*point))]
    return exact_mean(found) if len(found) == len(points) else None


@dataclass(frozen=True)
class FadeAndRecovery:
    """Shares of the fade's own mu at 200 °F."""

    fade: float | None  # lost at the fade's lowest reading
    recovery: float | None  # shown at the recovery's 200 °F


def fade_and_recovery(readings: Readings, recovery: str) -> FadeAndRecovery:
    fade = FADE_BEFORE[recovery]
    first, last = readings.at(fade, 200), readings.at(recovery, 200)
    if first is None or first.mu <= 0:
        return FadeAndRecovery(None, None)
    whole = len(readings.of(fade)) == len(POINTS[fade])
    lowest = min(reading.mu for reading in readings.of(fade))
    return FadeAndRecovery(1 - lowest / first.mu if whole else None, last.mu / first.mu if last else None)


@dataclass(frozen=True)
class Loss:
    """A negative loss is swelling, or mass picked up."""

    label: str
    kind: Kind
    before: float | None
    after: float | None

    @property
    def amount(self) -> float | None:
        return None if self.before is None or self.after is None else round(self.before - self.after, 12)

    @property
    def share(self) -> float | None:
        return self.amount / self.before if self.amount is not None and self.before else None


def losses(source: Source) -> dict[str, Loss]:
    def loss(label: str, kind: Kind, before: str, after: str) -> Loss:
        first, last = (fmean(v) if (v := source.measured(name, kind)) else None for name in (before, after))
        return Loss(label, kind, first, last)

    return {
        "thickness": loss("Thickness", LENGTH, "thickness_initial", "thickness_final"),
        "mass": loss("Mass", MASS, "mass_initial", "mass_final"),
        "indicator": loss("Indicator, whole test", LENGTH, "indicator_initial", "indicator_final"),
        "wear_section": loss(
            "Indicator, wear section", LENGTH, "indicator_after_first_recovery", "indicator_after_wear"
        ),
    }
