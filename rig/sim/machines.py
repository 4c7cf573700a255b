"""The simulated machines by name. Each is a module here with a function `build`, and a rig file beside it."""

from importlib import import_module
from pathlib import Path

from labstore.errors import InputError, suggestion
from rig.sim.machine import Machine

MACHINES = tuple(sorted(path.stem for path in Path(__file__).parent.glob("*.toml")))


def build_machine(name: str, material: str | None = None) -> Machine:
    if name not in MACHINES:
        raise InputError(f'There is no simulated machine "{name}". {suggestion(name, MACHINES)}')
    machine: Machine = import_module(f"rig.sim.{name}").build(material)
    return machine
