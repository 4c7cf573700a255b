import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from labstore.recording.format import Status
from labstore.recording.reader import Recording
from labstore.recording.writer import RecordingWriter
from procedures.cataloguing import catalogue_recording
from procedures.evaluation import evaluate
from procedures.reviews.comparison import Grouping, compare
from procedures.reviews.outcome import outcome_of
from sample_data import sample
from tests.chase_logs import saved
from tests.commands import call
from tests.sheets import flat_sheet, written

J661 = ("--procedure", "j661")
SPEC = 'name = "S"\nprocedure = "j661"\ndecision_rule = "simple"\nfriction_code = "FF"\n'


def lot(folder, mus, first_seed=0):
    for n, mu in enumerate(mus):
        flat_sheet(folder / f"test_{n + 1}.csv", mu, seed=first_seed + n)
    return folder


def test_runs_are_compared_in_the_order_given_and_simulated_ones_are_marked(tmp_path):
    sources = (flat_sheet(tmp_path / "sheet.csv", 0.3), sample("j661_organic"))
    document = call("compare", *sources, *J661, "--json").json
    assert [test["friction_code"] for test in document["results"]["tests"]] == ["EE", "FF"]
    assert (document["origin"], document["verdict"]) == ("mixed", None)
    assert "MIXED DATA" in call("compare", *sources, *J661).out


def test_groups_differ_by_welchs_interval(tmp_path):
    old, new = [0.40, 0.41, 0.39, 0.405], [0.43, 0.46, 0.44]
    folders = lot(tmp_path / "old", old), lot(tmp_path / "new", new, 10)
    groups = call("compare", *folders, "--by", "folder", *J661, "--json").json["results"]["groups"]
    first, second = (group["results"]["normal_mu"] for group in groups)
    low, high = stats.ttest_ind(new, old, equal_var=False).confidence_interval(0.9545)
    assert [group["name"] for group in groups] == ["old", "new"]
    assert (first["mean"], first["sd"]) == pytest.approx((np.mean(old), np.std(old, ddof=1)))
    assert first["difference"] is None
    assert (second["difference"], second["interval"]) == pytest.approx(
        ((high + low) / 2, (high - low) / 2), 1e-4
    )


def test_a_groups_figures_leave_out_unfinished_and_repeated_tests(tmp_path):
    folder = lot(tmp_path / "lot", [0.40, 0.42])
    written(folder / "setup.toml", 'procedure = "j661"\n[specimen]\nlot = "7"')
    flat_sheet(folder / "test_3.csv", 0.2, at={("second_fade", 650): None}, seed=7)
    written(folder / "test_4.csv", (folder / "test_1.csv").read_text() + "\n")
    document = call("compare", folder, "--by", "lot", "--json").json
    (group,) = document["results"]["groups"]
    assert (group["name"], group["tests"]) == ("7", [1, 2])
    assert group["results"]["normal_mu"]["mean"] == pytest.approx(0.41)
    assert "test 3 (incomplete); test 4 (the same as test 1)" in document["warnings"][0]


def test_each_procedure_has_its_own_table(tmp_path):
    drag = saved(pd.DataFrame({"Time [s]": np.arange(50), "mu": 0.2}), tmp_path)
    outcomes = [outcome_of(evaluate(drag, "drag")), outcome_of(evaluate(sample("j661_organic")))]
    review = compare(outcomes, Grouping.RUN)
    assert review.results["tests"][0] == {
        "test": 1,
        "mean_mu": pytest.approx(0.2),
        "steady_mu": pytest.approx(0.2),
    }
    assert "PROCEDURES" in [notice.word for notice in review.notices]


def test_runs_are_taken_from_the_catalogue_by_material(home):
    folder = shutil.copytree(sample("j661_organic"), home / "recordings" / "run")
    assert not catalogue_recording(folder)
    material = evaluate(folder).source.setup.specimen.material
    (test,) = call("compare", "--material", material, "--json").json["tests"]
    assert test["results"]["friction_code"] == "FF"
    assert 'material "Other"' in call("compare", "--material", material, "--material", "Other").err


