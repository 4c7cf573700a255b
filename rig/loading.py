"""From a rig's name or file to a rig that is ready to open."""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from labstore.errors import InputError, suggestion
from labstore.tomlfile import TomlTable, parse_toml, read_text, validate
from rig.bench import Rig
from rig.device import Device
from rig.ni.tables import NiContact, NiInput, NiOutput, NiSpec
from rig.sim.device import SimulatedDevice, SimulatorSpec
from rig.sim.machines import MACHINES, build_machine
from rig.spec import RigSpec
from rig.tables import InputSpec, OutputSpec
from rig.visa.tables import VisaGauge, VisaInput, VisaOutput, VisaSpec

SIMULATED_PREFIX = "sim:"

_TABLES = ("devices", "inputs", "outputs", "contacts", "gauges")


class Driver:
    """A device's class, and the keys that it takes in each table of a rig file."""

    def __init__(self, device_class: str, **tables: type[TomlTable]) -> None:
        self.device_class = device_class  # by name, so that only a rig which needs its library loads that
        self.tables = tables


DRIVERS = {
    "simulator": Driver(
        "rig.sim.device:SimulatedDevice", devices=SimulatorSpec, inputs=InputSpec, outputs=OutputSpec
    ),
    "nidaqmx": Driver(
        "rig.ni.device:NiDevice", devices=NiSpec, inputs=NiInput, outputs=NiOutput, contacts=NiContact
    ),
    "visa": Driver(
        "rig.visa.device:VisaDevice", devices=VisaSpec, inputs=VisaInput, outputs=VisaOutput, gauges=VisaGauge
    ),
}


def rig_file(name: str) -> Path:
    if not name.startswith(SIMULATED_PREFIX):
        if name in MACHINES and not Path(name).is_file():
            raise InputError(f'There is no rig file "{name}". Did you mean "{SIMULATED_PREFIX}{name}"?')
        return Path(name)
    machine = name.removeprefix(SIMULATED_PREFIX)
    if machine not in MACHINES:
        known = [SIMULATED_PREFIX + machine for machine in MACHINES]
        raise InputError(f'There is no simulated machine "{name}". {suggestion(name, known)}')
    return Path(__file__).parent / "sim" / f"{machine}.toml"


def read_spec(text: str, place: object) -> RigSpec:
    """Each device and channel is checked against the keys of its own driver."""
    document = parse_toml(text, place)
    drivers: dict[str, str] = {}
    for table in _TABLES:
        entries = document.get(table, {})
        if not isinstance(entries, dict) or not all(isinstance(entry, dict) for entry in entries.values()):
            raise InputError(f"{place}: {table}: each entry should be a table of keys, as in [{table}.NAME].")
        for name, entry in entries.items():
            where = f"{place}: {table}.{name}"
            if table == "devices":
                driver = drivers[name] = _choice(entry, "driver", DRIVERS, where)
            else:
                driver = drivers[_choice(entry, "device", drivers, where)]
            if table not in DRIVERS[driver].tables:
                raise InputError(f'{where}: a device with the driver "{driver}" has no {table}.')
            entries[name] = validate(DRIVERS[driver].tables[table], entry, place, f"{table}.{name}")
    if "simulator" in drivers.values() and set(drivers.values()) != {"simulator"}:
        raise InputError(f"{place}: a simulated machine cannot share a rig with real devices.")
    return validate(RigSpec, document, place)


def load_rig(name: str, *, seed: int = 0, material: str | None = None) -> Rig:
    """Nothing is connected yet. `seed` and `material` are for simulated machines."""
    text = read_text(rig_file(name))
    spec = read_spec(text, name)
    return Rig(spec, {device: _device(device, spec, seed, material) for device in spec.devices}, text)


def _device(name: str, spec: RigSpec, seed: int, material: str | None) -> Device:
    device = spec.devices[name]
    if isinstance(device, SimulatorSpec):
        return SimulatedDevice(name, spec, build_machine(device.machine, material), seed)
    made: Device = resolve_name(DRIVERS[device.driver].device_class)(name, spec)
    return made


def _choice(entry: dict[str, Any], key: str, known: dict[str, Any], where: str) -> str:
    if key not in entry:
        raise InputError(f'{where}: the key "{key}" is missing. {suggestion("", known)}')
    if (choice := str(entry[key])) not in known:
        raise InputError(f'{where}: there is no {key} "{choice}". {suggestion(choice, known)}')
    return choice
