"""From a rig's name or file to a rig that is ready to open."""

from pathlib import Path

from labstore.errors import InputError, suggestion
from labstore.tomlfile import parse_toml, read_text, validate
from rig.bench import Rig
from rig.sim.device import SimulatedDevice
from rig.sim.machines import MACHINES, build_machine
from rig.spec import RigSpec

SIMULATED_PREFIX = "sim:"


def rig_file(name: str) -> Path:
    if not name.startswith(SIMULATED_PREFIX):
        return Path(name)
    machine = name.removeprefix(SIMULATED_PREFIX)
    if machine not in MACHINES:
        known = [SIMULATED_PREFIX + machine for machine in MACHINES]
        raise InputError(f'There is no simulated machine "{name}". {suggestion(name, known)}')
    return Path(__file__).parent / "sim" / f"{machine}.toml"


def load_rig(name: str, *, seed: int = 0, material: str | None = None) -> Rig:
    """Nothing is connected yet. `seed` and `material` are for simulated machines."""
    text = read_text(rig_file(name))
    spec = validate(RigSpec, parse_toml(text, name), name)
    devices = {}
    for device_name, device in spec.devices.items():
        if device.driver != "simulator":
            raise InputError(f'{name}: devices.{device_name}: there is no driver "{device.driver}".')
        devices[device_name] = SimulatedDevice(
            device_name, spec, build_machine(device.machine, material), seed
        )
    return Rig(spec, devices, text)
