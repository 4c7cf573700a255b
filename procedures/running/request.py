"""From what an operator asks for to a run that is ready to start."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from labstore.catalogue import waiting
from labstore.errors import InputError
from labstore.files import storable
from labstore.home import recordings_folder
from labstore.opening import stored_setup_warnings
from labstore.recording.format import MANIFEST, new_run_id
from labstore.recording.writer import require_free_folder
from labstore.setupfile import Setup, merge_setups
from labstore.tomlfile import read_toml, validate
from procedures.calibration.in_force import in_force
from procedures.cataloguing import catalogue_recording
from procedures.evaluation import Evaluation, evaluate
from procedures.procedure import Plan
from procedures.scripts import plan_of
from procedures.studies.prediction import prediction_of
from procedures.uncertainty.instruments import typed_instruments
from rig.bench import Rig
from rig.loading import load_rig
from rig.sim.device import SimulatedDevice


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
        setup = validate(Setup, tables, self.setup)
        prediction_of(setup, self.setup)  # a slip in these must show before the run, not after
        typed_instruments(setup, self.setup)
        plan = plan_of(self.procedure, {**setup.parameters, **self.settings})
        rig = load_rig(self.rig, seed=self.seed, material=self.material)
        typed_instruments(validate(Setup, rig.spec.setup, self.rig), self.rig)
        tables = {key: table for key, table in tables.items() if key not in ("procedure", "parameters")}
        snapshot: dict[str, Any] = {}
        for device in rig.devices.values():
            if isinstance(device, SimulatedDevice):
                snapshot["seed"] = self.seed
                if fitted := device.fitted_range:
                    snapshot["fitted"] = fitted.record()
                tables = merge_setups({"specimen": {"material": device.machine.material}}, tables)
        if self.material and not snapshot:
            raise InputError("--material is for simulated machines. Name a real material in the setup file.")
        if self.specimen:
            tables = merge_setups(tables, {"specimen": {"name": storable(self.specimen)}})
        rig.spec = rig.spec.model_copy(update={"setup": merge_setups(rig.spec.setup, tables)})
        run_id = new_run_id()
        folder = folder or recordings_folder() / run_id
        require_free_folder(folder)
        calibrations = in_force(rig)
        rig.corrections = dict(calibrations.corrections)
        description = {
            "id": run_id,
            "operator": self.operator and storable(self.operator),
            "setup": tables,
            "snapshot": snapshot,
            "calibrations": calibrations.entries,
        }
        warnings = [*calibrations.warnings, *stored_setup_warnings(setup)]
        return PreparedRun(plan, rig, folder, description, warnings)
