"""All of a rig's emulated devices at once, and the folder through which they are watched and disturbed."""

import json
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from labstore.errors import InputError
from labstore.files import write_whole
from labstore.tomlfile import read_text
from rig.emulator import daqmx, scpi
from rig.emulator.chassis import Chassis
from rig.emulator.faults import read_faults
from rig.emulator.plant import Plant
from rig.loading import SIMULATED_PREFIX, read_spec, rig_file
from rig.ni.tables import NiSpec
from rig.sim.device import SimulatorSpec
from rig.sim.machines import build_machine
from rig.visa.tables import VisaSpec

RIG, OUTPUTS, FAULTS = "rig.toml", "outputs.json", "faults.txt"
TICK = 0.02  # s
FILE_TICK = 0.1  # s
SLOWEST_PLANT = 100.0  # Hz
_ADDED = (
    "\n# Added by frictionbench emulate. These ports on this computer stand in for the addresses above.\n"
)


class Emulator:
    """A context manager. `wiring` is the text of a rig file for real devices."""

    def __init__(
        self,
        machine: str,
        wiring: str,
        folder: Path,
        *,
        place: object = "the rig file",
        speed: float = 1.0,
        seed: int = 0,
        material: str | None = None,
        complain: Callable[[str], None] = print,
    ) -> None:
        self.folder, self._complain = folder, complain
        self._wiring = wiring.partition(_ADDED)[0]
        self.spec = read_spec(self._wiring, place)
        if not all(isinstance(device, NiSpec | VisaSpec) for device in self.spec.devices.values()):
            raise InputError(f"{place}: only NI-DAQmx and VISA devices can be emulated.")
        if self.spec.emulated:
            raise InputError(f"{place}: take out the table [emulated], which the emulator adds itself.")
        self.plant = Plant(self.spec, build_machine(machine, material), _plant_rate(machine), speed, seed)
        self.ports: dict[str, int] = {}
        self.devices: dict[str, Chassis | scpi.Instrument] = {}
        self._done = threading.Event()
        self._published: object = None
        self._faults = ""

    @property
    def unconnected(self) -> list[str]:
        """The outputs that drive nothing, as the machine has no actuator of their name."""
        known = self.plant.machine.actuators
        return [name for name, out in self.spec.outputs.items() if name not in known and not out.enables]

    def __enter__(self) -> "Emulator":
        rig = self.folder / RIG
        if rig.exists() and _ADDED not in read_text(rig):
            raise InputError(
                f"{rig}: is no emulator's file, and will not be overwritten. Name another folder."
            )
        self.folder.mkdir(parents=True, exist_ok=True)
        rig.unlink(missing_ok=True)
        (self.folder / FAULTS).write_text("", encoding="utf-8")
        with ExitStack() as running:
            for name, spec in self.spec.devices.items():
                if isinstance(spec, NiSpec):
                    self.devices[name] = chassis = Chassis(name, self.plant)
                    self.ports[name], stop = daqmx.serve(chassis)
                else:
                    self.devices[name] = instrument = scpi.Instrument(name, self.plant)
                    self.ports[name], stop = scpi.serve(instrument)
                running.callback(stop)
            self._publish()
            threads = [threading.Thread(target=self._repeat, args=job, daemon=True) for job in self._jobs()]
            for thread in threads:
                thread.start()
                running.callback(thread.join)
            running.callback(self._done.set)
            ports = "".join(f"{name} = {port}\n" for name, port in self.ports.items())
            write_whole(rig, f"{self._wiring}{_ADDED}[emulated]\n{ports}".encode())
            self._running = running.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def _jobs(self) -> list[tuple[Callable[[], None], float]]:
        """Each with its interval. Each has a thread, so that no disk can hold up a watchdog."""
        return [(self._keep_time, TICK), (self._publish, FILE_TICK / 2), (self._take_faults, FILE_TICK)]

    def _repeat(self, job: Callable[[], None], interval: float) -> None:
        while not self._done.wait(interval):
            with suppress(OSError):  # on Windows a reader blocks a replacement; the next try follows at once
                job()

    def _keep_time(self) -> None:
        with self.plant.lock:
            self.plant.advance_to(self.plant.now)
            for device in self.devices.values():
                device.watch()

    def _publish(self) -> None:
        with self.plant.lock:
            state = {"safe": self.plant.safe, "outputs": dict(self.plant.levels)}
        if state != self._published:
            scratch = self.folder / f".{OUTPUTS}.part"
            scratch.write_text(json.dumps(state), encoding="utf-8")
            scratch.replace(self.folder / OUTPUTS)
            self._published = state

    def _take_faults(self) -> None:
        path = self.folder / FAULTS
        content = path.read_bytes().hex() if path.exists() else ""
        if content != self._faults:
            self._faults = content
            try:
                self.plant.inject(read_faults(read_text(path) if content else "", self.spec))
            except InputError as error:
                self._complain(f"{path}, {error}")


def _plant_rate(machine: str) -> float:
    """As finely as the machine's own rig file steps it, and finely enough for any control loop."""
    path = rig_file(SIMULATED_PREFIX + machine)
    devices = read_spec(read_text(path), path).devices.values()
    return max(
        SLOWEST_PLANT, *(device.sample_rate for device in devices if isinstance(device, SimulatorSpec))
    )
