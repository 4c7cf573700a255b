"""A pause while a brake or clutch is slowing the flywheel."""

import pytest

from labstore.roles import Role
from procedures.evaluation import evaluate
from procedures.running.pacing import Pacer
from procedures.running.runner import Runner
from procedures.scripts import plan_of
from rig.loading import load_rig


@pytest.fixture
def paused_midway(tmp_path, monkeypatch):
    """The evaluation of a run that was paused for 3 s as the flywheel slowed through 60 rad/s."""
    monkeypatch.setattr(Pacer, "wait_for", lambda *_: None)  # a pause would pass in real time

    def run(procedure, rig_name, **settings):
        rig = load_rig(rig_name, seed=1)
        runner, control, seen = Runner(plan_of(procedure, settings), rig), rig.control, {}

        def steered():
            control()
            braking = Role.PRESSURE in rig.setpoints and Role.SPEED not in rig.setpoints
            if not seen and braking and rig.readings[Role.SPEED] < 60:
                seen["since"] = rig.sample_time
                runner.pause()
            elif runner.pause_wanted and rig.sample_time > seen["since"] + 3:
                seen.update(setpoints=dict(rig.setpoints), torque=rig.readings[Role.TORQUE])
                runner.resume()

        monkeypatch.setattr(rig, "control", steered)
        outcome = runner.run(tmp_path / "run")
        assert (outcome.status, seen["setpoints"]) == ("complete", {})
        assert seen["torque"] == pytest.approx(0, abs=10)
        evaluation = evaluate(outcome.folder)
        assert evaluation.conformance == "deviating"
        return evaluation

    return run


def test_a_stop_is_cut_in_two_and_the_next_is_not_blamed(paused_midway):
    evaluation = paused_midway("stops", "sim:dyno", stops=2, control="0.5 g", end_temperature="400 degC")
    assert sorted(d.topic for d in evaluation.deviations) == ["count", "final speed", "interruption"]
    cut, rest, whole = evaluation.results["stops"]
    assert cut["energy_J"] + rest["energy_J"] == pytest.approx(whole["energy_J"], rel=0.01)


def test_an_engagement_that_was_cut_earns_no_stop_time(paused_midway):
    settings = {"engagements": 1, "speed": "1500 rpm", "breakaway": "no", "slip_speeds": ""}
    evaluation = paused_midway("j286", "sim:no2", **settings)
    assert "interruption" in [deviation.topic for deviation in evaluation.deviations]
    cut, _ = evaluation.results["engagements"]
    assert (cut["stop_time_s"], cut["endpoint_mu"], cut["energy_J"]) == (None, None, None)
