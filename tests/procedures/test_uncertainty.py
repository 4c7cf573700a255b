"""The budgets against Monte Carlo: each input's error is drawn, and mu is worked out from its definition."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from labstore.opening import open_source
from procedures.evaluation import evaluate, evaluate_source
from procedures.uncertainty.instruments import Instruments
from procedures.uncertainty.j661 import j661_uncertainty
from sample_data import sample
from tests.chase_logs import NORMAL_MU, log, saved, schedule, sheet, true_mu
from tests.commands import call, execute
from tests.sheets import UNCERTAINTY, flat_sheet, written

TRIALS, LOAD = 200_000, 667.233
NORMAL = [("second_fade", point) for point in (200, 250, 300, 400)]
HOT = [("first_recovery", 400), ("first_recovery", 300), *(("second_fade", t) for t in range(450, 651, 50))]
HOT += [("second_recovery", point) for point in (500, 400, 300)]
COARSE = '[uncertainty]\nnormal_force = "1 % + 4 N"\nfriction_force = "0.5 % + 3 N"\ntemperature = "18 F"\n'


def errors(count):
    return np.random.default_rng(0).standard_normal((count, TRIALS))


def half_width(results):
    low, high = np.quantile(results, [0.02275, 0.97725])
    return (high - low) / 2


def budgets(source, setup, folder, procedure="j661"):
    return evaluate(source, procedure, written(folder / "setup.toml", setup)).uncertainty.budgets


def calibration(role, **changes):
    entry = {"input": role, "role": role, "state": "valid", "certificate": "C-7", "due_on": "2031-01-01"}
    return (
        entry | {"relative_uncertainty": 0.01, "absolute_uncertainty": 0.0, "coverage_factor": 2.0} | changes
    )


def calibrated(entries, setup=None):
    source = open_source(sample("j661_organic"), setup)
    return evaluate_source(
        replace(source, manifest=source.manifest.model_copy(update={"calibrations": entries}))
    )


@pytest.mark.parametrize(("key", "points"), [("normal_mu", NORMAL), ("hot_mu", HOT)])
def test_j661_agrees_with_monte_carlo(tmp_path, key, points):
    of_load, of_friction, of_temperature = errors(3)
    readings = []
    for section, point in points:
        friction = LOAD * true_mu(section, point + 9 * of_temperature)
        friction += (0.005 * friction + 3) / 2 * of_friction
        readings.append(friction / (LOAD + (0.01 * LOAD + 4) / 2 * of_load))
    drawn = np.mean(readings, axis=0)
    for table in (log(interval=1), sheet()):
        budget = budgets(saved(table, tmp_path), COARSE, tmp_path)[key]
        assert budget.standard == pytest.approx(drawn.std(), rel=0.01)
        assert budget.expanded == pytest.approx(half_width(drawn), rel=0.015)


def test_the_interval_covers_the_truth_as_often_as_it_says(tmp_path):
    """Whole sheets are drawn, with their instruments' errors and a scatter that the budget must find."""
    exact = evaluate(saved(sheet(), tmp_path), "j661", written(tmp_path / "setup.toml", UNCERTAINTY))
    random, readings, covered = np.random.default_rng(5), exact.results["readings"], 0
    instruments = Instruments(exact.source)
    for _ in range(600):
        of_load, of_friction, of_temperature = random.standard_normal(3)
        mu = {}
        for point in ((reading["section"], reading["point_degF"]) for reading in readings):
            scattered = true_mu(point[0], point[1] + 1.8 * of_temperature) + random.normal(0, 0.006)
            mu[point] = scattered * (1 + 0.005 * of_friction) / (1 + 0.005 * of_load)
        results = {
            "readings": [
                reading | {"mu": value} for reading, value in zip(readings, mu.values(), strict=True)
            ],
            "normal_mu": np.mean([mu[point] for point in NORMAL]),
            "hot_mu": None,
        }
        drawn = j661_uncertainty(exact.source, replace(exact.findings, results=results), instruments, LOAD)
        covered += abs(results["normal_mu"] - NORMAL_MU) <= drawn.budgets["normal_mu"].expanded
    assert 0.935 <= covered / 600 <= 0.975


def test_a_ten_minute_value_counts_once_and_owes_nothing_to_the_thermocouple(tmp_path):
    def terms(rows):
        found = budgets(saved(log(rows, noise=0.3, interval=1), tmp_path), UNCERTAINTY, tmp_path)
        return [{term.name: abs(term.effect) for term in found[key].terms} for key in ("normal_mu", "hot_mu")]

    normal, hot = terms(schedule(second_peak=530, second_time=600))  # 550, 600 and 650 °F are one reading
    assert hot["scatter"] / normal["scatter"] == pytest.approx((np.sqrt(7 + 3**2) / 10) / (1 / 2))
    assert hot["temperature"] == pytest.approx(0.7 * 0.0003 * 1.8, rel=0.1)


def test_a_torque_at_a_radius_agrees_with_monte_carlo(tmp_path):
    table = pd.DataFrame({"Time [s]": np.arange(5000), "Torque [Nm]": 0.3, "Load [N]": 50.0})
    setup = 'sliding_radius = "15 mm"\n'
    setup += '[uncertainty]\ntorque = "0.004 Nm"\nnormal_force = "1 %"\nradius = "0.2 mm"'
    of_torque, of_load, of_radius = errors(3)
    drawn = (0.3 + 0.002 * of_torque) / (50 + 0.25 * of_load) / (0.015 + 0.0001 * of_radius)
    budget = budgets(saved(table, tmp_path), setup, tmp_path, "drag")["mean_mu"]
    assert budget.expanded == pytest.approx(half_width(drawn), rel=0.015)


