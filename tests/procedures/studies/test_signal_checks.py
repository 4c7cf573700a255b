import numpy as np
import pytest

from labstore.exhibits import text_of
from labstore.opening import open_source
from labstore.roles import Role
from labstore.signals import Signals
from procedures.evaluation import evaluate
from procedures.studies.signals import signal_checks
from rig.ni.encoder import Tachometer
from sample_data import sample
from tests import chase_logs

LOGGED = (Role.SPEED, Role.TORQUE, Role.PRESSURE, Role.NORMAL_FORCE, Role.FRICTION_FORCE, Role.TEMPERATURE)


def stops(rate=50.0, noise=1.0, seed=0):
    """Five stops of 4 s, one every 20 s from 10 s on."""
    time = np.arange(0, 100, 1 / rate)
    phase = time % 20 - 10
    on = (phase >= 0) & (phase < 4)
    true = {
        Role.SPEED: np.interp(phase, [-10, -2, 0, 4], [0, 90, 90, 0]),
        Role.TORQUE: on * (700 + 20 * phase),
        Role.PRESSURE: on * 3e6,
        Role.TEMPERATURE: 100 + 0.5 * time + 30 * np.interp(phase, [0, 4, 10], [0, 1, 0]),
    }
    random = np.random.default_rng(seed)
    noisy = {role: v + noise * 0.003 * v.max() * random.standard_normal(len(v)) for role, v in true.items()}
    return {Role.TIME: time, **noisy, Role.AMBIENT_TEMPERATURE: np.full(len(time), 22.0)}


def faults(channels, rows=slice(None)):
    study = signal_checks(Signals({role: values[rows] for role, values in channels.items()}))
    found = study.results["signal_faults"]
    assert len(study.warnings) == len(found)
    return {(f["role"], f["fault"]): [round(span["start_s"], 2) for span in f["spans"]] for f in found}


@pytest.mark.parametrize("rate", [1, 5, 50, 1000])
@pytest.mark.parametrize("noise", [0, 1, 10])
def test_a_clean_log_raises_no_warning(rate, noise):
    assert [faults(stops(rate, noise, seed)) for seed in range(3)] == [{}] * 3


def test_nor_do_the_ways_in_which_machines_log():
    log = stops()
    phase = log[Role.TIME] % 20 - 10
    busy = (phase > -0.5) & (phase < 4.5)
    assert faults(log, busy | (np.arange(len(busy)) % 100 == 0)) == {}  # slowly between stops
    assert faults(log, busy) == {}
    assert faults(log, log[Role.PRESSURE] > 1e6) == {}
    resting = {role: np.where(log[role] < 0.02 * log[role].max(), 0.0, log[role]) for role in LOGGED[:3]}
    assert faults(log | resting) == {}
    assert faults(log | {Role.TEMPERATURE: np.round(log[Role.TEMPERATURE] / 2) * 2}) == {}
    sparse = np.where(np.arange(len(busy)) % 10, np.nan, log[Role.TEMPERATURE])
    assert faults(log | {Role.TEMPERATURE: sparse}) == {}


def test_a_dip_that_pressure_and_torque_share_is_the_brakes_own():
    log = stops()
    for role in (Role.PRESSURE, Role.TORQUE):
        log[role][600:602] *= 0.5
    assert faults(log) == {}


@pytest.mark.parametrize(
    ("role", "rows", "value", "fault"),
    [
        (Role.SPEED, slice(600, 601), 200, "spike"),
        (Role.TORQUE, slice(600, 603), 1500, "spike"),
        (Role.TEMPERATURE, slice(600, 601), 1372, "spike"),
        (Role.PRESSURE, slice(600, 602), 0, "dropout"),
        (Role.TORQUE, slice(600, 650), 0, "dropout"),
        (Role.TEMPERATURE, slice(600, 900), 0, "dropout"),
        (Role.SPEED, slice(600, 610), np.nan, "dropout"),
        (Role.TEMPERATURE, slice(600, 900), 120, "flat_line"),
    ],
)
def test_each_fault_is_named_with_its_time_and_left_in_the_data(role, rows, value, fault):
    log = stops()
    log[role][rows] = value
    before = log[role].copy()
    assert faults(log) == {(role, fault): [12.0]}
    np.testing.assert_array_equal(log[role], before)


@pytest.mark.parametrize("sign", [1, -1])
def test_clipping(sign):
    log = stops()
    log[Role.TORQUE] = sign * np.minimum(log[Role.TORQUE], 650)
    assert faults(log) == {("torque", "clipping"): [10, 30, 50, 70, 90]}


@pytest.mark.parametrize("start", [11, 16])
def test_a_gap(start):
    log = stops()
    assert faults(log, (log[Role.TIME] <= start) | (log[Role.TIME] > start + 2)) == {("time", "gap"): [start]}


