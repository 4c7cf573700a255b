"""Procedures: the step language, the runner, the audit, and each standard with its evaluation.

The names listed here are the public ones. They load on first use, so that light commands start fast.
"""

from importlib import import_module
from typing import Any

_PUBLIC = {
    "evaluation": ("evaluate",),
    "parameters": ("Parameters", "amount", "choice", "count"),
    "scripts": ("own_procedure",),
    "steps.clutch": ("Breakaway", "Engage", "Slip"),
    "steps.conditions": ("Elapsed", "Speed", "Temperature"),
    "steps.friction": ("Apply", "Drag"),
    "steps.groups": ("Repeat", "Section"),
    "steps.measure": ("Measure",),
    "steps.setpoints": ("Ramp", "Set", "Wait", "WaitUntil"),
    "steps.stop": ("AntiLockStop", "Halt", "Stop"),
    "steps.thermal": ("Cool", "Heat"),
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
