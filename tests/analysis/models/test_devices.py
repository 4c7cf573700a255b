import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from analysis.models.calculator.calculation import calculate
from analysis.models.devices import DEVICES, device_from
from analysis.models.devices.curves import CurveDevice
from labstore.errors import InputError
from labstore.opening import open_source
from tests.designs import example, results

RPM = math.pi / 30
CURVES = [name for name, kind in DEVICES.items() if issubclass(kind, CurveDevice)]


def device(name, **changes):
    return device_from(example(name, device=changes)["device"], "")


def changed(name, **changes):
    return results(example(name, device=changes, motion=None, demand=None))


def test_a_centrifugal_clutch_by_hand():
    weights = {"density": None, "inner_radius": None, "mass": "0.2 kg", "centroid_radius": "39 mm"}
    found = changed(
        "centrifugal", angle="1 deg", input_speed="300 rad/s", engagement_speed="100 rad/s", **weights
    )
    assert (found["force_N"], found["spring_force_N"]) == approx((640, 80))
    assert found["torque_Nm"] == approx(3 * 0.3 * 640 * 0.05, rel=1e-4)


def test_a_centrifugal_clutch_carries_nothing_before_it_engages():
    document = calculate(example("centrifugal", device={"input_speed": "1000 rpm"}, demand=None)).document
    assert document["results"]["torque_Nm"] == 0
    assert "do not touch the drum below 1800 rpm" in document["warnings"][0]


def test_a_wrap_spring_against_its_differential_equation():
    free, fitted, stiffness = 0.01255, 0.01275, 207e9 * 0.0015**4 / 12
    grip = stiffness * (1 / free - 1 / fitted) / fitted  # the fit's own pressure, as a force for each radian
    found = results(example("wrap_spring"))
    for key, sense in (("grip_torque_Nm", 1), ("overrunning_torque_Nm", -1)):
        pull = solve_ivp(lambda _, f, s=sense: 0.12 * (grip + s * f), (0, 7 * math.tau), [0], rtol=1e-9)
        assert found[key] == approx(pull.y[0, -1] * 0.012, rel=1e-5)
    longer = changed("wrap_spring", turns=12)
    assert longer["torque_Nm"] < longer["grip_torque_Nm"]
    assert longer["wire_stress_Pa"] == approx(1100e6)


@pytest.mark.parametrize(("race", "radius"), [("inner", 1 / (1 / 0.004 + 1 / 0.025)), ("outer", 0.004)])
def test_roller_contact_stress_from_the_width_of_its_strip(race, radius):
    found = changed("roller", race=race)
    load = found["normal_force_N"] / 0.014
    half_width = math.sqrt(8 * load * radius * (1 - 0.3**2) / (math.pi * 207e9))
    assert 2 * load / (math.pi * half_width) == approx(3000e6)
    assert found["torque_Nm"] == approx(10 * 0.025 * found["normal_force_N"] * math.tan(math.radians(3.5)))


def test_a_sprag_is_a_strut_between_its_contacts():
    found, strut = results(example("sprag")), 0.0353 * np.exp(1j * math.radians(0.9)) - 0.027
    assert found["grip_angle_rad"] == approx(np.angle(strut))
    outer_normal = 300 / (24 * 0.027 * np.sin(np.angle(strut))) * np.cos(np.angle(strut) - math.radians(0.9))
    assert found["normal_force_N"] == approx(outer_normal)
    back = changed("sprag", torque=None, contact_stress=f"{found['contact_stress_Pa']} Pa")
    assert back["torque_Nm"] == approx(300)


@pytest.mark.parametrize("name", ["roller", "sprag"])
def test_a_freewheel_that_does_not_grip_carries_nothing(name):
    document = calculate(example(name, device={"mu": 0.05})).document
    assert (document["results"]["grips"], document["results"]["torque_Nm"]) == (False, 0)
    assert "does not grip" in document["warnings"][0]


def test_a_support_takes_what_the_belt_does_not():
    hanging = results(example("hinged_base"))["belt_tension_N"]
    held = {"centre_distance": None, "stretch": None, "support_arm": "0.5 m"}
    assert changed("hinged_base", tension=f"{hanging} N", **held)["support_force_N"] == approx(0, abs=1e-9)
    level = changed("hinged_base", tension="100 N", tilt="0 deg", belt_angle="-90 deg", **held)
    assert level["support_force_N"] == approx((25 * 9.80665 + 100) * 0.4 / 0.5)


def test_the_work_on_the_toggle_lever_goes_into_the_belt():
    angle = np.linspace(0, math.radians(20), 2001)
    tension, force = device("sliding_base").toggle(angle)
    assert tension[-1] == approx(700)
    assert np.trapezoid(force * 0.15, angle) == approx((tension[0] ** 2 - 700**2) / (2 * 900e3), rel=1e-5)


@pytest.mark.parametrize("name", CURVES)
def test_the_excitation_for_a_torque_gives_that_torque(name):
    model = device(name)
    excitation = np.linspace(*model.excitation_span, 9)[1:5]
    torque = model.torque_at(model.slip_speed, excitation)
    assert model.excitation_for(torque, model.slip_speed) == approx(excitation)
    assert np.isnan(model.excitation_for(1e9, model.slip_speed))


