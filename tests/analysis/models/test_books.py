"""The books' worked examples, with the right answer where the printed one is wrong."""

import math

import numpy as np
import pytest
from pytest import approx

from analysis.models.brakes import brake_from
from analysis.models.motion import speed_change
from labstore.errors import InputError
from tests.designs import INCH, LBF, LBF_FT, LBF_IN, PSI, example, results, solved

RPM = math.pi / 30
SLUG_FT2 = LBF_FT


def test_fernandes_smallest_plate_clutch():
    brake = {"type": "plate", "inner_radius": "50 mm", "outer_radius": "200 mm", "faces": 1}
    load = {"mu": 0.35, "max_pressure": "345 kPa"}
    sized = results(brake=brake, load=load, demand={"torque": "150 N*m", "service_factor": 1.5})
    inner, outer = sized["smallest_inner_radius_m"], sized["smallest_outer_radius_m"]
    assert (inner, outer) == approx((0.06669, 0.1155), rel=2e-4)
    assert outer / inner == approx(math.sqrt(3))
    smallest = results(brake=brake | {"inner_radius": f"{inner} m", "outer_radius": f"{outer} m"}, load=load)
    assert (smallest["torque_Nm"], smallest["force_N"]) == approx((225, 7057), rel=1e-4)


def test_ramkumar_wear_until_slip():
    worn, new = results(example("plate")), results(example("plate", brake={"theory": "uniform_pressure"}))
    assert (new["safety_factor"], worn["safety_factor"]) == approx((2.16, 2.14), abs=0.005)
    assert worn["torque_Nm"] / 2 == approx(267.75)
    assert new["slipping_force_N"] == worn["slipping_force_N"] == approx(3361, abs=0.5)
    assert worn["wear_until_slip_m"] == approx(2.666e-3, abs=5e-7)


def test_ch1_wear_is_volume_per_energy():
    found = results(example("long_shoe", lining={"material": "gl_121_120"}))
    assert found["wear_per_energy_m3_per_J"] == approx(0.009 * INCH**3 / (745.69987 * 3600), rel=1e-6, abs=0)


def test_ch2_band_width():
    brake = {
        "type": "band",
        "drum_radius": "375 mm",
        "angle": "290 deg",
        "allowed_stress": f"{410 / 3.5} MPa",
    }
    file = {"brake": brake, "load": {"mu": 0.4, "max_pressure": "1.1 MPa"}}
    width, found = solved(file, "width", "torque", "9800 N*m")
    assert (width, found["lining_area_m2"], found["link_diameter_m"]) == approx(
        (0.072992, 0.1385, 0.01809), rel=4e-4
    )


def test_ch2_backstop():
    brake = {"type": "backstop", "drum_radius": "16 in", "width": "1.457 in", "angle": "300 deg"}
    brake |= {"allowed_stress": f"{102_000 / 1.5} psi"}
    found = results(brake=brake, load={"mu": 0.4, "torque": "89913 lbf*in"})
    assert found["largest_lever_ratio"] == approx(8.121, abs=5e-4)
    assert found["tight_tension_N"] / LBF == approx(6409, abs=0.5)
    assert found["band_thickness_m"] / INCH == approx(0.065, abs=5e-4)


@pytest.mark.parametrize(("pivot", "torque", "end_angle"), [(230, 6050, 122.693), (120, 5801, 155.55)])
def test_ch3_twin_shoes(pivot, torque, end_angle):
    brake = {"type": "twin_shoe", "drum_radius": "175 mm", "pivot_radius": f"{pivot} mm", "width": "80 mm"}
    brake |= {"start_angle": "25 deg", "force_arm": "300 mm"}
    file = {"brake": brake, "load": {"mu": 0.35, "max_pressure": "3 MPa"}}
    assert math.degrees(solved(file, "end_angle", "torque", f"{torque} N*m")[0]) == approx(
        end_angle, abs=0.003
    )


def test_ch3_the_servo_tables_do_not_follow_from_their_own_pressure_curve():
    """Example 6.1, in lbf and inches: the figures that the servo brake's page gives."""
    mu, radius, along = 0.4, 5.1, np.linspace(0, 1, 2001)
    angle = np.radians(20 + 120 * along)
    pressure = 25.32 / 1.2 * (np.exp(-3.15679 * along) * np.cos(math.pi * along) ** 4 + 0.2)
    link = radius * (1 + 1j * mu) * np.trapezoid(pressure * np.exp(1j * angle), angle)
    assert (pressure[-1], np.angle(link, deg=True) - 90) == approx((5.12, -7.5), abs=0.005)  # as printed
    assert (mu * radius**2 * np.trapezoid(pressure, angle), abs(link)) == approx((159, 67), abs=0.5)


