"""The simulated machines by name. Each has a rig file of that name in this folder."""

from collections.abc import Callable

from labstore.errors import InputError, suggestion
from rig.sim.chase import ChaseMachine
from rig.sim.lining import load_lining
from rig.sim.machine import Machine

MACHINES: dict[str, Callable[[str | None], Machine]] = {
    "chase": lambda material: ChaseMachine(load_lining(material or "organic")),
}


def build_machine(name: str, material: str | None = None) -> Machine:
    if name not in MACHINES:
        raise InputError(f'There is no simulated machine "{name}". {suggestion(name, MACHINES)}')
    return MACHINES[name](material)
