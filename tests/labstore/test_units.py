import math

import pytest

from labstore import kinds
from labstore.errors import InputError
from labstore.kinds import Kind, UnitSystem
from labstore.units import Quantity, from_si, parse, to_si

POUND_FORCE = 4.4482216152605


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("150 lbs", kinds.FORCE, 150 * POUND_FORCE),
        ("500 g", kinds.FORCE, 4.903325),
        ("2 mN", kinds.FORCE, 0.002),
        ("0.4 g", kinds.ACCELERATION, 3.92266),
        ("212 F", kinds.TEMPERATURE, 100),
        ("100 deg C", kinds.TEMPERATURE, 100),
        ("373.15 K", kinds.TEMPERATURE, 100),
        ("18 degF", kinds.TEMPERATURE_DIFFERENCE, 10),
        ("60 1/min", kinds.ROTATION, 2 * math.pi),
        ("1 Hz", kinds.ROTATION, 2 * math.pi),
        ("3 N.m", kinds.TORQUE, 3),
        ("1 ft-lb", kinds.TORQUE, 0.3048 * POUND_FORCE),
        ("0.7 kg·m²", kinds.INERTIA, 0.7),
        ("1 in^2", kinds.AREA, 0.0254**2),
        ("180°", kinds.ANGLE, math.pi),
        ("2 %", kinds.RATIO, 0.02),
        ("0.35", kinds.RATIO, 0.35),
    ],
)
def test_a_unit_is_read_in_the_light_of_its_kind(text, kind, value):
    assert parse(text, kind) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "complaint"),
    [
        (150, kinds.FORCE, "has no unit"),
        ("150 m", kinds.FORCE, "not a unit of force"),
        ("1,5 mm", kinds.LENGTH, "decimal point"),
        ("nan N", kinds.FORCE, "not a number"),
        ("1e999 N", kinds.FORCE, "not a number"),
        ("5 %", kinds.ANGLE, "not a unit of angle"),
        ("1 N^9^9^9", kinds.FORCE, "not a unit"),
        ("1 000 N", kinds.FORCE, "not a unit"),
    ],
)
def test_nothing_is_guessed(text, kind, complaint):
    with pytest.raises(InputError, match=complaint):
        parse(text, kind)


@pytest.mark.parametrize(
    "kind", [k for k in vars(kinds).values() if isinstance(k, Kind)], ids=lambda k: k.name
)
def test_every_spelling_and_display_unit_converts_there_and_back(kind):
    for unit in (*kind.spellings, kind.si.unit, kind.us.unit):
        assert from_si(to_si(12.5, unit, kind), unit, kind) == pytest.approx(12.5)


def test_a_quantity_is_shown_in_either_system():
    load = Quantity(150 * POUND_FORCE, kinds.FORCE)
    assert (load.text(UnitSystem.SI), load.text(UnitSystem.US)) == ("667.2 N", "150 lbf")


@pytest.mark.parametrize(("text", "wanted"), [("2 M/S", 2), ("2 MM/S", 0.002), ("100 FT/MIN", 0.508)])
def test_a_velocity_may_be_written_in_capitals(text, wanted):
    assert parse(text, kinds.VELOCITY) == pytest.approx(wanted)
