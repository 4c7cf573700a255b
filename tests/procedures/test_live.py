"""The mu that a display shows."""

import pytest

from labstore.roles import Role
from procedures.running.live import LiveState, MuGauge

CLUTCH = {
    "brake": {"type": "plate", "inner_radius": "40 mm", "outer_radius": "60 mm", "faces": 4},
    "actuator": {"piston_area": "0.01 m^2", "threshold_pressure": "50 kPa"},
}
CLUTCH["brake"]["theory"] = "uniform_wear"
CALIPER = {
    "brake": {"type": "caliper", "effective_radius": "125 mm", "faces": 2},
    "actuator": {"piston_area": "2000 mm^2"},
}
SLIPPING = {Role.PRESSURE: 550e3, Role.TORQUE: -130.0, Role.SPEED: 200.0}


@pytest.mark.parametrize(
    ("setup", "readings", "mu"),
    [
        ({}, {Role.NORMAL_FORCE: 600.0, Role.FRICTION_FORCE: 240.0}, 0.4),
        (CLUTCH, SLIPPING, 0.13),  # 130 / (5000 N × 0.05 m × 4)
        (CLUTCH, SLIPPING | {Role.NORMAL_FORCE: 6500.0}, 0.1),
        (CALIPER, {Role.PRESSURE: 30e5, Role.TORQUE: 600.0, Role.SPEED: 70.0}, 0.4),
        ({"sliding_radius": "20 mm"}, {Role.NORMAL_FORCE: 10.0, Role.TORQUE: 0.1}, 0.5),
    ],
)
def test_mu_comes_from_the_setup(setup, readings, mu):
    assert LiveState(readings=readings, gauge=MuGauge.of(setup)).mu == pytest.approx(mu)


@pytest.mark.parametrize(
    ("setup", "readings"),
    [
        ({}, SLIPPING),
        ({"brake": {"type": "no such"}}, SLIPPING),
        (CLUTCH, SLIPPING | {Role.PRESSURE: 52e3}),
        (CLUTCH, SLIPPING | {Role.SPEED: 0.0}),
        (CLUTCH, SLIPPING | {Role.TORQUE: float("nan")}),
        (CLUTCH, {}),
    ],
)
def test_there_is_no_mu_without_geometry_load_or_slip(setup, readings):
    assert MuGauge.of(setup).read(readings) is None
