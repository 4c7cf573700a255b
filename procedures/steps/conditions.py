"""What a step can wait for. Join conditions with `|`: the first to be met ends the wait."""

from dataclasses import dataclass

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import TIME
from labstore.roles import Role
from labstore.units import Quantity
from procedures.steps.base import Amount, Cycles, StepFailedError, duration_text, freeze, si
from rig.bench import Rig


@dataclass(frozen=True)
class Threshold:
    role: Role
    value: float
    rising: bool

    def is_met(self, rig: Rig) -> bool:
        reading = rig.readings[self.role]
        return reading >= self.value if self.rising else reading <= self.value

    def describe(self) -> Phrase:
        verb = "reaches" if self.rising else "falls to"
        return f"the {self.role.label} {verb} ", Quantity(self.value, self.role.kind)


@dataclass(frozen=True)
class Condition:
    thresholds: tuple[Threshold, ...] = ()
    elapsed: float | None = None

    def __bool__(self) -> bool:
        raise InputError(
            'Join conditions with |, as in Temperature("300 degC") | Elapsed("10 min").'
        )  # not or

    def __or__(self, other: "Condition") -> "Condition":
        times = [time for time in (self.elapsed, other.elapsed) if time is not None]
        return Condition(self.thresholds + other.thresholds, min(times, default=None))

    def describe(self) -> Phrase:
        parts = [threshold.describe() for threshold in self.thresholds]
        if self.elapsed is not None:
            parts.append(f"{duration_text(self.elapsed)} have passed")
        return tuple(piece for part in parts for piece in (" or ", part))[1:]

    def values(self) -> list[tuple[Role, float]]:
        return [(threshold.role, threshold.value) for threshold in self.thresholds]

    def wait(self, rig: Rig, within: float | None = None) -> Cycles:
        """Yield until it is met. Running out of `within` is a failure; running out of `elapsed` is not."""
        began = rig.time + 1e-9
        while not any(threshold.is_met(rig) for threshold in self.thresholds):
            if self.elapsed is not None and rig.time - began >= self.elapsed - 2e-9:
                return
            if within is not None and rig.time - began >= within:
                first = self.thresholds[0]
                raise StepFailedError(
                    f"After {duration_text(within)} the {first.role.label} was "
                    f"{Quantity(rig.readings[first.role], first.role.kind)} and had not "
                    f"{'risen' if first.rising else 'fallen'} to {Quantity(first.value, first.role.kind)}."
                )
            yield


def _threshold(role: Role, above: Amount | None, below: Amount | None) -> tuple[Threshold]:
    level = below if above is None else above
    if level is None or (above is not None and below is not None):
        raise InputError(f"A condition on {role.label} takes either above= or below=.")
    return (Threshold(role, si(level, role.kind, role.label), rising=above is not None),)


class Temperature(Condition):
    def __init__(self, above: Amount | None = None, *, below: Amount | None = None) -> None:
        freeze(self, thresholds=_threshold(Role.TEMPERATURE, above, below), elapsed=None)


class Speed(Condition):
    def __init__(self, above: Amount | None = None, *, below: Amount | None = None) -> None:
        freeze(self, thresholds=_threshold(Role.SPEED, above, below), elapsed=None)


class Elapsed(Condition):
    def __init__(self, time: Amount) -> None:
        freeze(self, thresholds=(), elapsed=si(time, TIME, "Elapsed"))
