import math

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.recording.format import Block
from labstore.roles import Role
from rig.device import RigFaultError
from rig.loading import load_rig, rig_file


def cycle(rig, seconds):
    for _ in range(round(seconds * rig.spec.control_rate)):
        rig.check(rig.read())
        rig.control()


def test_loops_hold_load_speed_and_temperature():
    with load_rig("sim:chase") as rig:
        for role, setpoint in ((Role.SPEED, 43.67), (Role.NORMAL_FORCE, 667.0), (Role.TEMPERATURE, 150.0)):
            rig.hold(role, setpoint)
        cycle(rig, 500)
        assert rig.readings[Role.SPEED] == pytest.approx(43.67, rel=0.005)
        assert rig.readings[Role.NORMAL_FORCE] == pytest.approx(667, rel=0.01)
        assert rig.readings[Role.TEMPERATURE] == pytest.approx(150, abs=4)


def test_a_heater_left_on_trips_the_limit_and_ends_safe():
    rig = load_rig("sim:chase")
    with pytest.raises(RigFaultError, match="beyond its limit of 400 °C"), rig:
        rig.switch("heater", True)
        cycle(rig, 3600)
    assert set(rig.devices["machine"].commands.values()) == {0.0}


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("channel", [3, 4], ids=["with limits", "without"])
def test_a_sample_that_is_no_number_trips_and_latches(bad, channel):
    values = np.ones((5, 3))
    values[channel, 1] = bad
    with load_rig("sim:chase") as rig:
        with pytest.raises(RigFaultError, match="gave no number"):
            rig.check([Block("machine", np.arange(3.0), values)])
        with pytest.raises(RigFaultError, match="gave no number"):
            rig.control()


@pytest.mark.parametrize("setpoint", [901.0, -1.0, math.nan])
def test_a_bad_setpoint_is_refused_and_not_clamped(setpoint):
    with load_rig("sim:chase") as rig:
        with pytest.raises(RigFaultError, match="refused"):
            rig.hold(Role.NORMAL_FORCE, setpoint)
        assert not rig.setpoints


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("control_rate", "controll_rate", 'Did you mean "control_rate"'),
        (
            'heater = { device = "machine", safe = 0 }',
            'heater = { device = "machine" }',
            "outputs.heater.safe",
        ),
        ('speed = { max = "550 rpm" }', "", "a max for it"),
        ('"900 N"', '"900 m"', "not a unit of force"),
        ('output = "motor"', 'output = "moter"', 'Did you mean "motor"'),
    ],
)
def test_a_mistake_in_a_rig_file_is_named(tmp_path, old, new, complaint):
    text = rig_file("sim:chase").read_text(encoding="utf-8")
    assert old in text
    (tmp_path / "rig.toml").write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=complaint):
        load_rig(str(tmp_path / "rig.toml"))


@pytest.mark.parametrize("channel", [0, 1, 2], ids=["speed", "load", "friction"])
def test_a_sensor_that_is_wired_backwards_trips_at_its_max(channel):
    values = np.ones((5, 3))
    values[channel] = -1000
    with load_rig("sim:chase") as rig, pytest.raises(RigFaultError, match="beyond its limit of -"):
        rig.check([Block("machine", np.arange(3.0), values)])


def test_a_rig_that_drives_never_forgets_a_trip():
    with load_rig("sim:chase") as rig:
        rig.arm()
        with pytest.raises(RigFaultError):
            rig.check([Block("machine", np.arange(3.0), np.full((5, 3), math.nan))])
        rig.forget_trip()
        with pytest.raises(RigFaultError, match="gave no number"):
            rig.control()


def test_a_blower_that_must_run_with_the_heater_can_also_run_alone(tmp_path):
    text = rig_file("sim:chase").read_text(encoding="utf-8").replace('cooler = "blower", ', "")
    text = text.replace(
        'blower = { device = "machine",', 'blower = { enables = ["heater"], device = "machine",'
    )
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    with load_rig(str(tmp_path / "rig.toml")) as rig:
        for heater, blower, blows in ((True, False, 1), (False, True, 1), (False, False, 0)):
            rig.switch("heater", heater)
            rig.switch("blower", blower)
            cycle(rig, 0.1)
            assert rig.outputs["blower"] == blows
