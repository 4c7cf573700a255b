"""Strict JSON, as text that people can read too."""

import json
import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any

_PLAIN = (str, int, bool, type(None))
_encode = json.JSONEncoder(allow_nan=False).encode


def strict(value: Any) -> Any:
    """Plain JSON values, with null for any number that is not known."""
    if type(value) is float:  # first, as a long test has millions
        return value if math.isfinite(value) else None
    if type(value) in _PLAIN:
        return value
    if type(value) is dict and _is_strict(value):
        return value  # a copy of every row would double the memory
    if isinstance(value, dict | Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if hasattr(value, "tolist"):  # numpy's, which `status` must not wait for
        return strict(value.tolist())
    return value.value if isinstance(value, Enum) else value


def _is_strict(row: dict[Any, Any]) -> bool:
    return all(
        type(key) is str and (math.isfinite(item) if type(item) is float else type(item) in _PLAIN)
        for key, item in row.items()
    )


def _compact(value: Any) -> str:
    try:
        return _encode(value)
    except (TypeError, ValueError):  # most values are strict already, and looking first would be slow
        return _encode(strict(value))


def json_pieces(value: Any, indent: str = "") -> Iterator[str]:
    """Indented, but with each row of a long list on one line: easier to read, and twice as fast.

    >>> json.loads(json_text({"rows": [{"mu": 0.4}] * 30, "none": {}}))["rows"][29]
    {'mu': 0.4}
    """
    long = isinstance(value, list | tuple) and len(value) > 20
    if not isinstance(value, dict | list | tuple) or not value or (long and not isinstance(value[0], dict)):
        yield _compact(value)
        return
    inner, (opening, closing) = indent + "  ", "{}" if isinstance(value, dict) else "[]"
    for number, item in enumerate(value):
        yield f"{',' if number else opening}\n{inner}"
        if isinstance(value, dict):
            yield f"{_compact(str(item))}: "
            yield from json_pieces(value[item], inner)
        else:
            yield from [_compact(item)] if long else json_pieces(item, inner)
    yield f"\n{indent}{closing}"


def json_text(value: Any) -> str:
    return "".join(json_pieces(value))
