"""A model's keys. Declared once, each gives its check, its form field and its line on the sheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args, get_origin

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from analysis.models.kinds import readable
from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.tomlfile import TomlTable, validate
from labstore.units import Quantity, parse

_ROUNDING = 1e-9  # "360 deg" is a full turn, whatever its last bit
_SMALLEST, _LARGEST = 1e-24, 1e18  # in SI; beyond these a power of a size leaves the range of a float


class Model(TomlTable):
    """A table of a design file. Every field is annotated with a `Key`."""

    title: ClassVar[str]
    equations: ClassVar[tuple[str, ...]] = ()


Table = TypeVar("Table", bound=Model)


@dataclass(frozen=True)
class Key:
    """What a key means and may hold, in SI. Without a kind it is a word, a switch or a table.

    A number must be above zero unless `least` says otherwise.
    """

    kind: Kind | None
    description: str
    symbol: str = ""
    least: float | None = None
    most: float = math.inf

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._read, handler(source))

    def _read(self, given: object) -> object:
        if self.kind is None or given is None:
            return given
        if isinstance(given, list | tuple):
            return [self._read(item) for item in given]
        value = parse(given, self.kind)
        if not self.allows(value):
            raise InputError(f"{given} is out of range. It must be {self.limits}.")
        if value and not _SMALLEST < abs(value) < _LARGEST:
            raise InputError(f"{given} is beyond any machine. Check its exponent and its unit.")
        if self.kind is kinds.COUNT and value != round(value):
            raise InputError(f"{given} is not a whole number.")
        return value

    def allows(self, value: float) -> bool:
        high_enough = value > 0 if self.least is None else value >= self.least
        return high_enough and value <= self.most * (1 + _ROUNDING)

    @property
    def limits(self) -> str:
        """
        >>> Key(kinds.ANGLE, "Wrap", most=math.pi).limits
        'above 0 and at most 180 °'
        """
        if self.kind is None:
            return ""
        if self.least is None:
            bounds = ["above 0"]
        else:
            bounds = [f"at least {self._text(self.least)}"] if math.isfinite(self.least) else []
        if math.isfinite(self.most):
            bounds.append(f"at most {self._text(self.most)}")
        return " and ".join(bounds)

    def _text(self, limit: float) -> str:
        assert self.kind
        return f"{limit:g}" if self.kind.unit == "1" or not limit else Quantity(limit, self.kind).text()


Mu = Annotated[float, Key(kinds.RATIO, "Friction coefficient", "µ", most=2)]


@dataclass(frozen=True)
class Entry:
    """A key as one table has it: all that a form needs."""

    name: str
    key: Key
    required: bool
    default: Any  # in SI
    choices: tuple[str, ...]
    is_switch: bool
    is_list: bool
    is_grid: bool  # a list of lists


@cache
def entries(table: type[Model]) -> Mapping[str, Entry]:
    found = {}
    for name, field in table.model_fields.items():
        key = next(item for item in field.metadata if isinstance(item, Key))
        forms = (field.annotation, *get_args(field.annotation))
        choices = tuple(word for form in forms if get_origin(form) is Literal for word in get_args(form))
        is_list = any(get_origin(form) is tuple for form in forms)
        is_grid = [get_origin(form) for form in forms[:2]] == [tuple, tuple]
        default = None if field.is_required() else field.default
        found[name] = Entry(name, key, field.is_required(), default, choices, bool in forms, is_list, is_grid)
    return found


def model_named(types: Mapping[str, type[Table]], table: object, place: object, within: str) -> type[Table]:
    if not isinstance(table, Mapping):
        raise InputError(f"{place}: {within} should be a table of keys, under the heading [{within}].")
    if "type" not in table:
        raise InputError(f'{place}: the key "{within}.type" is missing. Choose from: {", ".join(types)}.')
    name = str(table["type"])
    if name not in types:
        raise InputError(f'{place}: {within}.type: "{name}" is not known. {suggestion(name, types)}')
    return types[name]


def typed_table(
    types: Mapping[str, type[Table]], table: Mapping[str, Any], place: object, within: str
) -> Table:
    """The model that a table's `type` names, built from its other keys."""
    model = model_named(types, table, place, within)
    return validate(model, {key: table[key] for key in table if key != "type"}, place, within)


def given(table: Model, *names: str) -> list[str]:
    return [name for name in names if getattr(table, name) is not None]


def require_one(table: Model, *names: str) -> None:
    found = given(table, *names)
    if len(found) > 1:
        raise InputError(f"{' and '.join(found)} follow from one another. Give only one of them.")
    if not found:
        raise InputError(f"give one of {', '.join(names)}.")


def require_together(table: Model, *names: str) -> None:
    found = given(table, *names)
    if found and (missing := [name for name in names if name not in found]):
        raise InputError(f"{found[0]} also needs {' and '.join(missing)}.")


def require_below(table: Model, smaller: str, larger: str) -> None:
    low, high = getattr(table, smaller), getattr(table, larger)
    if low is not None and high is not None and low >= high:
        kind = entries(type(table))[smaller].key.kind
        assert kind
        raise InputError(
            f"{smaller} ({readable(low, kind)}) must be less than {larger} ({readable(high, kind)})."
        )
