"""The loops on plants that are worked out here, not on the simulated machines."""

import math

import numpy as np
import pytest

from labstore.roles import Role
from rig.control import OnOff, Pid
from rig.device import RigFaultError
from rig.tables import OnOffSpec, PidSpec

STEP = 0.02  # s


def pid(**keys):
    usual = {"output": "valve", "full_scale": "1000 N", "gain": 0.5, "integral_time": "0.3 s"}
    return Pid(PidSpec.model_validate(usual | keys), Role.NORMAL_FORCE)


def respond(controller, setpoints, *, full=1000.0, lag=0.3):
    """The values and outputs of a first-order plant that gives `full` at full output."""
    value, trace = 0.0, []
    for setpoint in setpoints:
        output = controller.update(setpoint, value, STEP)["valve"]
        value = full * output + (value - full * output) * math.exp(-STEP / lag)
        trace.append((value, output))
    return np.array(trace).T


def held(setpoint, seconds):
    return [setpoint] * round(seconds / STEP)


def test_each_term_is_as_its_formula_says():
    controller = pid(gain=2, integral_time="4 s", feed_forward=0.5)
    assert controller.update(500, 450, 1.0)["valve"] == pytest.approx(0.25 + 2 * 0.05)
    assert controller.update(500, 450, 1.0)["valve"] == pytest.approx(0.25 + 2 * (0.05 + 0.05 / 4))


@pytest.mark.parametrize(
    ("feed_forward", "full"), [(1, 1000), (0, 1000), (1, 650), (1, 3000), (0.1, 1000), (3, 1000)]
)
def test_it_settles_however_wrong_the_feed_forward(feed_forward, full):
    values, _ = respond(pid(feed_forward=feed_forward), held(400, 15), full=full)
    assert values[-50:] == pytest.approx(400, rel=0.002)


def test_a_right_feed_forward_does_not_overshoot():
    assert respond(pid(), held(400, 5))[0].max() < 410


@pytest.mark.parametrize("feed_forward", [0, 1, 0.2])
def test_a_long_time_at_full_output_winds_nothing_up(feed_forward):
    _, outputs = respond(pid(feed_forward=feed_forward), held(900, 60) + held(300, 0.1), full=600)
    assert (outputs[-6], outputs[-5] < 0.8) == (1, True)


def test_a_flywheel_that_is_slow_to_follow_its_drive_is_not_overspeeded():
    controller, value, values = pid(gain=0.1, integral_time="1 s"), 0.0, []
    for _ in range(1500):
        reference = 1000 * controller.update(800, value, STEP)["valve"]
        value += np.clip(reference - value, -100 * STEP, 100 * STEP)
        values.append(value)
    assert (max(values) < 812, values[-1]) == (True, pytest.approx(800, abs=2))


def test_the_output_keeps_to_its_slew_time_and_does_not_wind_up_behind_it():
    values, outputs = respond(pid(feed_forward=0, slew_time="5 s"), held(600, 15))
    assert np.abs(np.diff(outputs)).max() == pytest.approx(STEP / 5)
    assert (values.max() < 630, values[-1]) == (True, pytest.approx(600, abs=1))


def test_the_setpoint_keeps_to_its_ramp_time():
    values, _ = respond(pid(ramp_time="10 s"), held(600, 4))
    assert values[-1] == pytest.approx(400, abs=10)


def test_the_derivative_opposes_a_rising_value_and_ignores_a_new_setpoint():
    controller = pid(gain=1, integral_time=None, derivative_time="0.5 s")
    outputs = [controller.update(500, 300 + 100 * STEP * n, STEP)["valve"] for n in range(101)]
    assert outputs[-1] == pytest.approx(0.5 - 0.5 * 0.1, abs=1e-6)
    still = pid(gain=1, integral_time=None, derivative_time="0.5 s")
    assert [still.update(setpoint, 300, STEP)["valve"] for setpoint in (300, 400)] == pytest.approx(
        [0.3, 0.5]
    )


def test_a_switch_is_pulsed_in_proportion():
    controller = pid(gain=0, integral_time=None, period="2 s")
    pulses = [controller.update(250, 0, STEP)["valve"] for _ in range(1000)]
    assert (set(pulses), np.mean(pulses)) == ({0, 1}, pytest.approx(0.25, abs=0.011))


def test_full_output_for_too_long_trips():
    with pytest.raises(RigFaultError, match="through 2 s of full output"):
        respond(pid(full_output_time="2 s"), held(400, 20), full=0)


def test_the_thermostat_has_its_band():
    thermostat = OnOff(OnOffSpec(heater="h", cooler="c", band="2 K"))
    states = [thermostat.update(100, t, 1) for t in (99, 97.9, 99.9, 100, 101.9, 102.1, 100.1, 100)]
    assert "".join("H" if s["h"] else "C" if s["c"] else "-" for s in states) == "-HH--CC-"
