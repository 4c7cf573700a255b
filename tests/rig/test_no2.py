"""The simulated No. 2 machine, against the physics that it should obey."""

import numpy as np
import pytest

from labstore.errors import InputError
from rig.sim.machines import build_machine


def drive(machine, seconds, interval=1e-3, **commands):
    held = dict.fromkeys(machine.actuators, 0.0) | commands
    return np.array([machine.advance(interval, held) for _ in range(round(seconds / interval))]).T


def test_the_flywheels_energy_becomes_heat():
    machine = build_machine("no2")
    machine.speed = 300.0
    speed, torque, _, fluid = drive(machine, 1.5, apply=0.4)
    stored = 0.701 * 300**2 / 2
    assert speed[-1] == torque[-1] == 0
    assert (speed * torque).sum() * 1e-3 == pytest.approx(stored, rel=0.01)
    assert 900 * (machine.plate_temperature - 96) + 9000 * (fluid[-1] - 96) == pytest.approx(stored, rel=0.03)


def test_no_torque_comes_before_the_piston_has_filled_or_against_its_spring():
    machine = build_machine("no2")
    machine.speed = 300.0
    assert drive(machine, 1, apply=0.02)[1].max() < 1
    _, torque, pressure, _ = drive(machine, 0.3, apply=0.4)
    filling = pressure <= 40e3
    assert 50 < filling.sum() < 200
    assert torque[filling].max() < 1 < 200 < torque[-1]


def test_the_motor_lets_go_when_it_is_cut_off():
    machine = build_machine("no2")
    assert drive(machine, 4, motor=0.25)[0, -1] == pytest.approx(104.7, rel=0.005)
    assert drive(machine, 1)[0, -1] > 103


@pytest.mark.parametrize("interval", [1e-4, 1e-3, 2e-2])
def test_only_the_low_gear_turns_an_applied_clutch(interval):
    machine = build_machine("no2_light")
    drive(machine, 0.5, interval, apply=0.4)
    assert drive(machine, 0.2, interval, apply=0.4, motor=0.01)[0].max() == 0
    assert drive(machine, 1, interval, apply=0.4, motor=0.01, low_gear=1)[0, -1] == pytest.approx(
        4.195, rel=0.01
    )


@pytest.mark.parametrize("machine", ["no2", "tribometer"])
def test_an_unknown_material_is_refused(machine):
    with pytest.raises(InputError, match="Choose from"):
        build_machine(machine, "organic")
