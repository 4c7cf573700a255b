"""The built-in procedures by name. Each is imported only when it is asked for."""

from importlib import import_module
from typing import Any

from labstore.errors import InputError, suggestion
from procedures.procedure import Procedure

_MODULES = {
    "j661": "procedures.j661.procedure",
    "j286": "procedures.no2.j286",
    "j2490": "procedures.no2.j2490",
    "m348": "procedures.no2.m348",
    "j2522": "procedures.dyno.j2522",
    "stops": "procedures.dyno.stops",
    "r90": "procedures.dyno.r90",
    "g99": "procedures.g99",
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
