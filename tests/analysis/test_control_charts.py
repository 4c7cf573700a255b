import numpy as np
import pytest

from analysis.control_charts import ControlLimits, Rule, Signal, capability, signals

UNIT = ControlLimits(centre=0.0, mean_range=1.128)


def test_limits_worked_by_hand():
    limits = ControlLimits.of(np.array([10.0, 12.0, 11.0, 14.0, 13.0]))
    assert (limits.centre, limits.mean_range) == (12.0, 1.75)
    assert (limits.lower, limits.upper) == pytest.approx((12 - 2.66 * 1.75, 12 + 2.66 * 1.75), abs=0.001)
    assert limits.upper_range == pytest.approx(5.717, abs=0.001)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("values", "rule"),
    [
        ([0, 0.5, 3.1], Rule.BEYOND_LIMIT),
        ([0, 2.1, 0, 2.1], Rule.TWO_OF_THREE),
        ([1.1, 1.1, 0, 1.1, 1.1], Rule.FOUR_OF_FIVE),
        ([0.1, 0.2] * 4, Rule.EIGHT_ON_ONE_SIDE),
        ([-0.5, -0.3, -0.1, 0.1, 0.3, 0.5], Rule.TREND_OF_SIX),
        ([-1.9, 1.9], Rule.JUMP),
    ],
)
def test_each_rule_fires_on_the_value_that_completes_it(values, rule, side):
    assert signals(side * np.array(values, dtype=float), UNIT) == [Signal(len(values) - 1, rule)]


@pytest.mark.parametrize(
    "values",
    [
        [0, 3.0],
        [2.1, 0, -2.1],
        [2.1, 0, 0, 2.1],
        [0.1] * 7 + [0, 0.1],
        [-0.5, -0.3, -0.1, -0.1, 0.1, 0.3, 0.5],
    ],
)
def test_a_near_miss_is_no_signal(values):
    assert not signals(np.array(values, dtype=float), UNIT)


def test_equal_values_give_no_signal_although_their_mean_is_inexact():
    values = np.full(30, 0.35)
    assert not signals(values, ControlLimits.of(values))


def test_a_stable_process_passes_a_limit_as_often_as_the_normal_law_says():
    values = np.random.default_rng(0).normal(5, 2, 100_000)
    beyond = [
        signal for signal in signals(values, ControlLimits.of(values)) if signal.rule is Rule.BEYOND_LIMIT
    ]
    assert len(beyond) == pytest.approx(270, abs=50)


def test_capability():
    assert capability(10, 1, None, 16) == capability(10, 1, 4, None) == capability(10, 1, 4, 19) == 2
    assert capability(10, 1, 13, 19) == -1
    assert capability(10, 1, None, None) is capability(10, 0, 4, 16) is None