def test_curves_pass_through_their_ratings():
    assert device("magnetorheological").torque_at(5.0, np.array([0, 0.5, 1])) == approx([0.3, 2.95, 5.6])
    assert device("eddy_current").torque_at(np.array([0, 450, 900, 1800]) * RPM, 12) == approx(
        [0, 320, 400, 320]
    )
    assert device("fluid_coupling").torque_at(np.array([0, 0.03, 1]) * 1480 * RPM, 1) == approx([0, 290, 520])
    assert device("fluid_coupling", input_speed="740 rpm").torque_at(740 * RPM, 1) == approx(520 / 4)
    assert device("retarder").torque_at(np.array([500, 1000, 2000]) * RPM, 1) == approx([500, 2000, 3200])
    assert device("tabulated").torque_at(750 * RPM, 3) == approx((42 + 60 + 110 + 150) / 4)


def test_too_much_slip_power_or_current_is_warned_of():
    warnings = calculate(example("hysteresis", device={"current": "0.5 A"})).document["warnings"]
    assert "above the limit of 700 W" in warnings[0]
    assert "above its rating" in warnings[1]


def files_in(folder):
    return lambda source, setup: open_source(folder / source, folder / setup)


def write_log(path, current, torque_of):
    chance = np.random.default_rng(3)
    speed = chance.uniform(0, 3000, len(current))
    torque = torque_of(speed, current) + chance.normal(0, 0.3, len(current))
    rows = np.column_stack([np.arange(len(speed)), speed, current, torque])
    header = "time [s],speed [rpm],coil 1 [A],torque [N*m]"
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    path.with_name("setup.toml").write_text('[channels]\ncurrent = "coil 1"', encoding="utf-8")


def eddy(speed, current):
    return 250 * (current / 12) ** 1.7 * 2 * 700 * speed / (700**2 + speed**2)


FIT = {"source": "log.csv", "setup": "setup.toml"}
UNKNOWN_EDDY = example(
    "eddy_current",
    device={"rated_torque": None, "critical_speed": None},
    motion=None,
    fit=FIT,
)


def test_a_curve_is_fitted_to_a_log(tmp_path):
    write_log(tmp_path / "log.csv", np.linspace(2, 12, 300), eddy)
    document = calculate(UNKNOWN_EDDY, opener=files_in(tmp_path)).document
    found = document["results"]
    fitted = (
        found["fitted_rated_torque_Nm"],
        found["fitted_exponent"],
        found["fitted_critical_speed_rad_per_s"],
    )
    assert fitted == approx((250, 1.7, 700 * RPM), rel=3e-3)
    assert found["torque_Nm"] == approx(eddy(2000, 10), rel=3e-3)
    assert found["fit_residual_Nm"] == approx(0.3, rel=0.15)
    assert document["warnings"] == []


def test_a_fit_gives_the_current_for_a_torque(tmp_path):
    write_log(tmp_path / "log.csv", np.linspace(0, 1, 300), lambda speed, i: 2 + 40 * i**1.3 + 0.001 * speed)
    keys = {"rated_torque": None, "residual_torque": None, "torque": "30 N*m"}
    file = example("magnetic_particle", device=keys, fit=FIT)
    current = calculate(file, opener=files_in(tmp_path)).document["results"]["current_A"]
    assert 2 + 40 * current**1.3 + 0.15 == approx(30, rel=0.01)


@pytest.mark.parametrize(
    ("name", "keys", "free"),
    [
        ("retarder", {"torque": None, "fill": "50 %", "max_slip_power": None}, {"rated_torque": 2000}),
        ("fluid_coupling", {"input_speed": "3000 rpm"}, {"rated_torque": 290, "stall_torque": 520}),
    ],
)
def test_a_fluid_device_is_fitted_at_its_stated_fill(name, keys, free, tmp_path):
    true = device(name, **keys)
    write_log(tmp_path / "log.csv", np.zeros(200), lambda speed, _: true.torque_at_slip(speed * RPM))
    file = example(name, device=keys | dict.fromkeys(free), motion=None, fit=FIT)
    found = calculate(file, opener=files_in(tmp_path)).document["results"]
    assert {key: found[f"fitted_{key}_Nm"] for key in free} == approx(free, rel=1e-3)


def test_a_fit_says_what_its_data_cannot_tell(tmp_path):
    write_log(tmp_path / "log.csv", np.full(100, 6.0), eddy)
    with pytest.raises(InputError, match=r"do not settle (exponent|rated_torque)"):
        calculate(UNKNOWN_EDDY, opener=files_in(tmp_path))


def test_a_fit_of_the_wrong_type_is_warned_of(tmp_path):
    write_log(
        tmp_path / "log.csv", np.linspace(2, 12, 300), lambda speed, i: i * (20 + 15 * np.sin(speed / 200))
    )
    assert (
        "misses the measurements"
        in calculate(UNKNOWN_EDDY, opener=files_in(tmp_path)).document["warnings"][0]
    )
