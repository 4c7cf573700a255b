"""Motion, heat, wear and the limits of materials."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from analysis.models import heat
from analysis.models.calculator.calculation import calculate
from analysis.models.kinds import CONDUCTIVITY, FILM_COEFFICIENT, SPECIFIC_HEAT
from analysis.models.materials import find_material, material_named, materials
from labstore.exhibits import text_of
from labstore.units import parse
from tests.designs import PSI, example, results

RPM = math.pi / 30


@given(st.floats(0.1, 50), st.floats(20, 500), st.floats(0.001, 0.15))
def test_damped_stops_and_starts_take_their_logarithmic_times(inertia, torque, damping):
    motion = {"inertia": f"{inertia} kg*m^2", "damping": f"{damping} N*m*s"}
    for way, sense in (({"initial_speed": "100 rad/s"}, 1), ({"input_speed": "100 rad/s"}, -1)):
        time = sense * inertia / damping * math.log1p(sense * damping * 100 / torque)
        assert results(motion=motion | way | {"torque": f"{torque} N*m"})["time_s"] == approx(time, rel=1e-5)
        assert results(motion=motion | way | {"time": f"{time} s"})["torque_Nm"] == approx(torque)


def test_a_clutch_wastes_as_much_as_it_gives_a_flywheel():
    found = results(motion={"inertia": "2 kg*m^2", "input_speed": "100 rad/s", "torque": "37 N*m"})
    assert found["energy_J"] == approx(10_000) == found["kinetic_energy_J"]


def test_an_eddy_current_stop_against_an_integration_in_time():
    def rates(_, state):
        torque = 400 * (10 / 12) ** 2 * 2 / (state[0] / (900 * RPM) + 900 * RPM / state[0])
        return -torque / 12, torque * state[0]

    found = results(example("eddy_current"))
    speed, energy = solve_ivp(rates, (0, found["time_s"]), [2000 * RPM, 0], rtol=1e-9).y[:, -1]
    assert (speed, energy) == approx((100 * RPM, found["energy_J"]), rel=1e-4)


def test_a_car_stops_as_by_hand():
    found = results(example("caliper", motion={"inertia": None, "slope": "5 deg"}))
    deceleration, speed = 2 * 1152 / 0.31 / 1000 - 9.80665 * math.sin(math.radians(5)), 100 / 3.6
    assert (found["time_s"], found["distance_m"]) == approx(
        (speed / deceleration, speed**2 / (2 * deceleration))
    )
    assert 2 * found["energy_J"] == approx(500 * speed**2 + found["potential_energy_J"])
    assert found["energy_per_area_J_per_m2"] == approx(found["energy_J"] / found["lining_area_m2"])
    assert found["life_applications"] == approx(
        found["lining_area_m2"] * 0.009 / (60e-15 * found["energy_J"])
    )


def test_wheel_slip():
    assert results(example("wheel", wheel={"speed": "0 rpm"}))["slip_ratio"] == 1
    keys = {"vehicle_speed": "20 m/s", "speed": "50 rad/s", "rolling_radius": "0.3 m"}
    assert results(wheel=keys) == approx({"slip_ratio": 0.25, "slip_velocity_m_per_s": 5})


@pytest.mark.parametrize("cycles", [1, 10, None])
def test_the_duty_cycle_against_counting_it_out(cycles):
    found, temperature = results(example("caliper", heat={"cycles": cycles})), 20
    for _ in range(cycles or 500):
        temperature = 20 + (temperature - 20) * math.exp(-60 / 360) + 0.95 * found["energy_J"] / (7.5 * 460)
    assert found["peak_temperature_degC"] == approx(temperature)


def test_steady_slip_settles_where_the_cooling_takes_it_all():
    found = results(example("long_shoe"))
    assert (found["peak_temperature_degC"] - 20) * 25 * 0.14 == approx(20 * 150 * RPM)
    warming = solve_ivp(lambda _, rise: (300 - 3.5 * rise) / 4140, (0, 900), [10], rtol=1e-9)
    assert heat.heated(30, 20, 300, 900, 4140, 4140 / 3.5) == approx(20 + warming.y[0, -1])


def flash_rise(flux, duration, effusivity):
    """In closed form, for a flux that falls linearly to zero. The peak is half way through."""
    return 4 / 3 * flux / effusivity * math.sqrt(duration / math.tau)


def test_the_surface_temperature_against_finite_differences():
    conductivity, capacity, flux, duration, cell = 50.0, 7200 * 460.0, 2e6, 2.0, 2e-4
    rise, times, surface = np.zeros(200), np.linspace(0, duration, 4001), []
    for time in times:
        flow = np.concatenate([[flux * (1 - time / duration)], -conductivity * np.diff(rise) / cell, [0]])
        surface.append(rise[0] + flow[0] * cell / (2 * conductivity))
        rise -= times[1] * np.diff(flow) / (capacity * cell)
    effusivity, coarse = heat.effusivity(conductivity, 7200, 460), times[::20]
    assert flash_rise(flux, duration, effusivity) == approx(max(surface), rel=2e-3)
    summed = heat.surface_rise_under(coarse, flux * (1 - coarse / duration), effusivity)
    assert summed[10:] == approx(surface[200::20], rel=5e-3)


def test_the_flash_temperature_of_a_stop():
    found = results(example("caliper", heat={"cycles": 1}))
    flux, effusivity = 0.95 * found["peak_power_W"] / 0.0754, math.sqrt(50 * 7200 * 460)
    assert found["flash_temperature_degC"] - 20 == approx(
        flash_rise(flux, found["time_s"], effusivity), rel=1e-3
    )


def test_archard_and_wear_per_energy_agree():
    found = results(
        example("caliper", lining={"wear_per_energy": None, "specific_wear_rate": "2e-5 mm^3/(N*m)"})
    )
    distance = found["revolutions"] * math.tau * 0.12
    assert found["wear_volume_m3"] / (2e-14 * 12e3 * distance) == approx(2)  # k F s on each face


def test_every_material_has_a_source_and_rising_spans():
    for material in materials().values():
        spans = [span for span in material.model_dump().values() if isinstance(span, tuple)]
        assert material.source and material.mu
        assert all(list(span) == sorted(span) and len(span) <= 2 for span in spans)
    assert find_material("Woven cotton").max_pressure == approx([100 * PSI])
    assert find_material("Lot 42") is find_material(None) is None


def test_limits_are_warned_of_by_grade():
    def warnings(**duty):
        return [text_of(warning) for warning in material_named("woven").warnings(**duty)]

    assert warnings(pressure=345e3, temperature=math.nan, speed=1e3) == []
    assert "345 kPa for the weaker grades of woven" in warnings(pressure=500e3)[0]
    assert warnings(temperature=300) == ["The temperature, 300 °C, is above the limit of 260 °C for woven."]


def test_a_design_is_held_against_its_material():
    warnings = calculate(example("caliper", lining={"material": "woven_cotton"})).document["warnings"]
    assert [warning.split(",")[0] for warning in warnings] == [
        "The peak pressure",
        "The temperature",
        "The surface temperature",
    ]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("50 W/mK", CONDUCTIVITY, 50),
        ("0.46 kJ/kg K", SPECIFIC_HEAT, 460),
        ("460 J/(kg*degC)", SPECIFIC_HEAT, 460),
        ("0.1 Btu/lb°F", SPECIFIC_HEAT, 418.68),
        ("25 W/m²K", FILM_COEFFICIENT, 25),
        ("1 Btu/(h*ft^2*degF)", FILM_COEFFICIENT, 5.6783),
    ],
)
def test_thermal_units_are_read_as_data_sheets_write_them(text, kind, value):
    assert parse(text, kind) == approx(value, rel=1e-4)