def test_blocks_are_told_of_together_and_briefly():
    log = stops()
    log[Role.TEMPERATURE][50::100] = 900
    blocks = [
        Signals({role: v[rows] for role, v in log.items()}) for rows in (slice(2500), slice(2500, None))
    ]
    assert signal_checks(blocks).warnings == [
        "The temperature signal has 50 spikes, at 1, 3, 5, 7, 9 s, and 45 more."
    ]


@pytest.mark.parametrize("name", ["j661_organic", "j661_fading"])
def test_the_simulator_is_clean(name):
    assert not signal_checks(
        open_source(sample(name)).load(*LOGGED, Role.AMBIENT_TEMPERATURE).signals
    ).warnings


def test_the_real_bench_is_warned_of(cases):
    folder = cases / "public" / "brake_bench"
    found = faults(
        open_source(folder / "four_stops.txt", folder / "setup.toml").load(*LOGGED).signals.channels
    )
    assert {0.0, 9.4, 14.2, 17.2, 29.2, 33.0, 48.4} <= set(found.pop(("speed", "spike")))
    assert {9.8, 20.6, 29.2, 43.2} <= set(found.pop(("pressure", "clipping")))
    assert not found


def test_a_j661_log_with_a_spike_still_gets_its_code(tmp_path):
    log = chase_logs.log(noise=0.1)
    log.loc[1000, "Temperature [F]"] = 2000
    evaluation = evaluate(chase_logs.saved(log, tmp_path), "j661")
    assert evaluation.results["friction_code"] == "FE"
    assert evaluation.warnings == ["The temperature signal has a spike, at 500 s."]


@pytest.mark.parametrize(
    ("column", "past_the_last", "value", "said"),
    [
        ("Friction force [lbf]", 0, 900, "The friction force signal has a spike"),
        ("Friction force [lbf]", -1, 75, "The friction force signal has a spike"),
        ("Friction force [lbf]", 0, 0, "The friction force signal has a dropout"),
        ("Load [lbf]", 0, 900, "The load signal has a spike"),
        ("Load [lbf]", 1, 210, "The load signal has a spike"),
    ],
)
def test_a_spike_as_the_load_is_let_off_moves_no_j661_reading(tmp_path, column, past_the_last, value, said):
    log = chase_logs.log(noise=0.1)
    sound = evaluate(chase_logs.saved(log, tmp_path), "j661")
    loaded = (log["Section"] == "second_recovery") & (log["Load [lbf]"] > 100)
    last = log.index[loaded & ~loaded.shift(-1, fill_value=False)][2]  # of the application at 400 °F
    log.loc[last + past_the_last, column] = value
    spoilt = evaluate(chase_logs.saved(log, tmp_path), "j661")
    assert spoilt.results["hot_mu"] == pytest.approx(sound.results["hot_mu"], abs=0.0002)
    assert [warning.split(",")[0] for warning in spoilt.warnings] == [said]
    assert not spoilt.deviations


def test_a_code_that_rests_on_a_longer_spike_is_not_conforming(tmp_path):
    log = chase_logs.log(noise=0.1, interval=1.0)
    passing = log.index[(log["Section"] == "second_fade") & (log["Temperature [F]"] >= 300)][0]
    log.loc[[passing, passing + 1, passing + 20, passing + 21], "Friction force [lbf]"] = 200
    (deviation,) = evaluate(chase_logs.saved(log, tmp_path), "j661").deviations
    assert (deviation.section, deviation.unfinished) == ("second_fade", False)
    assert "has a spike at the reading for 300 °F" in deviation.message


def test_a_friction_zero_that_drifts_is_warned_of(tmp_path):
    log = chase_logs.log(noise=0.1)
    log["Friction force [lbf]"] += np.minimum(log["Time [s]"] / 1000, 4.5)  # 3 % of 150 lbf
    (warning,) = evaluate(chase_logs.saved(log, tmp_path), "j661").warnings
    assert "reads 20" in text_of(warning)
    assert "may be off by 0.030" in text_of(warning)


def test_a_temperature_that_sticks_in_a_steep_rise_is_a_flat_line():
    time = np.arange(300.0)
    temperature = 100 + time / 2 + np.random.default_rng(0).normal(0, 0.02, 300)
    temperature[100:150] = temperature[100]
    assert faults({Role.TIME: time, Role.TEMPERATURE: temperature}) == {("temperature", "flat_line"): [100]}
    time[150:] += 60  # it warmed while nothing was logged
    assert ("temperature", "flat_line") not in faults({Role.TIME: time, Role.TEMPERATURE: temperature})


def test_an_encoder_that_settles_on_one_count_has_not_stuck():
    time = np.arange(0, 20, 0.01)
    turns = np.cumsum(111.1 / 60 * (1 + 0.05 * np.exp(-time / 0.7) * np.cos(3 * time))) * 0.01
    speed = Tachometer(pulses=60, rate=100, window=0.02).speed(np.floor(turns * 240))
    assert not any(fault == "flat_line" for _, fault in faults({Role.TIME: time, Role.SPEED: speed}))
