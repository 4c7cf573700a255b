"""How well a twin, fitted to a simulated J661, predicts another simulated procedure. All of it is simulated.

The twin runs the procedure by itself, from cold, and sees nothing of the run that it is held against.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Figure
from labstore.kinds import LENGTH
from labstore.roles import Role
from procedures.evaluation import Evaluation, evaluate
from procedures.running.request import RunRequest
from procedures.running.runner import Runner
from procedures.twin.fitting import fit_twin
from procedures.twin.material_file import material_file
from rig.sim.lining import LiningState, built_in_linings

HELD_OUT = Path(__file__).parents[1] / "docs" / "examples" / "hot_drag.py"
FOREIGN = "foreign"


class ForeignSpecimen(LiningState):
    """A lining that the twin's law cannot describe exactly, as no real one can be.

    Its mu has a hump, falls ever faster, keeps a share of its worst fade, and is linear in load and speed.
    """

    hottest = 0.0

    def mu(self, temperature: float, force: float, sliding_speed: float) -> float:
        hump = 0.38 + 0.05 * math.exp(-(((temperature - 170) / 80) ** 2))
        fade = (max(temperature - 230, 0) / 220) ** 2 + 0.15 * (max(self.hottest - 230, 0) / 220) ** 2
        return hump * max(1 - fade, 0.1) * (1.06 - 9e-5 * force) * (1.03 - 0.005 * sliding_speed)

    def advance(self, interval: float, temperature: float, friction_power: float) -> None:
        self.hottest = max(self.hottest, temperature)
        self.worn_volume += 5e-14 * friction_power * interval * (1 + (temperature / 260) ** 3)


@dataclass(frozen=True)
class Errors:
    mu: float  # RMS, as a share
    temperature: float  # RMS, in K
    wear: float  # as a share, with its sign


def simulated(procedure: str, material: str, seed: int, folder: Path) -> Evaluation:
    request = RunRequest(
        procedure, "sim:chase", seed=seed, material=None if material == FOREIGN else material
    )
    prepared = request.prepare(folder)
    if material == FOREIGN:
        device: Any = prepared.rig.devices["machine"]
        device.machine.specimen = ForeignSpecimen(
            device.machine.specimen.lining, device.machine.specimen.area
        )
    Runner(prepared.plan, prepared.rig).run(folder, **prepared.description)
    return evaluate(folder)


def held_out_errors(fitted_to: Evaluation, material: str, scratch: Path) -> Errors:
    file = scratch / "twin.toml"
    file.write_text(material_file(fit_twin(fitted_to)), encoding="utf-8")
    runs = [
        simulated(str(HELD_OUT), name, seed, scratch / f"held_out_{seed}")
        for name, seed in ((material, 2), (str(file), 3))
    ]
    true, twin = (_each_second(run) for run in runs)
    count = min(true.shape[1], twin.shape[1])
    (true_mu, true_heat), (twin_mu, twin_heat) = true[:, :count], twin[:, :count]
    true_wear, twin_wear = (
        np.mean(run.source.measured("thickness_initial", LENGTH))
        - np.mean(run.source.measured("thickness_final", LENGTH))
        for run in runs
    )
    return Errors(
        float(np.sqrt(np.nanmean((twin_mu / true_mu - 1) ** 2))),
        float(np.sqrt(np.mean((twin_heat - true_heat) ** 2))),
        float(twin_wear / true_wear - 1),
    )


def _each_second(run: Evaluation) -> Any:
    """Mu, where the load was on throughout, and the temperature."""
    signals = run.findings.data.signals
    load, friction, temperature = (
        signals[role][: len(signals) // 10 * 10].reshape(-1, 10)
        for role in (Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.TEMPERATURE)
    )
    return np.array([friction.sum(1) / np.where(load.min(1) > 200, load.sum(1), np.nan), temperature.mean(1)])


def measure(scratch: Path) -> Iterator[Figure]:
    for material in (*built_in_linings(), FOREIGN):
        folder = scratch / material
        errors = held_out_errors(simulated("j661", material, 1, folder / "j661"), material, folder)
        measured = (
            f"µ {errors.mu:.1%} RMS, temperature {errors.temperature:.1f} K RMS, wear {errors.wear:+.1%}"
        )
        yield Figure(
            f"Twin of the {material} lining (simulated)",
            measured,
            "its own run",
            "µ within 10 %",
            errors.mu <= 0.1,
        )
