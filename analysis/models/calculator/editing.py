"""Where a design comes from before it is calculated: a shipped example, and changes made by name."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from labstore.errors import InputError, suggestion


def examples() -> dict[str, Path]:
    """The example designs, by name. Each has a `name` key that says what it shows."""
    return {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.toml"))}


def example_named(name: str) -> Path:
    if name not in examples():
        raise InputError(f'There is no example "{name}". {suggestion(name, examples())}')
    return examples()[name]


def with_settings(file: Mapping[str, Any], settings: Mapping[str, str]) -> dict[str, Any]:
    """A design with some keys changed, each written without its quotes. An empty text removes its key.

    >>> with_settings({"load": {"mu": 0.3, "force": "1 N"}}, {"mu": "0.4", "load.force": ""})
    {'load': {'mu': 0.4}}
    """
    changed = dict(file)
    for name, text in settings.items():
        table, _, key = _in_full(name, changed).partition(".")
        if not key or not isinstance(keys := changed.get(table, {}), Mapping):
            raise InputError(f'"{name}" should be a table and a key, as in "load.mu".')
        if not text and key not in keys:
            raise InputError(f"{name} cannot be removed: the design does not have it.")
        changed[table] = {**keys, key: _value(text)} if text else {k: keys[k] for k in keys if k != key}
    return changed


def _in_full(name: str, file: Mapping[str, Any]) -> str:
    """The table can be left out where only one has that key."""
    tables = [table for table, keys in file.items() if isinstance(keys, Mapping) and name in keys]
    return f"{tables[0]}.{name}" if len(tables) == 1 else name


def _value(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
