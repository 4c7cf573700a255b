"""A procedure's parameters. Declared once, each gives its form field, its check and its report line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, Self, TypeVar, overload

from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.units import Quantity, is_unit, parse, split_quantity

Value = TypeVar("Value", Quantity, int, str)

_USUAL_KINDS = (
    *(kinds.TIME, kinds.TEMPERATURE, kinds.ROTATION, kinds.FORCE, kinds.PRESSURE, kinds.TORQUE, kinds.LENGTH),
    *(kinds.VELOCITY, kinds.ACCELERATION, kinds.INERTIA, kinds.FREQUENCY, kinds.RATIO),
)
_AMBIGUOUS = {"%": kinds.PERCENT, "g": kinds.ACCELERATION, "Hz": kinds.FREQUENCY}


class Standing(StrEnum):
    """How far a default can be trusted. Changing any but the last is a modification of the procedure."""

    CONFIRMED = "confirmed"  # seen in a regulation, the publisher's text or a textbook
    UNCONFIRMED = "unconfirmed"  # common knowledge of the trade
    OWN = "own choice"  # the standard gives no figure that we know of
    LAB = "set by the lab"


@dataclass(frozen=True)
class Parameter(Generic[Value]):
    default: str
    description: str
    standing: Standing
    read: Callable[[str], Value]
    options: tuple[str, ...] = ()

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "_name", name)

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: "Parameters", owner: type) -> Value: ...
    def __get__(self, instance: "Parameters | None", owner: type) -> Any:
        return self if instance is None else instance.values[vars(self)["_name"]]


def amount(
    default: str, description: str, standing: Standing = Standing.LAB, kind: Kind | None = None
) -> Parameter[Quantity]:
    """A quantity with a unit. Without `kind`, the default's unit says what it measures."""
    unit = split_quantity(str(default))[1]
    found = kind or _AMBIGUOUS.get(unit) or next((k for k in _USUAL_KINDS if is_unit(unit, k)), None)
    if found is None:
        raise InputError(f'The unit of "{default}" is not known.')

    def read(text: str) -> Quantity:
        value = parse(text, found)
        if value < 0 and found is not kinds.TEMPERATURE:
            raise InputError(f"{text} is negative.")
        return Quantity(value, found)

    return Parameter(default, description, standing, read)


def count(default: int, description: str, standing: Standing = Standing.LAB) -> Parameter[int]:
    def read(text: str) -> int:
        if not (text.strip().isdecimal() and 1 <= int(text) <= 1_000_000):
            raise InputError(f'"{text}" is not a whole number from 1 to 1000000.')
        return int(text)

    return Parameter(str(default), description, standing, read)


def choice(options: tuple[str, ...], description: str, standing: Standing = Standing.LAB) -> Parameter[str]:
    """One of some words. The first is the default."""

    def read(text: str) -> str:
        if text not in options:
            raise InputError(f'"{text}" is not known. {suggestion(text, options)}')
        return text

    return Parameter(options[0], description, standing, read, options)


class Parameters:
    """Subclass this with `amount`, `count` and `choice` attributes. An instance holds their values."""

    def __init__(self, settings: Mapping[str, object] | None = None) -> None:
        declared = self.declared()
        for name in settings or {}:
            if name not in declared:
                raise InputError(f'There is no parameter "{name}". {suggestion(name, declared)}')
        self.texts = {name: str((settings or {}).get(name, p.default)) for name, p in declared.items()}
        self.values: dict[str, Any] = {}
        for name, parameter in declared.items():
            try:
                self.values[name] = parameter.read(self.texts[name])
            except InputError as error:
                raise InputError(f"parameter {name}: {error}") from error

    @classmethod
    def declared(cls) -> dict[str, Parameter[Any]]:
        attributes = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        return {name: value for name, value in attributes.items() if isinstance(value, Parameter)}

    def modified(self) -> list[str]:
        """The parameters that were changed although they are not the lab's to set."""
        return [
            name
            for name, parameter in self.declared().items()
            if parameter.standing is not Standing.LAB
            and not _same(self.values[name], parameter.read(parameter.default))
        ]


def _same(a: object, b: object) -> bool:
    if isinstance(a, Quantity) and isinstance(b, Quantity):
        return abs(a.value - b.value) <= 1e-9 * abs(b.value)
    return a == b
