import math

import numpy as np
import pytest

from rig.sim import chase
from rig.sim.lining import load_lining
from rig.sim.machines import build_machine
from rig.sim.sampler import Sampler

IDLE = {"heater": 0.0, "load": 0.0, "motor": 0.0, "blower": 0.0}
DRAGGING = IDLE | {"load": 0.68, "motor": 0.72}


def run(machine, seconds, commands):
    return np.array([machine.advance(0.1, commands) for _ in range(seconds * 10)])


def test_the_heater_meets_the_standards_figure():
    machine = build_machine("chase")
    machine.drum_temperature = 82.0
    run(machine, 600, IDLE | {"heater": 1.0})
    assert machine.drum_temperature == pytest.approx(221, abs=14)


def test_the_drum_cools_as_newton_says():
    machine = build_machine("chase")
    machine.drum_temperature = 323.0
    run(machine, 1000, IDLE)
    assert machine.drum_temperature == pytest.approx(23 + 300 * math.exp(-1000 * 3 / 5000), abs=0.01)


def test_friction_work_becomes_heat():
    machine = build_machine("chase")
    speed, _, friction, temperature, _ = run(machine, 100, DRAGGING).T
    work = (friction * speed * chase.DRUM_RADIUS).sum() * 0.1
    lost = (chase.STILL_AIR_COOLING * (temperature - 23)).sum() * 0.1
    assert (machine.drum_temperature - 23) * chase.DRUM_HEAT_CAPACITY == pytest.approx(work - lost, rel=1e-3)


def test_a_lining_remembers_its_heat():
    specimen = chase.LiningState(load_lining("organic"), 6.45e-4)

    def mu_after(seconds, temperature):
        for _ in range(seconds):
            specimen.advance(1.0, temperature, 0.0)
        return specimen.mu(temperature, 667, 6.1)

    green = mu_after(1, 290)
    mu_after(900, 360)
    still_faded, recovered = mu_after(1, 290), mu_after(600, 290)
    assert still_faded < green < recovered


def test_the_same_seed_gives_the_same_samples():
    first, again, other = (
        Sampler(build_machine("chase"), 10, seed).take(200, DRAGGING)[1] for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
