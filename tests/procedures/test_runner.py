import re
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.kinds import LENGTH
from labstore.opening import open_source
from labstore.recording.reader import Recording
from labstore.roles import Role
from procedures.registry import built_in
from procedures.running.operator import read_answer
from procedures.running.request import RunRequest
from procedures.running.runner import Runner
from procedures.steps.base import Prompt
from procedures.steps.conditions import Elapsed, Temperature
from procedures.steps.friction import Apply, Drag
from procedures.steps.groups import Repeat
from procedures.steps.measure import Measure
from procedures.steps.setpoints import Ramp, Set, Wait, WaitUntil
from procedures.steps.thermal import Cool, Heat
from rig.loading import load_rig, rig_file
from rig.sim.machines import MACHINES


def runner_for(*steps, idle_interval=None, **options):
    plan = replace(built_in("drag"), schedule=lambda _: steps, idle_interval=idle_interval).plan()
    return Runner(plan, load_rig("sim:chase"), **options)


def commands_of(runner):
    return runner.rig.devices["machine"].commands


def signal(folder, role):
    signals = open_source(folder).load(role).signals
    return signals.time, signals[role]


def apply(**keys):
    return Apply(**{"load": "300 N", "speed": "400 rpm", "on": "2 s"} | keys)


def test_a_speed_that_has_only_just_been_set_is_waited_for(tmp_path):
    runner_for(Set(speed="400 rpm"), apply()).run(tmp_path)
    (_, load), (_, speed) = signal(tmp_path, Role.NORMAL_FORCE), signal(tmp_path, Role.SPEED)
    assert speed[load > 20].min() > 0.95 * 400 * np.pi / 30


@pytest.mark.parametrize(("heater_power", "reached"), [(1590.0, 98.0), (0.0, 23.0)])
def test_after_a_pause_the_load_waits_for_a_held_temperature(tmp_path, monkeypatch, heater_power, reached):
    """With a heater that cannot get there, the test goes on in the end."""
    monkeypatch.setattr("procedures.running.pausing.LONGEST_WARMING", 400.0)

    class LongPause(Wait):
        def run(self, context):
            runner.pause()
            yield

    def control():
        if runner.rig.paused and runner.pause_wanted:
            drum.drum_temperature = drum._thermocouple = 23.0
            drum._heater_power = heater_power
            runner.resume()
        usual_control()

    runner = runner_for(Set(temperature="100 degC"), Wait("3 s"), LongPause("1 s"), apply())
    drum, usual_control = runner.rig.devices["machine"].machine, runner.rig.control
    drum.drum_temperature = 100.0
    monkeypatch.setattr(runner.rig, "control", control)
    assert runner.run(tmp_path).status == "complete"
    (_, load), (_, temperature) = signal(tmp_path, Role.NORMAL_FORCE), signal(tmp_path, Role.TEMPERATURE)
    assert temperature[load > 20][0] == pytest.approx(reached, abs=2)


def test_a_ramp_is_a_straight_line(tmp_path):
    runner_for(Ramp(load="600 N", over="60 s"), Ramp(load="300 N", over="30 s")).run(tmp_path)
    time, load = signal(tmp_path, Role.NORMAL_FORCE)
    assert np.interp([20, 40, 75], time, load) == pytest.approx([200, 400, 450], abs=8)


def test_heat_and_cool_reach_their_temperatures(tmp_path):
    runner_for(Heat("80 degC"), Cool("50 degC")).run(tmp_path)
    _, temperature = signal(tmp_path, Role.TEMPERATURE)
    assert (temperature.max(), temperature[-1]) == pytest.approx((80, 50), abs=1.5)


def test_a_wait_that_runs_out_faults_the_run_and_turns_the_heater_off(tmp_path):
    runner = runner_for(Set(heater=True), WaitUntil(Temperature("300 degC"), within="30 s"))
    outcome = runner.run(tmp_path)
    assert Recording(tmp_path).status == outcome.status == "faulted"
    assert "After 30 s the temperature was" in outcome.reason
    assert commands_of(runner)["heater"] == 0


def test_a_trip_records_the_sample_that_caused_it(tmp_path):
    outcome = runner_for(Set(heater=True), Wait("2 h"), idle_interval=10).run(tmp_path)
    _, temperature = signal(tmp_path, Role.TEMPERATURE)
    assert outcome.status == "faulted"
    assert temperature[-1] > 400 >= temperature[:-1].max()


def test_an_error_in_a_step_ends_safe(tmp_path):
    class Broken(Wait):
        def run(self, context):
            yield
            raise ZeroDivisionError("oops")

    runner = runner_for(Set(load="100 N", speed="100 rpm", heater=True), Broken("1 s"))
    outcome = runner.run(tmp_path)
    assert (outcome.status, set(commands_of(runner).values())) == ("faulted", {0.0})
    assert "ZeroDivisionError" in outcome.reason


def test_a_plan_beyond_the_limits_is_refused_before_anything_moves():
    with pytest.raises(InputError, match="1000 N is beyond the rig's limit of 900 N") as refusal:
        runner_for(Wait("1 s"), Set(load="1 kN"), Heat("500 degC"), Set(pressure="1 bar"))
    assert "limit of 400 °C" in str(refusal.value)
    assert "no loop for pressure" in str(refusal.value)


