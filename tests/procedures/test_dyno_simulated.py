"""The dynamometer's steps and procedures, run on its simulated machines."""

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from labstore.roles import Role
from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.running.preflight import problems_of
from procedures.running.runner import Runner
from procedures.scripts import plan_of
from procedures.steps.stop import AntiLockStop, Stop
from rig.loading import load_rig
from sample_data import sample
from tests.commands import call

SHORT = {"stops": 3, "end_temperature": "400 degC"}


def run(folder, settings, procedure="stops", rig="sim:dyno", mu=None):
    rig = load_rig(rig, seed=1)
    if mu:
        rig.devices["machine"].machine.specimen.mu = lambda *_: mu
    outcome = Runner(plan_of(str(procedure), settings), rig).run(folder / "run")
    assert outcome.status == "complete", outcome.reason
    return evaluate(outcome.folder)


def figures(evaluation, key):
    return [stop[key] for stop in evaluation.results["stops"]]


@pytest.mark.parametrize("rig", ["sim:dyno", "sim:dyno_drum"])
@pytest.mark.parametrize(
    ("control", "key", "level"),
    [
        ("40 bar", "mean_pressure_Pa", 40e5),
        ("600 Nm", "mean_torque_Nm", 600),
        ("0.5 g", "mfdd_m_per_s2", 4.903),
    ],
)
def test_each_kind_of_control_holds_its_level(tmp_path, rig, control, key, level):
    evaluation = run(tmp_path, SHORT | {"control": control}, rig=rig, mu=0.33)
    assert evaluation.conformance == "conforming"
    assert figures(evaluation, key) == pytest.approx([level] * 3, rel=0.015)
    assert figures(evaluation, "mean_mu") == pytest.approx([0.33] * 3, abs=0.001)
    assert figures(evaluation, "initial_temperature_degC") == pytest.approx([100] * 3, abs=1)
    assert [other["kind"] for other in evaluation.results["other_applications"]] == ["warm_up"]


def test_starts_on_time_with_speeds_of_the_shaft(tmp_path):
    evaluation = run(tmp_path, SHORT | {"start": "25 s", "speed": "700 rpm", "final_speed": "200 rpm"})
    assert evaluation.conformance == "conforming"
    assert np.diff(figures(evaluation, "start_s")) == pytest.approx([25, 25], abs=0.1)
    assert figures(evaluation, "final_speed_rpm") == pytest.approx([200] * 3, abs=7.5)


def test_a_cycle_time_that_the_machine_cannot_keep_is_a_deviation(tmp_path):
    assert [d.topic for d in run(tmp_path, SHORT | {"start": "5 s"}).deviations] == ["cycle time"]


def test_the_pressure_limit_holds_and_excuses_a_low_deceleration(tmp_path):
    evaluation = run(tmp_path, SHORT | {"control": "0.8 g", "pressure_limit": "50 bar"}, mu=0.25)
    assert [text_of(deviation.message) for deviation in evaluation.deviations] == []
    assert max(figures(evaluation, "peak_pressure_Pa")) < 51e5
    assert max(figures(evaluation, "mfdd_m_per_s2")) < 4.2


def test_an_anti_lock_stop_is_one_stop_of_many_dumps(tmp_path):
    evaluation = run(tmp_path, SHORT | {"anti_lock": "on", "control": "60 bar", "stops": 1}, mu=0.4)
    [stop] = evaluation.results["stops"]
    signals = evaluation.source.load(Role.PRESSURE).signals
    during = signals[Role.PRESSURE][
        (signals.time > stop["start_s"] + 1) & (signals.time < stop["start_s"] + 4)
    ]
    assert np.abs(np.fft.rfft(during - during.mean())).argmax() == 9  # 3 Hz for 3 s
    assert (evaluation.conformance, stop["mean_mu"]) == ("conforming", pytest.approx(0.4, abs=0.002))


def test_a_lining_with_little_friction_is_pressed_harder_to_warm_it(tmp_path):
    settings = {"stops": 1, "speed": "80 km/h", "start": "550 degC", "end_temperature": "600 degC"}
    assert run(tmp_path, settings, rig="sim:dyno_drum", mu=0.1).conformance == "conforming"


@pytest.mark.parametrize(("sensor", "words"), [(1, "no torque"), (3, "Check the thermocouple")])
def test_a_dead_sensor_faults_the_run_and_leaves_it_safe(tmp_path, sensor, words):
    rig = load_rig("sim:dyno")
    device = rig.devices["machine"]
    advance = device.machine.advance
    device.machine.advance = lambda *step: [v * (n != sensor) for n, v in enumerate(advance(*step))]
    plan = built_in("stops").plan({"control": "0.4 g", "pressure_limit": "60 bar"})
    outcome = Runner(plan, rig).run(tmp_path)
    assert words in outcome.reason
    assert outcome.status == "faulted"
    assert device.machine.rotor_temperature < 500
    assert set(device.commands.values()) == {0}
    assert evaluate(tmp_path).conformance == "incomplete"


