"""Headings and units as engineers write them."""

import math

import pytest

from labstore.errors import InputError
from labstore.opening import setup_tables
from tests.file_samples import values, written


@pytest.fixture
def column(read):
    return lambda heading, value, **setup: read(f"Time [s];{heading}\n0.0;{value}\n0.5;{value}\n", **setup)


@pytest.mark.parametrize(
    ("heading", "value", "role", "si"),
    [
        ("Torque (Nm)", 2, "torque", 2),
        ("BRAKE TORQUE N.m", 2, "torque", 2),
        ("Torque [ft-lb]", 1, "torque", 1.355818),
        ("M [in-lbs]", 1, "torque", 0.112985),
        ("Load, lbs", 1, "normal_force", 4.448222),
        ("Load (kgf)", 1, "normal_force", 9.80665),
        ("Normal load [g]", 1000, "normal_force", 9.80665),
        ("Load [mN]", 1000, "normal_force", 1),
        ("Load [kN] actual", 1, "normal_force", 1000),
        ("Drum temp F", 212, "temperature", 100),
        ("Temperature (deg C)", 50, "temperature", 50),
        ("temp_degC", 50, "temperature", 50),
        ("Temp 1 [K]", 300, "temperature", 26.85),
        ("Drehzahl [1/min]", 60, "speed", math.tau),
        ("n [U/min]", 60, "speed", math.tau),
        ("RPM", 60, "speed", math.tau),
        ("Speed [mm/s]", 100, "sliding_speed", 0.1),
        ("sliding_speed_m_s", 2, "sliding_speed", 2),
        ("Pressure psi", 1, "pressure", 6894.757293),
        ("p [bar]", 1, "pressure", 1e5),
        ("µ", 0.4, "mu", 0.4),
        ("COF", 0.4, "mu", 0.4),
        ("Friction (µ)", 0.4, "mu", 0.4),
        ("mu", "40%", "mu", 0.4),
        ("Temperature", "212 °F", "temperature", 100),
    ],
)
def test_a_heading_gives_its_role_and_unit(column, heading, value, role, si):
    data = column(heading, value)
    assert (values(data, role)[0], data.warnings) == (pytest.approx(si, abs=1e-6), [])


@pytest.mark.parametrize(
    ("heading", "value", "complaint"),
    [
        ("Load", "1", r'has no unit.*unit = "\?"'),
        ("Load [V]", "1", '"V" is not a unit of force'),
        ("Temp [C]", "212 F", "is in C, but has cells in F"),
        ("Speed [km/h]", "36", "rolling_radius"),
        ("Oil temp [C];Disc temp [C]", "1;2", "could each be temperature"),
        ("Temp A;Temp B;Temp C", "1;2;3", "could each be temperature"),
    ],
)
def test_nothing_is_guessed(column, heading, value, complaint):
    with pytest.raises(InputError, match=complaint):
        column(heading, value)


def test_a_heading_and_a_row_of_units_that_differ_are_asked_about(read):
    with pytest.raises(InputError, match='"N or lbf" is not a unit'):
        read("Time [s],Load [N]\ns,lbf\n0,1\n")


def test_a_pad_temperature_gives_way_to_the_discs(column):
    assert values(column("Pad temp [C];Disc temp [C]", "1;2"), "temperature") == [2, 2]


def test_a_vehicles_speed_becomes_the_shafts(column):
    assert values(column("Speed [km/h]", 36, rolling_radius="250 mm"), "speed") == [40, 40]
    assert values(column("Speed [m/s]", 10, rolling_radius="250 mm"), "speed") == [40, 40]


def test_compression_logged_as_negative(column):
    data = column("Load [N]", -50)
    assert (values(data, "normal_force"), "sign was reversed" in data.warnings[0]) == ([50, 50], True)


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("mu", 4, "reaches 4.000"),
        ("Drum temp [C]", 5000, "reaches 5000 °C"),
        ("Load [N];Friction force [kN]", "50;20", "400 times the load"),
    ],
)
def test_an_implausible_value_warns_of_its_unit(column, heading, value, words):
    (warning,) = column(heading, value).warnings
    assert words in warning
    assert "unit" in warning


def test_a_setup_that_overrules_a_heading_is_stated(column):
    data = column("Load [N]", 1, channels={"normal_force": {"column": "load", "unit": "kN"}})
    assert (values(data, "normal_force"), "is headed N" in data.warnings[0]) == ([1000, 1000], True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_setup_file_as_editors_save_it(tmp_path, encoding):
    text = '[constants]\r\ntemperature = "20 °C"\r\n'
    assert setup_tables(written(tmp_path, text.encode(encoding))) == {"constants": {"temperature": "20 °C"}}


def test_a_setup_file_pasted_from_a_page(tmp_path):
    assert setup_tables(written(tmp_path, 'inertia\u00a0=\u00a0"2 kg*m^2"')) == {"inertia": "2 kg*m^2"}
