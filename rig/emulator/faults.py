"""The faults that can be injected, one to a line: what happens, and to what."""

from typing import NamedTuple

from labstore.errors import InputError, suggestion
from labstore.kinds import TEMPERATURE, TEMPERATURE_DIFFERENCE
from labstore.units import parse
from rig.spec import RigSpec

_TARGETS = {
    "add": ("inputs",),  # followed by an amount
    "nan": ("inputs",),
    "stuck": ("inputs",),  # it repeats one value
    "silent": ("inputs",),  # its clock stops, or its query gets no reply
    "open": ("inputs", "contacts"),  # a broken wire, or a pressed button
    "refuse": ("outputs",),  # a write gives an error
    "ignore": ("outputs",),  # a write gives no error, and does nothing
    "lost": ("devices",),
    "frozen": ("devices",),
    "overrun": ("devices",),
    "late": ("devices",),  # one reply comes after the timeout
    "error": ("devices",),  # one entry in the error queue
}


class Fault(NamedTuple):
    kind: str
    target: str
    amount: float = 0.0


def read_faults(text: str, spec: RigSpec) -> list[Fault]:
    faults = []
    for number, line in enumerate(text.splitlines(), start=1):
        if words := line.partition("#")[0].split(maxsplit=2):
            try:
                faults.append(_fault(spec, *words))
            except InputError as error:
                raise InputError(f"line {number}: {error}") from error
    return faults


def _fault(spec: RigSpec, kind: str, target: str = "", amount: str = "") -> Fault:
    if kind not in _TARGETS:
        raise InputError(f'there is no fault "{kind}". {suggestion(kind, _TARGETS)}')
    known = [name for table in _TARGETS[kind] for name in getattr(spec, table)]
    if target not in known:
        raise InputError(f'"{kind}" cannot happen to "{target}". {suggestion(target, known)}')
    if kind != "add":
        return Fault(kind, target)
    measured = spec.inputs[target].kind
    return Fault(kind, target, parse(amount, TEMPERATURE_DIFFERENCE if measured is TEMPERATURE else measured))