@pytest.mark.parametrize(
    ("settings", "lacking", "words"),
    [
        ({"speed": "260 km/h"}, None, "beyond the rig's limit"),
        ({"control": "4 g"}, None, "beyond the rig's limit"),
        ({"anti_lock": "on", "anti_lock_frequency": "10 Hz"}, None, "control rate"),
        ({}, "rolling_radius", "rolling_radius"),
        ({"control": "0.4 g"}, "inertia", "inertia"),
    ],
)
def test_what_the_rig_cannot_do_is_found_before_it_moves(settings, lacking, words):
    spec = load_rig("sim:dyno").spec
    spec = spec.model_copy(update={"setup": {key: v for key, v in spec.setup.items() if key != lacking}})
    assert words in " ".join(problems_of(built_in("stops").plan(settings), spec))


@pytest.mark.parametrize(
    ("step", "arguments"),
    [
        (Stop, {}),
        (Stop, {"pressure": "30 bar", "torque": "300 Nm"}),
        (Stop, {"pressure": "30 bar", "to": "90 km/h"}),
        (Stop, {"pressure": "30 bar", "to": "100 rpm"}),
        (Stop, {"pressure": "30 bar", "start": "100 degC", "every": "30 s"}),
        (Stop, {"pressure": "30 bar", "pressure_limit": "20 bar"}),
        (AntiLockStop, {"pressure": "30 bar", "depth": "100 %"}),
    ],
)
def test_a_stop_that_makes_no_sense_is_refused(step, arguments):
    with pytest.raises(InputError):
        step(speed="80 km/h", **arguments)


def test_a_shortened_ak_master_departs_only_by_its_modifications(tmp_path):
    counts = ("green_stops", "burnish_cycles", "characteristic_stops", "recovery_stops", "pressure_steps")
    settings = dict.fromkeys(counts, 1) | {"burnish_stops": 3, "fade_stops": 3, "temperature_steps": 2}
    evaluation = run(tmp_path, settings | {"end_temperature": "200 degC"}, "j2522")
    assert {deviation.topic for deviation in evaluation.deviations} == {"modification"}
    assert len(evaluation.results["stops"]) == 28
    fade = [stop for stop in evaluation.results["stops"] if stop["section"] == "fade_1"]
    assert [stop["initial_temperature_degC"] for stop in fade] == pytest.approx([100, 384, 550], abs=2)


def test_a_run_whose_verdict_is_fail_exits_with_1(tmp_path):
    settings = ["cycles=2", "applications=1", "registered_mu=0.2"]
    options = ["--rig", "sim:dyno", "--speed", "max", "--yes", "--out", tmp_path / "run"]
    done = call("run", "r90", *options, *(f"--set={setting}" for setting in settings))
    assert (done.status, "FAIL" in done.out) == (1, True)


def test_r90_warms_a_brake_that_a_light_cycle_left_cold(tmp_path):
    settings = {"pressure": "8 bar", "cycles": 3, "applications": 2, "registered_mu": 0.3}
    evaluation = run(tmp_path, settings, "r90", mu=0.4)
    assert {deviation.topic for deviation in evaluation.deviations} == {"modification"}
    assert evaluation.results["operational_mu"] == pytest.approx(0.4, abs=0.004)
    assert evaluation.results["verdict"] == "fail"


@pytest.mark.parametrize("name", ["stops", "j2522", "r90"])
@pytest.mark.parametrize("seconds", [0, 26])
def test_a_run_that_is_aborted_early_is_incomplete_and_still_prints(tmp_path, name, seconds):
    rig = load_rig("sim:dyno")
    runner, read = Runner(built_in(name).plan(), rig), rig.read

    def read_until_it_is_time():
        if rig.time >= seconds:
            runner.abort("It was stopped.")
        return read()

    rig.read = read_until_it_is_time
    assert runner.run(tmp_path / "run").status == "aborted"
    assert evaluate(tmp_path / "run").conformance == "incomplete"
    assert call("report", tmp_path / "run", "--out", tmp_path / "report.pdf").status == 0


@pytest.mark.parametrize(("name", "rows", "count"), [("j2522", "stops", 404), ("r90", "applications", 70)])
def test_the_whole_samples_conform_and_print(tmp_path, name, rows, count):
    evaluation = evaluate(sample(name))
    assert [text_of(deviation.message) for deviation in evaluation.deviations] == []
    assert (evaluation.conformance, len(evaluation.results[rows])) == ("conforming", count)
    assert call("report", sample(name), "--out", tmp_path / "report.pdf").status == 0
