"""The calculator for a lab's own programs, with none of the arguments that the commands need."""

from collections.abc import Mapping
from typing import Any

from analysis.models import brakes
from analysis.models.calculator import calculation
from labstore.errors import InputError
from labstore.jsontext import strict


def calculate(design: Mapping[str, Any]) -> dict[str, Any]:
    """What `frictionbench model --json` prints for a design file with these tables."""
    if not isinstance(design, Mapping):
        raise InputError("Give the design's tables as a dict. tomllib reads them from a design file.")
    return dict(strict(calculation.calculate(design).document))


def brake_from(table: Mapping[str, Any]) -> brakes.Brake:
    """The brake that a `[brake]` table describes. Its methods are in SI, and take floats or arrays."""
    return brakes.brake_from(table)
