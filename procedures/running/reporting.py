"""A running test in words and numbers, for a display or another process."""

import math

from labstore.exhibits import text_of
from labstore.kinds import RATIO, UnitSystem
from labstore.roles import Role
from labstore.units import Quantity, format_number
from procedures.running.live import LiveState
from procedures.running.operator import Question
from rig.remote.protocol import Document

_SHOWN = (Role.TEMPERATURE, Role.SPEED, Role.NORMAL_FORCE, Role.PRESSURE, Role.TORQUE)


def readouts(state: LiveState, system: UnitSystem) -> list[tuple[str, str]]:
    shown = [(role, state.readings[role]) for role in _SHOWN if role in state.readings]
    return [
        ("µ", format_number(state.mu, RATIO, system)),
        *((role.label, Quantity(value, role.kind).text(system)) for role, value in shown),
    ]


def progress_document(state: LiveState, system: UnitSystem) -> Document:
    return {
        "time_s": state.time,
        "section": state.section or None,
        "step": text_of(state.step, system),
        "progress": state.progress,
        "time_left_s": state.time_left,
        "mu": _known(state.mu),
        "readings": {
            role: {"value": _known(v), "unit": role.kind.unit} for role, v in state.readings.items()
        },
        "readouts": dict(readouts(state, system)),
    }


def prompt_document(question: Question, system: UnitSystem) -> Document:
    prompt = question.prompt
    unit = prompt.kind.shown(system).unit
    gauged = " ".join(format_number(value, prompt.kind, system) for value in question.gauged)
    return {
        "number": question.number,
        "name": prompt.name,
        "text": prompt.text,
        "count": prompt.count,
        "unit": unit,
        "default": f"{gauged} {unit}".strip() if gauged else None,
        "starts_machine": question.starts_machine,
    }


def _known(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
