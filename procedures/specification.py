"""A customer's specification: the friction codes that it accepts, and limits on any result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from labstore.errors import InputError
from labstore.tomlfile import TomlTable, parse_toml, read_text, validate
from procedures.j661.code import UPPER_LIMITS
from procedures.result_keys import ResultKey


class DecisionRule(StrEnum):
    SIMPLE = "simple"
    GUARD_BANDED = "guard_banded"

    @property
    def statement(self) -> str:
        if self is DecisionRule.SIMPLE:
            return (
                "Simple acceptance: a result passes if it lies within its limits or on one. Its uncertainty "
                "is not taken into account, so a result at a limit is as likely to lie outside as inside."
            )
        return (
            "Guard-banded acceptance: a result passes only if it lies within its limits by at least its "
            "expanded uncertainty U, or by the line's guard band if that is wider. Without either it fails."
        )


@dataclass(frozen=True)
class Limit:
    """In SI. Each limit belongs to its band."""

    key: ResultKey
    low: float | None
    high: float | None
    where: Mapping[str, str | int | float] = field(default_factory=dict)  # chooses among a list's rows
    guard_band: float | None = None
    label: str = ""


@dataclass(frozen=True)
class Specification:
    name: str
    rule: DecisionRule
    codes: Sequence[str]
    limits: Sequence[Limit]
    procedure: str | None
    accept_deviations: bool
    place: str  # for messages
    text: str  # as it was written, so that a report can be recomputed


class _LimitTable(TomlTable):
    result: str
    min: Any = None
    max: Any = None
    where: dict[str, str | int | float] = Field(default_factory=dict)
    guard_band: Any = None
    label: str = ""


class _SpecificationFile(TomlTable):
    name: str = Field(min_length=1)
    decision_rule: DecisionRule
    procedure: str | None = None
    friction_code: list[str] = Field(default_factory=list)
    accept_deviations: StrictBool = False
    limits: list[Any] = Field(default_factory=list)

    @field_validator("friction_code", mode="before")
    @classmethod
    def _codes(cls, typed: Any) -> list[str]:
        codes = [str(code).strip().upper() for code in (typed if isinstance(typed, list) else [typed])]
        if not codes or any(len(code) != 2 or not set(code) <= set(UPPER_LIMITS) for code in codes):
            raise InputError('a code is two letters from C to H. Give one, or a list such as ["FF", "FG"].')
        return codes

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not self.friction_code and not self.limits:
            raise InputError("it asks nothing of a test. Add friction_code or a [[limits]] table.")
        return self


def read_specification(path: Path) -> Specification:
    return parse_specification(read_text(path), path)


def parse_specification(text: str, place: object) -> Specification:
    file = validate(_SpecificationFile, parse_toml(text, place), place)
    limits = [
        _limit(table, f"{place}, limit {number}", file.decision_rule)
        for number, table in enumerate(file.limits, start=1)
    ]
    procedure = file.procedure.strip().lower() if file.procedure else None
    return Specification(
        file.name,
        file.decision_rule,
        file.friction_code,
        limits,
        procedure,
        file.accept_deviations,
        str(place),
        text,
    )


def _limit(typed: object, place: str, rule: DecisionRule) -> Limit:
    table = validate(_LimitTable, typed, place)
    key = ResultKey(table.result.strip().removeprefix("results.").replace("[]", ""))

    def amount(name: str) -> float | None:
        value = getattr(table, name)
        try:
            return None if value is None else key.parse(value, difference=name == "guard_band")
        except InputError as error:
            raise InputError(f"{place}: {name}: {error}") from error

    low, high, guard_band = amount("min"), amount("max"), amount("guard_band")
    if low is None and high is None:
        raise InputError(f"{place}: give min, max or both.")
    if low is not None and high is not None and low > high:
        raise InputError(f"{place}: min is above max, so nothing could pass. Exchange them.")
    if guard_band is not None and guard_band < 0:
        raise InputError(f"{place}: guard_band is negative, which would widen the limits. Give 0 or more.")
    if guard_band is not None and rule is DecisionRule.SIMPLE:
        raise InputError(f'{place}: guard_band has no effect unless decision_rule = "guard_banded".')
    return Limit(key, low, high, table.where, guard_band, table.label)
