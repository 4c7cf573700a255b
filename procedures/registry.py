"""The built-in procedures by name. Each is imported only when it is asked for."""

from importlib import import_module
from typing import Any

from labstore.errors import InputError, suggestion
from procedures.procedure import Procedure

_MODULES = {
    "j661": "procedures.j661.procedure",
    "drag": "procedures.drag",
}


def built_in_names() -> list[str]:
    return list(_MODULES)


def built_in(name: str) -> Procedure[Any]:
    key = name.strip().lower()
    if key not in _MODULES:
        raise InputError(f'There is no procedure "{name}". {suggestion(name, _MODULES)}')
    procedure: Procedure[Any] = getattr(import_module(_MODULES[key]), key.upper())
    return procedure