def test_ch4_linear_shoes():
    brake = {
        "type": "linear_shoe",
        "drum_radius": "130 mm",
        "width": "29.95 mm",
        "angle": "145 deg",
        "shoes": 2,
    }
    external = results(brake=brake, load={"mu": 0.41, "max_pressure": "3.41 MPa"})
    assert external["balanced_pivot_radius_m"] == approx(0.15976, abs=5e-6)
    brake |= {"drum_radius": "13 in", "angle": "130 deg", "support_angle": "70 deg"}
    load = {"mu": 0.5, "max_pressure": "450 psi"}
    internal = results(brake=brake | {"support_radius": "7 in"}, load=load)
    assert internal["least_support_radius_m"] / INCH == approx(6.990, abs=5e-4)
    with pytest.raises(InputError, match="self-locking"):
        results(brake=brake | {"support_radius": "6.98 in"}, load=load)


def test_ch5_best_circular_pad():
    brake = {"type": "caliper", "pad": "circular", "outer_radius": "5.5 in", "pad_diameter": "1 in"}
    load = {"mu": 0.32, "max_pressure": "300 psi"}
    small = results(brake=brake, load=load)
    assert (small["torque_Nm"] / LBF_IN, small["force_N"] / LBF) == approx((678.584, 212.324), rel=1e-5)
    best = small["best_pad_diameter_m"]
    assert best / 2 == approx(5.5 * INCH / 3)
    less, most, more = (
        results(brake=brake | {"pad_diameter": f"{best * share} m", "faces": 1}, load=load)["torque_Nm"]
        for share in (0.99, 1, 1.01)
    )
    assert less < most > more
    assert most / LBF_IN == approx(1858.4, abs=0.05)


def test_ch5_best_annulus_and_its_falling_pressure():
    brake = {
        "type": "plate",
        "inner_radius": f"{5.5 / math.sqrt(3)} in",
        "outer_radius": "5.5 in",
        "faces": 1,
    }
    found = results(brake=brake, load={"mu": 0.32, "max_pressure": "300 psi"})
    assert found["torque_Nm"] / LBF_IN == approx(19313, abs=0.5)
    pressure = brake_from(brake, "").distribution(0.32, found["force_N"]).pressures[""]
    assert pressure[[0, -1]] / PSI == approx([300, 300 / math.sqrt(3)])


def smallest_cone(half_angle, load, torque):
    brake = {"type": "cone", "half_angle": f"{half_angle} deg", "axial_friction": True}
    radii = {"inner_radius": "1 mm", "outer_radius": "2 mm"}
    sized = results(brake=brake | radii, load=load, demand={"torque": torque})
    return brake | {name: f"{sized[f'smallest_{name}_m']} m" for name in radii}, sized[
        "smallest_outer_radius_m"
    ]


def test_ch6_holding_cone():
    load = {"mu": 0.35, "max_pressure": "220 psi"}
    brake, outer = smallest_cone(19, load, "40 lbf*ft")
    found = results(brake=brake, load=load)
    assert 2 * outer / INCH == approx(2.377, abs=5e-4)
    assert (found["release_force_N"] / LBF, found["force_N"] / LBF) == approx((7.848, 960.605), abs=1e-3)
    assert found["sticks"] is True


@pytest.mark.parametrize(("half_angle", "force", "worn_torque"), [(24, 1819.8, 9.481), (45, 1940.4, 9.327)])
def test_ch6_cone_clutch_new_and_worn(half_angle, force, worn_torque):
    load = {"mu": 0.4, "max_pressure": "4.22 MPa"}
    brake, _ = smallest_cone(half_angle, load, "9050 N*mm")
    exact = results(brake=brake, load=load)["force_N"]
    assert exact == approx(force, abs=0.05)
    worn = results(brake=brake | {"wear": "0.5 mm"}, load={"mu": 0.4, "force": f"{exact} N"})
    assert worn["torque_Nm"] == approx(worn_torque, abs=5e-4)


