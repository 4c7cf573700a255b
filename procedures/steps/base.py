"""What every step is, and what it may use while it runs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import Kind
from labstore.roles import Role
from labstore.units import Quantity, parse
from procedures.expected import Expected
from rig.bench import Rig
from rig.spec import RigSpec

Amount: TypeAlias = str | Quantity
"""A number with its unit, such as "150 lbf", or a parameter's value."""

Cycles: TypeAlias = Iterator[None]
"""A running step yields whenever it waits for the next control cycle."""


class StepFailedError(Exception):
    """A step could not do what it was asked in the time that it had."""


@dataclass(frozen=True)
class Prompt:
    name: str
    text: str
    kind: Kind
    count: int


class Context(Protocol):
    rig: Rig
    memory: dict[str, float]  # what one step leaves for a later one

    def ask(self, prompt: Prompt) -> Cycles:
        """Wait for a measurement and record it."""

    def note(self, kind: str, **details: Any) -> None:
        """Add an event to the recording."""


class Timing(NamedTuple):
    expected: float
    longest: float


@dataclass(frozen=True)
class Needs:
    """What a step will ask of a rig, so that it can be refused before anything moves."""

    setpoints: Sequence[tuple[Role, float]] = ()
    thresholds: Sequence[tuple[Role, float]] = ()  # values that it waits for
    switches: Sequence[str] = ()


class Step(ABC):
    is_minor: ClassVar[bool] = False  # it only gets the machine ready, so a report's schedule leaves it out

    @abstractmethod
    def describe(self) -> Phrase: ...

    @abstractmethod
    def run(self, context: Context) -> Cycles: ...

    @abstractmethod
    def timing(self) -> Timing: ...

    def needs(self) -> Needs:
        return Needs()

    def needs_on(self, spec: RigSpec) -> Needs:
        """For a step whose needs depend on the machine. It may refuse the rig with an InputError."""
        return self.needs()

    def expected(self) -> Sequence[Expected]:
        """The applications that this step should leave in the recording, for the audit."""
        return ()

    def leaves(self, section: str = "") -> Iterator[tuple[str, "Step"]]:
        """The steps that act, in order, each with the name of its section."""
        yield section, self


def si(amount: Amount, kind: Kind, name: str) -> float:
    """A step's argument in SI."""
    try:
        value = parse(amount, kind)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    if value < 0 and kind.unit != "degC":
        raise InputError(f"{name}: {amount} is negative.")
    return value


def optional_si(amount: Amount | None, kind: Kind, name: str) -> float | None:
    return None if amount is None else si(amount, kind, name)


def freeze(step: object, **fields: object) -> None:
    """Set the fields of a frozen dataclass whose constructor takes quantities as they are typed."""
    for name, value in fields.items():
        object.__setattr__(step, name, value)


def pass_time(rig: Rig, seconds: float) -> Cycles:
    end = rig.time + seconds - 1e-9
    while rig.time < end:
        yield


def duration_text(seconds: float) -> str:
    """
    >>> duration_text(600), duration_text(90)
    ('10 min', '90 s')
    """
    return f"{seconds / 60:g} min" if seconds >= 120 and seconds % 30 == 0 else f"{seconds:g} s"
