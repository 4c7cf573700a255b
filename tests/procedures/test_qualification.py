import math
import shutil
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from procedures.evaluation import evaluate
from procedures.reviews import j998
from procedures.reviews.outcome import outcome_of
from procedures.reviews.qualification import qualify
from procedures.reviews.sameness import why_alike, why_the_same
from sample_data import sample
from tests.chase_logs import log, saved, sheet
from tests.commands import call
from tests.sheets import UNCERTAINTY, five_sheets, flat_sheet, written

FADE = ("second_fade", 350)


def failed_rules(sources):
    done = call("qualify", *sources, "--json")
    failed = [name for name, verdict in done.json["results"]["rules"].items() if verdict == "fail"]
    assert (done.status, done.json["verdict"]) == ((1, "fail") if failed else (0, "pass"))
    return failed


def refusal(*sources):
    done = call("qualify", *sources, "--json")
    assert (done.status, done.out) == (2, "")
    return done.err


def test_the_code_is_that_of_the_means_and_nothing_is_stored(tmp_path, home):
    done = call("qualify", *five_sheets(tmp_path, [0.34, 0.34, 0.34, 0.34, 0.39]), "--json")
    assert (done.status, done.json["verdict"], done.json["origin"]) == (0, "pass", "imported")
    assert (done.json["results"]["friction_code"], done.json["results"]["normal_mu"]) == ("EE", 0.35)
    assert done.json["tests"][4]["results"]["friction_code"] == "FF"
    assert not list(home.iterdir())


@pytest.mark.parametrize(("last", "failed"), [(0.27, ["normal_mu"]), (0.2701, [])])
def test_normal_mu_must_be_above_its_limit(tmp_path, last, failed):
    assert failed_rules(five_sheets(tmp_path, [0.23, 0.24, 0.25, 0.26, last])) == failed


@pytest.mark.parametrize(("mu", "failed"), [(0.15, ["hot_mu"]), (0.1501, [])])
def test_hot_mu_must_be_above_its_limit(tmp_path, mu, failed):
    cool = {("second_fade", point): 0.4 for point in (200, 250, 300, 400)}
    assert failed_rules([flat_sheet(tmp_path / f"{n}.csv", mu, cool, seed=n) for n in range(5)]) == failed


@pytest.mark.parametrize(
    ("readings", "failed"),
    [
        ([0.42, 0.42, 0.42, 0.42, 0.32], []),  # exactly 20 % below 0.40
        ([0.42, 0.42, 0.42, 0.42, 0.3199], ["near_mean"]),
        ([0.2325, 0.2325, 0.2325, 0.2325, 0.17], []),  # exactly 0.050 below 0.22, which is more than 20 %
        ([0.2325, 0.2325, 0.2325, 0.2325, 0.1699], ["near_mean"]),
        ([0.16, 0.16, 0.16, 0.16, 0.15], []),
        ([0.16, 0.16, 0.16, 0.16, 0.1499], ["least_mu"]),
        ([0.4, 0.4, 0.4, 0.4, 0.75], []),  # no reading is too high
    ],
)
def test_the_limits_at_a_point(tmp_path, readings, failed):
    assert failed_rules(five_sheets(tmp_path, point=FADE, readings=readings)) == failed


@pytest.mark.parametrize(
    ("point", "judged"),
    [
        (("second_fade", 200), True),
        (("second_fade", 550), True),
        (("second_recovery", 300), True),
        (("second_recovery", 200), True),
        (("second_fade", 600), False),
        (("second_recovery", 400), False),
        (("first_recovery", 300), False),
    ],
)
def test_which_points_are_judged(tmp_path, point, judged):
    sources = five_sheets(tmp_path, point=point, readings=[0.4, 0.4, 0.1, 0.4, 0.4])
    assert failed_rules(sources) == ["least_mu", "near_mean"] * judged