def test_a_false_start_does_not_count_against_its_material(home):
    assert not catalogue_recording(shutil.copytree(sample("j661_organic"), home / "recordings" / "run"))
    manifest = Recording(sample("j661_organic")).manifest.model_copy(update={"id": "aborted"})
    with RecordingWriter(home / "recordings" / "aborted", manifest) as writer:
        writer.seal(Status.ABORTED)
    assert not catalogue_recording(home / "recordings" / "aborted")
    done = call("compare", "--material", manifest.setup["specimen"]["material"], "--json")
    assert (done.status, len(done.json["tests"]), "its status is aborted" in done.err) == (0, 1, True)


def test_folders_of_one_name_are_not_taken_for_one_group(tmp_path):
    lot(tmp_path / "old" / "2026", [0.40]), lot(tmp_path / "new" / "2026", [0.42])
    groups = call("compare", tmp_path, "--by", "folder", *J661, "--json").json["results"]["groups"]
    assert [group["name"] for group in groups] == ["new/2026", "old/2026"]


def test_a_control_chart_worked_by_hand(tmp_path):
    mus = [0.40, 0.42, 0.41, 0.44, 0.43]
    spec = written(tmp_path / "spec.toml", f'{SPEC}[[limits]]\nresult = "hot_mu"\nmin = 0.40\nmax = 0.5')
    done = call("trend", lot(tmp_path / "lot", mus), "--spec", spec, "--json")
    charts, sigma = done.json["results"]["charts"], 0.0175 / 1.128
    normal = charts["normal_mu"]
    assert (done.status, done.json["results"]["in_control"]) == (0, True)
    assert (normal["centre"], normal["upper_limit"]) == pytest.approx((0.42, 0.42 + 3 * sigma))
    assert (normal["min"], normal["max"]) == (0.35, 0.45)  # class F
    assert (normal["cpk"], normal["ppk"]) == pytest.approx((0.01 / sigma, 0.01 / np.std(mus, ddof=1)))
    assert charts["hot_mu"]["cpk"] == pytest.approx(0.02 / (3 * sigma))


def test_a_shift_after_the_baseline_is_a_signal_on_the_right_test(tmp_path):
    folder = lot(tmp_path / "lot", [0.400, 0.402, 0.399, 0.401, 0.400, 0.402, 0.399, 0.401, 0.400, 0.408])
    flat_sheet(folder / "test_0.csv", 0.2, at={("second_fade", 650): None}, seed=99)
    results = call("trend", folder, *J661, "--baseline", 8, "--json").json["results"]
    chart = results["charts"]["hot_mu"]
    assert results["left_out"] == [{"test": 1, "reason": "incomplete"}]
    assert chart["centre"] == pytest.approx(0.4005)
    assert chart["signals"] == [{"test": 11, "rule": "beyond_limit"}, {"test": 11, "rule": "jump"}]
    assert chart["cpk"] is None


def test_wear_is_charted_from_each_files_own_setup(tmp_path):
    folder = lot(tmp_path / "lot", [0.40, 0.41, 0.40, 0.41])
    for n, final in ((1, 5.8), (2, 5.7), (4, 5.6)):
        measured = f'thickness_initial = "6 mm"\nthickness_final = "{final} mm"'
        written(folder / f"test_{n}.toml", f"[measurements]\n{measured}")
    chart = call("trend", folder, *J661, "--json").json["results"]["charts"]["thickness_loss_m"]
    assert (chart["tests"], chart["centre"]) == ([1, 2, 4], pytest.approx(0.0003))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("trend",), "at least 3 different tests"),
        (("trend", "--baseline", 9), "baseline"),
        (("compare", "--result", "hot_nu"), 'Did you mean "hot_mu"?'),
        (("compare", "--by", "lot"), "names no lot"),
        (("compare", "--by", "lots"), 'Did you mean "lot"?'),
        (("compare", "--draft"), "Add --out"),
        (("compare", "missing.csv"), "missing.csv: no such file"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, arguments, message):
    done = call(*arguments, lot(tmp_path / "lot", [0.4, 0.41]), *J661, "--json")
    assert (done.status, done.out, message in done.err) == (2, "", True), done.err
