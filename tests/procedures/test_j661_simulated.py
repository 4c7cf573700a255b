"""Whole J661 tests on the simulated Chase machine."""

import numpy as np
import pytest

from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.running.runner import Runner
from rig.loading import load_rig
from rig.sim.lining import load_lining


@pytest.mark.parametrize(
    ("material", "code"), [("organic", "FF"), ("semi_metallic", "GG"), ("economy", "EE"), ("fading", "FD")]
)
def test_the_evaluation_recovers_the_mu_that_the_lining_had(tmp_path, material, code):
    rig = load_rig("sim:chase", material=material, seed=3)
    specimen, true_mu = rig.devices["machine"].machine.specimen, []
    law = specimen.mu
    specimen.mu = lambda *conditions: true_mu.append(law(*conditions)) or true_mu[-1]

    assert Runner(built_in("j661").plan(), rig).run(tmp_path).status == "complete"
    evaluation = evaluate(tmp_path)
    results = evaluation.results

    assert (evaluation.conformance, evaluation.origin, results["friction_code"]) == (
        "conforming",
        "simulated",
        code,
    )
    assert len(results["readings"]) == 20 + 8 + 4 + 100 + 10 + 5 + 20
    for reading in results["readings"]:
        assert reading["mu"] == pytest.approx(true_mu[round(reading["time_s"] * 10)], abs=0.002)
    # From the lining's file alone: bedded, barely faded, at the reference pressure and speed.
    lining, celsius = load_lining(material), (np.array([200, 250, 300, 400]) - 32) / 1.8
    fade = lining.fade_depth / (1 + np.exp((lining.fade_temperature - celsius) / lining.fade_width))
    given = lining.mu * (1 + lining.rise_per_100_K * (celsius - 100) / 100) * (1 - fade)
    assert results["normal_mu"] == pytest.approx(given.mean(), abs=0.004)
    assert results["mass_loss_kg"] == pytest.approx(
        results["thickness_loss_m"] * 0.0254**2 * lining.density, rel=0.01
    )


def test_a_shortened_schedule_is_reported_as_modified(tmp_path):
    plan = built_in("j661").plan({"burnish_time": "1 min", "wear_applications": 2, "test_load": "150.0 lbs"})
    Runner(plan, load_rig("sim:chase")).run(tmp_path)
    evaluation = evaluate(tmp_path)
    assert evaluation.conformance == "deviating"
    assert [deviation.topic for deviation in evaluation.deviations] == ["modification"] * 2
