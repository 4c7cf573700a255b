"""The simulated dynamometer against hand calculations."""

import math

import numpy as np
import pytest

from rig.sim.dyno import AMBIENT, BEARING_DRAG, FULL_PRESSURE, FULL_SPEED, WINDAGE
from rig.sim.machines import build_machine

IDLE = {"motor": 0.0, "brake": 0.0, "blower": 0.0}


def advance(machine, seconds, rate=100, **commands):
    """Rows of speed, torque, pressure, temperature and ambient temperature."""
    return np.array([machine.advance(1 / rate, IDLE | commands) for _ in range(round(seconds * rate))]).T


def test_the_disc_brake_gives_the_torque_of_the_textbook():
    machine = build_machine("dyno")
    machine.specimen.mu = lambda *_: 0.4
    torque = advance(machine, 10, motor=0.3, brake=30e5 / FULL_PRESSURE)[1]
    clamp = 29.5e5 * math.pi / 4 * 0.057**2
    assert torque[-300:].mean() == pytest.approx(2 * 0.4 * clamp * 0.125, rel=0.002)


@pytest.mark.parametrize("name", ["dyno", "dyno_drum"])
@pytest.mark.parametrize("rate", [20, 1000])
def test_the_flywheel_s_energy_ends_up_as_heat(name, rate):
    machine = build_machine(name)
    machine.rotor = machine.rotor._replace(still_air_cooling=0.0)
    machine.speed = 80.0
    speed = advance(machine, 5, rate, brake=0.4)[0]
    lost = ((BEARING_DRAG + WINDAGE * speed**2) * speed).sum() / rate
    assert machine.speed == 0
    heat = (machine.rotor_temperature - AMBIENT) * machine.rotor.heat_capacity
    assert heat + lost == pytest.approx(machine.inertia * 80**2 / 2, rel=0.002)


def test_the_drive_follows_its_reference_both_ways_and_lets_go_at_zero():
    machine = build_machine("dyno")
    assert advance(machine, 8, motor=0.5)[0, -1] == pytest.approx(FULL_SPEED / 2, rel=0.001)
    assert advance(machine, 5, motor=0.1)[0, -1] == pytest.approx(FULL_SPEED / 10, rel=0.001)
    assert advance(machine, 5)[0, -1] > 0.99 * FULL_SPEED / 10


def test_a_drum_multiplies_a_change_of_mu():
    def torque(mu):
        machine = build_machine("dyno_drum")
        machine.specimen.mu = lambda *_: mu
        return advance(machine, 6, motor=0.3, brake=0.1)[1, -300:].mean()

    assert torque(0.5) / torque(0.25) > 2.2


def test_a_material_file_may_bring_its_own_disc(tmp_path):
    file = tmp_path / "twin.toml"
    thermal = '[thermal]\nmachine = "dyno"\nheat_capacity = "9000 J/K"\ncooling = "30 W/K"'
    file.write_text(f'name = "Twin"\nmu = 0.3\n{thermal}', encoding="utf-8")
    machine = build_machine("dyno", str(file))
    machine.rotor_temperature = AMBIENT + 100
    advance(machine, 300, rate=5, blower=1.0)
    assert machine.rotor_temperature - AMBIENT == pytest.approx(100 / math.e, rel=0.005)
    assert machine.gauge("thickness_final") == []  # its wear is not known