def test_a_file_of_mu_alone_takes_the_uncertainty_of_mu_or_shares_of_both_forces(tmp_path):
    source = saved(pd.DataFrame({"Time [s]": np.arange(100), "mu": 0.5}), tmp_path)
    for setup, expanded in (
        ('mu = "2 % + 0.01"', 0.02),
        ('normal_force = "3 %"\nfriction_force = "4 %"', 0.025),
    ):
        budget = budgets(source, f"[uncertainty]\n{setup}", tmp_path, "drag")["mean_mu"]
        assert budget.expanded == pytest.approx(expanded)
    assert not budgets(source, COARSE, tmp_path, "drag")


@pytest.mark.parametrize(
    ("mu", "remark"),
    [
        (0.352, "F, but E is within the uncertainty"),
        (0.35, "E, but F is within"),
        (0.4, "F: over 0.35, up to 0.45"),
    ],
)
def test_the_terminal_says_when_the_interval_crosses_a_class_limit(tmp_path, mu, remark):
    setup = written(tmp_path / "setup.toml", UNCERTAINTY)
    out = call("analyze", flat_sheet(tmp_path / "sheet.csv", mu), "--procedure", "j661", "--setup", setup).out
    for label in ("Normal µ", "Hot µ"):
        line = next(line for line in out.splitlines() if line.startswith(label))
        assert f"{mu:.4f} ± 0.00" in line
        assert remark in line


def test_without_calibration_data_it_is_not_evaluated(tmp_path):
    arguments = ("analyze", flat_sheet(tmp_path / "sheet.csv"), "--procedure", "j661")
    assert "not evaluated  (there is no calibration data)" in call(*arguments).out
    assert "±" not in call(*arguments).out
    assert call(*arguments, "--json").json["uncertainty"]["evaluated"] is False


def test_a_budget_that_lacks_an_input_is_not_given():
    entries = [calibration("normal_force"), {"input": "f", "role": "friction_force", "state": "missing"}]
    uncertainty = calibrated(entries).uncertainty
    assert not uncertainty.evaluated
    assert uncertainty.reason.endswith("for friction_force, temperature")


def test_a_calibration_goes_before_the_setup_and_an_expired_one_is_named(tmp_path):
    entries = [calibration("normal_force", relative_uncertainty=0.03, coverage_factor=1.5, state="expired")]
    evaluation = calibrated(entries, written(tmp_path / "setup.toml", UNCERTAINTY))
    budget = evaluation.uncertainty.budgets["normal_mu"]
    shares = {term.name: abs(term.effect) / budget.value for term in budget.terms}
    assert (shares["normal_force"], shares["friction_force"]) == pytest.approx((0.02, 0.005))
    assert evaluation.findings.summary[-1].remark == "from an EXPIRED calibration of load"


def test_a_run_takes_its_budget_from_the_labs_calibrations(tmp_path):
    for name, share in (("normal_force", 3), ("friction_force", 4)):
        text = f'input = "{name}"\nsensor = "{name} 1"\ncertificate = "C-{share}"\n'
        text += f'relative_uncertainty = "{share} %"\ncalibrated_on = 2020-01-01\ndue_on = 2021-01-01'
        added = call("calibration", "add", written(tmp_path / "sheet.toml", text), "--rig", "sim:chase")
        assert added.status == 0, added.err
    options = ("--rig", "sim:chase", "--speed", "max", "--yes", "--set", "duration=20 s")
    assert execute("run", "drag", *options, "--out", tmp_path / "run").status == 0
    uncertainty = call("analyze", tmp_path / "run", "--json").json["uncertainty"]
    budget = uncertainty["budgets"]["mean_mu"]
    shares = [budget["terms"][name] / budget["value"] for name in ("normal_force", "friction_force")]
    assert shares == pytest.approx([0.015, 0.02])
    assert sorted(uncertainty["expired"]) == ["friction_force", "normal_force"]


def test_an_incomplete_test_has_an_uncertainty_only_for_what_it_gave(tmp_path):
    source = flat_sheet(tmp_path / "cut.csv", at={("second_fade", 650): None})
    assert list(budgets(source, UNCERTAINTY, tmp_path)) == ["normal_mu"]
    assert not budgets(saved(log(interval=1)[:1700], tmp_path), UNCERTAINTY, tmp_path)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("normal_force = 0.5", "uncertainty.normal_force: 0.5 has no unit"),
        ('normal_force = "-1 %"', "negative"),
        ('normal_force = "0.5 % FS"', "share of the reading"),
        ('normal_force = "2 mm"', "not a unit of force"),
        ('tork = "1 %"', 'Did you mean "torque"?'),
        ("coverage_factor = 0", "uncertainty.coverage_factor"),
    ],
)
def test_a_mistake_in_the_table_is_named(tmp_path, line, message):
    setup = written(tmp_path / "setup.toml", f"[uncertainty]\n{line}")
    done = call("analyze", flat_sheet(tmp_path / "sheet.csv"), "--procedure", "j661", "--setup", setup)
    assert (done.status, message in done.err) == (2, True), done.err