def test_ch8_grinder():
    found = results(motion={"initial_speed": "1725 rpm", "inertia": "0.0827 slug*ft^2", "time": "0.1 s"})
    assert found["torque_Nm"] / LBF_FT == approx(149.39, abs=0.005)


def test_ch8_crane():
    """The rope that hangs weighs as a load. The rest of it moves too, and counts as inertia on the drum."""
    hanging, rope, radius = 2.069 * (30 - 0.827 / 2), 143.893, 0.2605
    on_drum = 36.818 + 838.496 + (rope - hanging) * radius**2
    motion = {"initial_speed": "485 rpm", "time": "2 s", "inertia": "1.8711 kg*m^2", "slope": "90 deg"}
    motion |= {"geared_inertias": [f"{on_drum} kg*m^2", "81.8068 kg*m^2"], "geared_ratios": [1 / 16, 1 / 3.2]}
    found = results(
        motion=motion | {"mass": f"{2800 + hanging} kg", "radius": f"{radius} m", "ratio": 1 / 16}
    )
    assert (found["potential_energy_J"], found["kinetic_energy_J"]) == approx((23202.3, 18133.6), rel=2e-5)
    assert found["energy_J"] == approx(23202.3 + 18133.6, rel=2e-5)
    assert found["torque_Nm"] == approx(813.9, abs=0.05)


def test_ch8_absorber():
    device = {"type": "hysteresis", "rated_torque": "300 N*m", "rated_current": "2 A"}
    found = results(device=device | {"slip_speed": "890 rpm", "torque": "215.671 N*m"})
    assert found["slip_power_W"] == approx(20101, abs=0.5)


def test_ch8_kiln():
    motion = {"input_speed": "870 rpm", "geared_inertias": ["7750.4 slug*ft^2"], "geared_ratios": [1 / 28.4]}
    assert results(motion=motion | {"torque": "240 lbf*ft"})["time_s"] == approx(3.65, abs=0.005)
    slips, torques = [*range(0, 801, 100), 870], [240, 225, 213, 202, 190, 180, 170, 160, 153, 145]
    device = {"type": "tabulated", "slip_speed": "0 rpm", "speeds": [f"{slip} rpm" for slip in slips]}
    device["torques"] = [[f"{torque} lbf*ft" for torque in torques]]
    start = results(device=device, motion=motion | {"damping": "0.1 lbf*ft*s"})
    assert start["time_s"] == approx(4.84, abs=0.005)

    def as_the_book_pairs_them(speed):
        return -np.interp(870 - speed / RPM, slips, torques) - 0.1 * speed

    assert speed_change(9.6092, 870 * RPM, 0, as_the_book_pairs_them).time[-1] == approx(4.64, abs=0.005)


def test_ch9_centrifugal_clutch_engages_by_its_centroid():
    device = {
        "type": "centrifugal",
        "drum_radius": "150 mm",
        "inner_radius": f"{150 * 0.6367} mm",
        "shoes": 6,
    }
    device |= {"angle": "42 deg", "width": "238 mm", "density": "7880 kg/m^3", "clearance": "3 mm"}
    mass = 7880 * 0.238 * math.radians(42) / 2 * 0.15**2 * (1 - 0.6367**2)
    found = results(
        device=device | {"mu": 0.35, "input_speed": "870 rpm", "spring_force": f"{1.2 * 4 * mass} kgf"}
    )
    assert found["engagement_speed_rad_per_s"] / RPM == approx(185.3, abs=0.05)
    assert found["weight_mass_kg"] == approx(mass)


def test_ch10_friction_wheel_keeps_the_power():
    found = results(example("friction_wheel"))
    assert found["speed_ratio"] == approx(60 / 75)
    assert found["torque_Nm"] * found["speed_ratio"] == approx(found["input_torque_Nm"])


def test_ch10_hinged_base():
    device = {"type": "hinged_base", "mass": "18.6 kg", "shaft_offset": "44.5 cm", "shaft_height": "8.9 cm"}
    device |= {"tilt": "20 deg", "belt_angle": "20 deg", "centre_distance": "50 cm", "stretch": "2.4 cm"}
    found = results(device=device)
    assert found["belt_tension_N"] / found["motor_weight_N"] == approx(1.095, abs=5e-4)
    assert math.degrees(found["stretched_tilt_rad"]) == approx(16.07, abs=0.05)
