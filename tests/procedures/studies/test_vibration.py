import numpy as np
import pytest

from labstore.roles import Role
from labstore.signals import Signals
from procedures.studies.vibration import vibration


def stop(rate, speed_error=1.0):
    """From 100 rad/s to rest in 5 s, with 30 N·m once a turn and 8 N·m three times."""
    time = np.arange(0, 5, 1 / rate)
    angle = 100 * time - 10 * time**2
    torque = (700 + 15 * time) * (1 - np.exp(-time / 0.1)) + 30 * np.sin(angle + 1) + 8 * np.cos(3 * angle)
    torque += np.random.default_rng(0).normal(0, 3, len(time))
    return Signals({Role.TIME: time, Role.SPEED: (100 - 20 * time) * speed_error, Role.TORQUE: torque})


@pytest.mark.parametrize("speed_error", [1.0, 1.005])
def test_judder_is_found_by_order_while_the_speed_falls(source_with, speed_error):
    found = vibration(source_with(), stop(1000, speed_error), [(-9, -5), (0, 5)]).results["judder"]
    assert [order["largest_Nm"] for order in found["orders"]] == pytest.approx([60, 0, 16, *[0] * 7], abs=1.2)
    assert (found["largest_order"], found["largest_in"]) == (1, 2)


def test_orders_that_the_log_cannot_resolve_are_left_out(source_with):
    assert len(vibration(source_with(), stop(100), [(0, 5)]).results["judder"]["orders"]) == 2
    assert vibration(source_with(), stop(20), [(0, 5)]).results == {"judder": None, "squeal": None}


def test_squeal_is_told_from_noise_knocks_and_hum(source_with):
    time = np.arange(0, 8, 1 / 32_000)
    sound = np.random.default_rng(0).normal(0, 0.02, len(time)) + np.sin(2 * np.pi * 100 * time)

    def sounds(start, end, frequency, decibels):
        rms = 20e-6 * 10 ** (decibels / 20)
        return ((time >= start) & (time < end)) * rms * np.sqrt(2) * np.sin(2 * np.pi * frequency * time)

    sound += sounds(0.5, 1.3, 7310, 86)
    sound += sounds(2.5, 2.53, 3000, 90) + sounds(4.2, 5, 5000, 62) + sounds(5.6, 5.9, 2000, 90)
    sound[int(6.5 * 32_000)] += 50
    spans = [(0, 1.5), (2, 3.5), (4, 5.5), (6, 7.5)]
    found = vibration(source_with({Role.TIME: time, Role.SOUND: sound}), None, spans).results["squeal"]
    (event,) = found["events"]
    assert (found["noisy_percent"], event["application"]) == (25, 1)
    assert (event["start_s"], event["duration_s"], event["level_dB"]) == pytest.approx(
        (0.5, 0.8, 86), abs=0.06
    )
    assert event["frequency_Hz"] == pytest.approx(7310, abs=2)


def test_a_slow_accelerometer_does_not_pass_for_a_quiet_brake(source_with):
    time = np.arange(0, 5, 0.001)
    study = vibration(source_with({Role.TIME: time, Role.VIBRATION: np.sin(time)}), None, [(0, 5)])
    assert study.results["squeal"] is None
    assert "too slowly" in study.warnings[0]