@given(st.integers(20, 120), st.integers(-1, 1), st.integers(0, 30))
def test_a_point_is_judged_as_exact_fractions_would(fives, step, spread):
    mean = 5 * fives
    lowest = mean - max(mean // 5, 50) + step
    rest = 5 * mean - lowest
    thousandths = [lowest, rest // 4 - spread, rest // 4 + spread, rest // 4, rest - 3 * (rest // 4)]
    floor = max(Fraction(150), mean - max(Fraction(mean, 5), 50))
    point = j998.Point(*FADE, [value / 1000 for value in thousandths])
    assert point.tests_below(point.lowest_allowed) == [n for n, v in enumerate(thousandths, 1) if v < floor]


def test_a_failure_names_its_test_and_point_in_figures_that_show_it(tmp_path):
    done = call("qualify", *five_sheets(tmp_path, point=FADE, readings=[0.16, 0.14999, 0.16, 0.16, 0.16]))
    assert "0.14999 against 0.15000, test 2 at 350 °F in the second fade" in done.out


@pytest.mark.parametrize("count", [1, 4, 6])
def test_a_wrong_count_is_refused(tmp_path, count):
    assert "exactly five" in refusal(*(flat_sheet(tmp_path / f"{n}.csv", seed=n) for n in range(count)))


def test_the_same_sheet_is_known_under_another_name_and_in_other_units(tmp_path):
    *others, last = five_sheets(tmp_path)
    table = sheet(lambda section, point: round(0.4 + 0.01 * math.sin(point + len(section)), 3))
    first = saved(table, tmp_path, "first.csv")
    table["Temperature [C]"] = ((table.pop("Temperature [F]") - 32) / 1.8).round()
    table["Friction force [N]"] = (table.pop("mu") * 667.2332).round(1)
    again = saved(table[::-1], tmp_path, "again.csv")
    assert "same test" in refusal(*others[:3], last, last)
    assert "same test" in refusal(*others[:3], last, shutil.copy(last, tmp_path / "copy.csv"))
    assert "same test" in refusal(
        *others[:3], last, written(tmp_path / "resaved.csv", last.read_text() + "\n")
    )
    assert "equal but for rounding" in refusal(*others[:3], first, again)


def test_the_same_log_is_known_rounded_or_typed_up_and_another_is_not_taken_for_it(tmp_path):
    def outcome(table, name):
        return outcome_of(evaluate(saved(table, tmp_path, name), "j661"))

    table = log(noise=0.1, interval=1)
    original = outcome(table, "log.csv")
    readings = {(r["section"], r["point_degF"]): round(r["mu"], 3) for r in original.readings}
    assert why_the_same(original, outcome(table.round(2), "rounded.csv"))
    assert why_the_same(original, outcome(sheet(lambda *point: readings[point]), "typed.csv"))
    for noise in (0.1, 0.01):
        one, other = (outcome(log(noise=noise, interval=1, seed=seed), "log.csv") for seed in (1, 2))
        assert not why_the_same(one, other)
        assert not why_alike(one, other)


def test_sheets_that_are_only_alike_are_different_tests(tmp_path):
    base = np.random.default_rng(3).uniform(0.38, 0.42, 27).round(3)
    sources = []
    for n in range(5):
        table = sheet()
        table["mu"] = base + 0.0001 * n
        sources.append(saved(table, tmp_path, f"{n}.csv"))
    assert failed_rules(sources) == []


@pytest.mark.parametrize(
    ("altered", "told"),
    [
        (lambda mu: np.r_[mu[:-3], 0.41, 0.42, 0.43], "24 of their 27 readings are the same"),
        (lambda mu: mu + 0.004, "differ by one amount"),
        (lambda mu: (mu * 1.15).round(3), "differ by one factor"),
        (lambda mu: mu.round(2), "the same to two decimals"),
        (lambda mu: (mu + np.random.default_rng(1).normal(0, 0.001, 27)).round(3), None),
    ],
)
def test_an_altered_copy_is_pointed_out(tmp_path, altered, told):
    table = sheet()
    table["mu"] = np.random.default_rng(3).uniform(0.36, 0.42, 27).round(3)
    five_sheets(tmp_path, [0.4] * 3, readings=[None] * 3)
    saved(table, tmp_path, "test_4.csv")
    saved(table.assign(mu=altered(table["mu"].to_numpy())), tmp_path, "test_5.csv")
    warnings = " ".join(call("qualify", tmp_path, "--json").json["warnings"])
    assert ("Test 5 may be an altered copy of test 4" in warnings) is bool(told)
    assert (told or "") in warnings


def test_a_run_and_its_export_are_the_same_test(tmp_path):
    run, exported = sample("j661_organic"), tmp_path / "exported.csv"
    assert call("export", run, "--out", exported, "--units", "us").status == 0
    assert "are the same test" in refusal(*five_sheets(tmp_path)[:3], run, exported)


def test_an_expired_calibration_behind_the_uncertainty_is_named(tmp_path):
    setup = written(tmp_path / "setup.toml", UNCERTAINTY)
    outcomes = [outcome_of(evaluate(source, "j661", setup)) for source in five_sheets(tmp_path)]
    outcomes[1] = replace(outcomes[1], expired_calibration=True)
    assert "expired calibration: test 2." in qualify(outcomes).document()["warnings"][-1]


def test_incomplete_deviating_and_other_tests_are_refused_each_by_name(tmp_path):
    light = log(interval=1)
    light[["Load [lbf]", "Friction force [lbf]"]] *= 0.9
    message = refusal(
        flat_sheet(tmp_path / "good.csv"),
        flat_sheet(tmp_path / "no_350.csv", at={FADE: None}, seed=1),
        flat_sheet(tmp_path / "no_650.csv", at={("second_fade", 650): None}, seed=2),
        saved(light, tmp_path, "light.csv"),
        saved(log(interval=1)[:3000], tmp_path, "cut.csv"),
    )
    assert "good.csv" not in message
    assert "no_350.csv: the test is incomplete for J998" in message
    assert "350 °F in the second fade" in message
    assert all(f"{name}.csv: the test is incomplete" in message for name in ("no_650", "cut"))
    assert "light.csv: the test is deviating" in message


def test_a_simulated_test_among_others_is_plain_on_the_terminal_and_in_json(tmp_path):
    sources = [*five_sheets(tmp_path)[:4], sample("j661_organic")]
    assert "MIXED DATA: SIMULATED tests are mixed with others here: test 5" in call("qualify", *sources).out
    document = call("qualify", *sources, "--json").json
    assert (document["origin"], document["simulated_tests"]) == ("mixed", 1)
    assert any("SIMULATED" in warning for warning in document["warnings"])


def test_five_tests_do_not_average_their_instruments_errors_away(tmp_path):
    setup = written(tmp_path / "setup.toml", UNCERTAINTY)
    results = call("qualify", *five_sheets(tmp_path), "--setup", setup, "--json").json["results"]
    assert results["uncertainty"]["normal_mu"]["expanded"] == pytest.approx(0.4 * 0.01 * math.sqrt(2))
