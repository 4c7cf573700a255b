import random

import pytest

from labstore.unit_sizes import TEMPERATURE_SCALES, UNITS, by_pint, everyday_unit, scale_and_offset


def in_base_units(name):
    powers = zip(
        ("meter", "kilogram", "second", "kelvin", "ampere"), everyday_unit(name).dimension, strict=True
    )
    return "*".join(f"{base}^{power}" for base, power in powers if power) or "dimensionless"


def assert_as_pint(name):
    assert by_pint(name, in_base_units(name)) == pytest.approx(
        (everyday_unit(name).size, 0), rel=1e-13, abs=0
    ), name


def test_each_everyday_unit_is_as_large_as_pint_says():
    for name in UNITS:
        assert_as_pint(name)


def test_products_and_quotients_are_read_as_pint_reads_them():
    chance = random.Random(0)
    for form in ("{}*{}", "{}/{}", "1/{}", "{}^2*{}^-1", "{}*{}/{}^3", "{}/({}*{}^2)") * 40:
        assert_as_pint(form.format(*chance.sample(sorted(UNITS.keys() - {"dimensionless"}), 3)))


@pytest.mark.parametrize("name", [*TEMPERATURE_SCALES, "N"])
@pytest.mark.parametrize("target", ["degC", "K", "s"])
def test_temperatures_convert_as_in_pint(name, target):
    wanted = by_pint(name, target)
    assert scale_and_offset(name, target) == (wanted and pytest.approx(wanted, rel=1e-13))


@pytest.mark.parametrize("name", ["furlong", "m/s/s", "m/s*kg", "N m", "m^0.5", "W/degC", "(m)", "1", ""])
def test_anything_else_is_left_to_pint(name):
    assert everyday_unit(name) is None


def test_units_of_different_dimensions_do_not_convert():
    assert scale_and_offset("lbf", "kg") is None
