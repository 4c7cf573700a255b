"""JSON as text that people can read too."""

import json
from collections.abc import Iterator
from typing import Any

_compact = json.JSONEncoder(allow_nan=False).encode


def json_pieces(value: Any, indent: str = "") -> Iterator[str]:
    """Indented, but with each row of a long list on one line: easier to read, and twice as fast.

    >>> json.loads(json_text({"rows": [{"mu": 0.4}] * 30, "none": {}}))["rows"][29]
    {'mu': 0.4}
    """
    long = isinstance(value, list | tuple) and len(value) > 20
    if not value or not isinstance(value, dict | list | tuple) or (long and not isinstance(value[0], dict)):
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
