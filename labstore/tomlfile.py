"""Reading users' TOML files into typed tables, with errors that name the key and the mend."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from labstore import kinds
from labstore.errors import InputError, suggestion
from labstore.kinds import Kind
from labstore.units import parse


def quantity(kind: Kind) -> BeforeValidator:
    """Marks a float field as typed with a unit and held in SI."""
    return BeforeValidator(partial(parse, kind=kind))


Area = Annotated[float, quantity(kinds.AREA)]
Duration = Annotated[float, quantity(kinds.TIME)]
Frequency = Annotated[float, quantity(kinds.FREQUENCY)]
Inertia = Annotated[float, quantity(kinds.INERTIA)]
Length = Annotated[float, quantity(kinds.LENGTH)]
Pressure = Annotated[float, quantity(kinds.PRESSURE)]
Temperature = Annotated[float, quantity(kinds.TEMPERATURE)]
TemperatureDifference = Annotated[float, quantity(kinds.TEMPERATURE_DIFFERENCE)]
Velocity = Annotated[float, quantity(kinds.VELOCITY)]


class TomlTable(BaseModel):
    """A table that refuses a key it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and cls.model_config.get("extra") == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise InputError(f'unknown key "{key}". {suggestion(str(key), known)}')
        return data


Model = TypeVar("Model", bound=BaseModel)

_MOST_PROBLEMS = 5
_TYPES = {
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
    "list_type": "a list in brackets",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
}
_NO_KEY = r"|str|int|float|bool|(?:list|function-\w+)?\[.*\]"  # what pydantic adds, such as a union's members
# Beyond ASCII, only single signs of units and common letters: any other code page is not guessed at.
_WINDOWS_TEXT = re.compile(b"(?:[\\x01-\\x7f]|[%s](?![\\x80-\\xff]))*+" % "°µ²³·±äöüÄÖÜßé".encode("cp1252"))


def read_text(path: Path) -> str:
    """The text of a file that an editor saved as UTF-8 or, as Notepad may, UTF-16 or plain Windows text."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    if _WINDOWS_TEXT.fullmatch(raw):
        encoding = "cp1252"
    try:
        return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from error


def parse_toml(text: str, place: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if "\u00a0" in text:  # pasted from a web page or a PDF
            return parse_toml(text.replace("\u00a0", " "), place)
        hint = 'Text and quantities go in straight quotes, as in radius = "125 mm".'
        raise InputError(f"{place}: not valid TOML: {error}. {hint}") from error


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), path)


def validate(model: type[Model], data: object, place: object, within: str = "") -> Model:
    """Check `data`, which came from the table `within` of the file `place`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems: dict[str, list[ErrorDetails]] = {}
        for problem in error.errors():  # a union fails once for each of its types
            problems.setdefault(_key(problem, within), []).append(problem)
        lines = [f"{place}: {_describe(key, own)}" for key, own in problems.items()]
        raise InputError("\n".join(lines[:_MOST_PROBLEMS])) from error


def load(model: type[Model], path: Path) -> Model:
    return validate(model, read_toml(path), path)


def _key(problem: ErrorDetails, within: str) -> str:
    """As the file has it, with a list's entries counted from 1."""
    named = (part for part in (within, *problem["loc"]) if not re.fullmatch(_NO_KEY, str(part)))
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in named).lstrip(".")


def _describe(key: str, problems: list[ErrorDetails]) -> str:
    problem = next((problem for problem in problems if problem["type"] not in _TYPES), problems[0])
    if problem["type"] == "missing":
        return f'the key "{key}" is missing. Add it.'
    if problem["type"] in ("enum", "literal_error"):
        known = str(problem["ctx"]["expected"]).split("'")[1::2]
        cause = f'"{problem["input"]}" is not known. {suggestion(str(problem["input"]), known)}'
    elif problem["type"] in _TYPES:
        cause = f"this should be {' or '.join(dict.fromkeys(_TYPES[own['type']] for own in problems))}."
    else:
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "this should")
    return f"{key}: {cause}" if key else cause
