"""From what an operator asks for to a run that is ready to start."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from analysis.models.brakes import brake_from
from labstore.catalogue import waiting
from labstore.errors import InputError
from labstore.files import storable
from labstore.home import mounted_recordings_folder
from labstore.opening import stored_setup_warnings
from labstore.recording.format import MANIFEST, new_run_id
from labstore.recording.writer import require_free_folder
from labstore.setupfile import Setup, merge_setups
from labstore.tomlfile import read_toml, validate
from procedures.calibration.in_force import in_force
from procedures.cataloguing import catalogue_recording
from procedures.evaluation import Evaluation, evaluate
from procedures.procedure import Plan
from procedures.running.live import MuGauge
from procedures.scripts import plan_of
from procedures.studies.prediction import prediction_of
from procedures.uncertainty.instruments import typed_instruments
from rig.bench import Rig
from rig.loading import load_rig
from rig.sim.device import SimulatedDevice
from rig.spec import RigSpec


@dataclass(frozen=True)
class PreparedRun:
    plan: Plan[Any]
    rig: Rig
    folder: Path
    description: Mapping[str, Any]  # the keyword arguments of `Runner.run`
    warnings: Sequence[str] = ()  # for the operator, before the start

    @property
    def run_id(self) -> str:
        return str(self.description["id"])

    def begin(self) -> None:
        """Note the run on this bench, so that it reaches the catalogue even if this process is killed."""
        with suppress(OSError):
            waiting.add(self.run_id, self.folder)

    @cached_property
    def evaluation(self) -> Evaluation:
        """Of the run once it has ended. The catalogue and the screen share it."""
        return evaluate(self.folder)

    def conclude(self) -> list[str]:
        """Enter the run in the catalogue, however it ended. Never raises: returns what went wrong."""
        if (self.folder / MANIFEST).is_file():
            return catalogue_recording(self.folder, lambda: self.evaluation)
        with suppress(OSError):
            waiting.remove(self.run_id)
        return []


@dataclass(frozen=True)
class RunRequest:
    procedure: str
    rig: str
    settings: Mapping[str, str] = field(default_factory=dict)
    setup: Path | None = None
    specimen: str | None = None
    operator: str | None = None
    seed: int = 0
    material: str | None = None

    def prepare(self, folder: Path | None = None) -> PreparedRun:
        """Read and check every input. No device is connected and no recording is begun."""
        tables = read_toml(self.setup) if self.setup else {}
        setup = _checked_setup(tables, self.setup)
        plan = plan_of(self.procedure, {**setup.parameters, **self.settings})
        rig = load_rig(self.rig, seed=self.seed, material=self.material)
        _checked_setup(rig.spec.setup, f"{self.rig}, [setup]")
        simulator = next((d for d in rig.devices.values() if isinstance(d, SimulatedDevice)), None)
        if self.material and not simulator:
            raise InputError("--material is for simulated machines. Name a real material in the setup file.")
        tables = self._recorded_setup(tables, simulator)
        rig.spec = rig.spec.model_copy(update={"setup": merge_setups(rig.spec.setup, tables)})
        run_id = new_run_id()
        folder = folder or mounted_recordings_folder() / run_id
        require_free_folder(folder)
        calibrations = in_force(rig)
        rig.corrections = dict(calibrations.corrections)
        description = {
            "id": run_id,
            "operator": self.operator and storable(self.operator),
            "setup": tables,
            "snapshot": simulator.record() if simulator else {},
            "calibrations": calibrations.entries,
        }
        warnings = [*calibrations.warnings, *stored_setup_warnings(setup), *_rig_warnings(rig.spec)]
        return PreparedRun(plan, rig, folder, description, warnings)

    def _recorded_setup(self, tables: Mapping[str, Any], simulator: SimulatedDevice | None) -> dict[str, Any]:
        kept = {key: table for key, table in tables.items() if key not in ("procedure", "parameters")}
        if simulator:
            kept = merge_setups({"specimen": {"material": simulator.machine.material}}, kept)
        return merge_setups(kept, {"specimen": {"name": storable(self.specimen)}}) if self.specimen else kept


def _checked_setup(tables: Mapping[str, Any], place: object) -> Setup:
    """Also the tables that only an evaluation reads: a slip in them must show before the run, not after."""
    setup = validate(Setup, tables, place)
    if setup.brake:
        brake_from(setup.brake, place)
    prediction_of(setup, place)
    typed_instruments(setup, place)
    return setup


def _rig_warnings(spec: RigSpec) -> Iterator[str]:
    if not MuGauge.of(spec.setup).serves([channel.role for channel in spec.inputs.values()]):
        yield (
            "This rig and its setup give no µ. That needs a load, or a pressure with [actuator]; "
            "and a friction force, or a torque with [brake] or sliding_radius."
        )
    if spec.unguarded:
        yield f"No watchdog guards {', '.join(spec.unguarded)}. Do not leave this run unattended."