def test_idle_time_is_logged_slowly_and_applications_in_full(tmp_path):
    runner_for(Repeat(2, Apply(load="300 N", speed="200 rpm", on="5 s", off="60 s")), idle_interval=2).run(
        tmp_path
    )
    time, load = signal(tmp_path, Role.NORMAL_FORCE)
    assert np.diff(time)[load[1:] > 50].max() == pytest.approx(0.1)
    assert np.diff(time).max() == pytest.approx(2)
    assert len(time) < 200


def test_the_operator_is_asked_only_when_the_machine_is_at_rest(tmp_path):
    class Operator:
        def ask(self, prompt, gauged):
            self.found = dict(commands_of(runner)), runner.rig.readings[Role.SPEED]
            answer = Future()
            answer.set_result([0.006])
            return answer

    operator = Operator()
    steps = Set(speed="400 rpm", heater=True), Wait("9 s"), Measure("depth", "Depth", unit="mm")
    runner = runner_for(*steps, operator=operator)
    runner.run(tmp_path)
    assert set(operator.found[0].values()) == {0.0}
    assert operator.found[1] < 0.5
    assert open_source(tmp_path).measured("depth", LENGTH) == [0.006]


def test_a_measurement_not_taken_stays_empty(tmp_path):
    runner_for(Measure("depth", "Depth", unit="mm")).run(tmp_path)
    assert open_source(tmp_path).measured("depth", LENGTH) == []


@pytest.mark.parametrize("typed", ["6.1 6.2 6.3", "6.1 mm", "6,1 6,2 6,3 mm", "6 6 6 kg", "6 6 -6 mm", "yes"])
def test_an_unclear_answer_is_refused(typed):
    with pytest.raises(InputError):
        read_answer(Prompt("thickness", "", LENGTH, 3), typed)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: Set(load=100), "load: 100 has no unit"),
        (lambda: Set(heater="off"), "True or False"),
        (lambda: Drag(load="1 N", speed="1 rpm", until=Temperature("99 degC")), "needs a time limit"),
        (lambda: Drag(speed="1 rpm", until=Elapsed("1 s")), "Give one of"),
        (lambda: Repeat(2, [Wait("1 s")]), "not a step"),
        (lambda: Wait("-1 s"), "negative"),
        (Set, "something to set"),
        (lambda: Ramp(over="1 s"), "something to move"),
        (lambda: Measure("depth", "Depth", unit="mm", count=0), "1 or more"),
        (lambda: Elapsed("9 min") or Temperature("99 degC"), "Join conditions with"),
        (lambda: apply(on="0 s"), "above zero"),
        (lambda: apply(at="90 degC", start="80 degC"), "Take out start"),
        (lambda: apply(start=("90 degC", "80 degC")), "lowest and then a highest"),
        (lambda: apply(hold=["90 degC", "80 degC"]), "lowest and then a highest"),
        (lambda: apply(hold=(None, None)), "lowest and then a highest"),
    ],
)
def test_a_step_that_makes_no_sense_cannot_be_built(build, complaint):
    with pytest.raises(InputError, match=complaint):
        build()


def test_a_slip_in_the_brake_is_refused_before_the_run(tmp_path):
    (tmp_path / "setup.toml").write_text('[brake]\ntype = "caliper"\nefective_radius = "120 mm"', "utf-8")
    with pytest.raises(InputError, match='Did you mean "effective_radius"'):
        RunRequest("stops", "sim:dyno", setup=tmp_path / "setup.toml").prepare()


def test_no_step_may_switch_on_a_heater_that_no_limit_would_trip(tmp_path):
    text = re.sub(r"(?m)^temperature(\.on_off| = { min).*", "", rig_file("sim:chase").read_text("utf-8"))
    (rig := tmp_path / "rig.toml").write_text(text, "utf-8")

    def runner(step):
        return Runner(replace(built_in("drag"), schedule=lambda _: [step]).plan(), load_rig(str(rig)))

    drag = partial(Drag, load="300 N", speed="300 rpm", until=Elapsed("1 min"))
    for step in (Set(heater=True), Heat("100 degC"), drag(heater=True)):
        with pytest.raises(InputError, match=r"the heater needs .* a max for it in \[limits]"):
            runner(step)
    assert not runner(drag(heater=False)).has_begun


def test_a_rig_that_can_give_no_mu_is_warned_of(tmp_path):
    def warns(rig):
        return any("give no µ" in warning for warning in RunRequest("drag", rig).prepare().warnings)

    text = re.sub(r"\[setup.actuator][^[]*", "", rig_file("sim:dyno").read_text("utf-8"))
    (tmp_path / "rig.toml").write_text(text, "utf-8")
    assert warns(str(tmp_path / "rig.toml"))
    assert not any(warns(f"sim:{machine}") for machine in MACHINES)


def test_a_measurement_waits_for_a_drum_that_coasts_for_minutes(tmp_path, monkeypatch):
    monkeypatch.setattr("rig.sim.chase.MOTOR_LAG", 40.0)
    runner = runner_for(Measure("depth", "Depth", unit="mm"))
    runner.rig.devices["machine"].machine._speed = 40.0
    assert (runner.run(tmp_path).status, runner.rig.time > 150) == ("complete", True)
