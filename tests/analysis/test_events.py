import numpy as np
import pytest

from analysis.events import find_pulses, loaded_threshold, steady_rows
from analysis.running_in import end_of_running_in
from analysis.thinning import thinned


def test_pulses_are_timed_at_half_their_level_and_their_ramps_are_not_steady():
    time = np.arange(0, 60, 0.1)
    load = np.interp(time, [10, 11, 20, 21, 40, 40.2, 40.4], [0, 100, 100, 0, 0, 90, 0])
    (pulse,) = find_pulses(time, load, loaded_threshold(load), shortest=2)
    assert (pulse.start, pulse.end) == pytest.approx((10.5, 20.5), abs=0.06)
    assert load[steady_rows(time, load, pulse, 1.0)].min() == pytest.approx(100)


def test_a_log_written_only_under_load_is_split_at_its_gaps():
    time = np.r_[0:10:0.5, 30:40:0.5]
    assert [p.duration for p in find_pulses(time, np.full(40, 50.0), 10, shortest=2)] == [10, 10]


def test_one_spike_does_not_move_the_threshold():
    assert loaded_threshold(np.r_[np.zeros(9), 1e6, np.zeros(9), np.full(9, 100)]) == 15


@pytest.mark.parametrize("seed", range(5))
def test_running_in_ends_where_the_transient_sinks_into_the_noise(seed):
    rows = np.arange(2000)
    noise = np.random.default_rng(seed).normal(0, 0.005, 2000)
    assert 150 < end_of_running_in(0.5 - 0.3 * np.exp(-rows / 60) + noise) < 500
    assert end_of_running_in(0.3 + rows * 1e-4 + noise) is None


def test_thinning_keeps_the_peaks():
    y = np.zeros(100_003)
    y[[777, 100_002]] = 5, -3
    x, kept = thinned(np.arange(len(y), dtype=float), y)
    assert len(kept) <= 1200
    assert (x[kept.argmax()], x[kept.argmin()]) == (777, 100_002)
