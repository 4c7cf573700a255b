"""Pure computation: models of brakes and clutches, events in signals, fits and uncertainty.

The names listed here are the public ones. They load on first use, so that light commands start fast.
"""

from importlib import import_module
from typing import Any

_MODULE_OF = {"brake_from": "models.brakes", "calculate": "models.calculator.calculation"}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
