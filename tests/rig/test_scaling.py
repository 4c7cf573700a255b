"""The emulator inverts these scales, so here they are held against numbers worked out by hand."""

import math

import numpy as np
import pytest

from rig.ni.encoder import Tachometer
from rig.ni.tables import NiInput


def wired(**keys):
    return NiInput.model_validate({"device": "daq", "channel": "Dev1/ai0"} | keys)


def test_a_line_from_milliamperes_to_psi():
    scale = [["4 mA", "0 psi"], ["20 mA", "100 psi"]]
    channel = wired(role="pressure", signal="current", range=["3 mA", "20 mA"], scale=scale)
    assert channel.value_of(np.array([0.012, 0.0032])) == pytest.approx([344_737.86, -34_473.786])


def test_a_table_is_followed_piece_by_piece_and_beyond_its_ends():
    scale = [["0 V", "0 N"], ["1 V", "100 N"], ["3 V", "500 N"]]
    channel = wired(role="normal_force", signal="voltage", range=["-5 V", "5 V"], scale=scale)
    assert channel.value_of(np.array([-1, 0.5, 1, 2, 4])) == pytest.approx([-100, 50, 100, 300, 700])


def test_a_polynomial_has_units_of_its_own():
    polynomial = {"of": "mV/V", "gives": "lbf", "coefficients": [1, 100, 2]}
    bridge = {"signal": "bridge", "excitation": "5 V", "resistance_ohm": 350, "range": ["-3 mV/V", "3 mV/V"]}
    channel = wired(role="normal_force", polynomial=polynomial, **bridge)
    assert channel.value_of(np.array([0.002])) == pytest.approx(209 * 4.4482216)
    assert channel.signal_of(np.array([209 * 4.4482216])) == pytest.approx(0.002)


def test_a_scale_may_fall_and_end_in_fahrenheit():
    scale = [["0 V", "212 degF"], ["10 V", "32 degF"]]
    channel = wired(role="temperature", signal="voltage", range=["0 V", "10 V"], scale=scale)
    assert (channel.value_of(np.array([2.5])), channel.span) == (pytest.approx(75), pytest.approx((0, 100)))


def speeds(angle, pulses=3600, start=0):
    count = (np.floor(angle / (2 * math.pi) * 4 * pulses) + start + 2**31) % 2**32 - 2**31
    tachometer = Tachometer(pulses, rate=1000, window=0.02)
    return np.concatenate([tachometer.speed(block) for block in np.array_split(count, 37)])


def test_speed_is_right_through_a_stop_and_exactly_zero_at_rest():
    time = np.arange(0, 4, 0.001)
    braking = np.minimum(time, 3)
    found, true = speeds(90 * braking - 15 * braking**2), 90 - 30 * braking
    assert np.abs(found - true)[50:2990].max() < 0.045  # a plain difference would lag by 0.3 rad/s
    assert (found.min(), np.abs(found[3030:]).max()) == (0, 0)


@pytest.mark.parametrize("speed", [0.01, 400, -400])
def test_a_creep_and_a_counter_that_rolls_over(speed):
    found = speeds(speed * np.arange(0, 20, 0.001), start=int(math.copysign(2**31 - 5000, speed)))
    assert found.mean() == pytest.approx(speed, rel=0.003)
    assert np.abs(found - speed).max() < 0.05
