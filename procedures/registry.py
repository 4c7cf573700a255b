"""The built-in procedures by name. Each is imported only when it is asked for."""

from importlib import import_module
from typing import Any

from labstore.errors import InputError, suggestion
from labstore.roles import Role
from procedures.procedure import Procedure
from rig.spec import RigSpec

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


def usual_procedures(rig: RigSpec) -> list[str]:
    """Those that suit a rig, judged by what it holds and what its setup describes. Any other may be tried."""
    if Role.NORMAL_FORCE in rig.loops:
        return ["j661", "drag"] if "heater" in rig.outputs and "blower" in rig.outputs else ["g99", "drag"]
    return ["stops", "j2522", "r90"] if "rolling_radius" in rig.setup else ["j286", "m348", "j2490"]
