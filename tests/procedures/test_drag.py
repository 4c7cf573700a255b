import numpy as np
import pandas as pd
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.running.runner import Runner
from rig.loading import load_rig
from tests.chase_logs import saved


def test_a_pin_on_disc_record(tmp_path):
    time = np.arange(1101.0)
    load = np.where(time >= 100, 20.0, 0.0)
    mu = 0.6 - 0.4 * np.exp(-(time - 100).clip(0) / 30) + 0.01 * (-1) ** time
    columns = {"Time [s]": time, "Load [N]": load, "Friction [N]": mu * load, "Sliding speed [mm/s]": 250}
    evaluation = evaluate(saved(pd.DataFrame(columns), tmp_path), "drag")
    results = evaluation.results
    assert (results["samples"], evaluation.findings.data.rows_left_out) == (1001, {"not under load": 100})
    assert (results["mean_mu"], results["sd_mu"]) == pytest.approx(
        (mu[100:].mean(), mu[100:].std(ddof=1)), abs=1e-6
    )
    assert results["steady_mu"] == pytest.approx(0.6, abs=0.001)
    assert results["distance_m"] == pytest.approx(250)
    assert 60 < results["run_in_s"] < 200
    assert evaluation.conformance == "unchecked"


def test_what_cannot_be_known_is_none(tmp_path):
    results = evaluate(
        saved(pd.DataFrame({"Time [s]": [0, 1, 2], "COF": [0.2, 0.3, 0.4]}), tmp_path), "drag"
    ).results
    assert results["mean_mu"] == pytest.approx(0.3)
    assert results["steady_mu"] is results["distance_m"] is results["normal_force_N"] is None


def test_a_run_is_audited_against_its_own_settings(tmp_path):
    Runner(built_in("drag").plan({"load": "200 N", "duration": "60 s"}), load_rig("sim:chase")).run(tmp_path)
    evaluation = evaluate(tmp_path)
    assert evaluation.conformance == "conforming"
    assert evaluation.results["distance_m"] == pytest.approx(200 * np.pi * 0.2794, rel=0.02)


@pytest.mark.parametrize(
    ("load", "sign", "note"),
    [([5.0, 100.0], [1], "100 rows with a light load"), ([50.0, 50.0], [1, -1], "size of mu is 0.400")],
)
def test_a_record_that_is_no_steady_sliding_gets_a_note(tmp_path, load, sign, note):
    load = np.repeat(load, 100)
    columns = {"Time [s]": range(200), "Load [N]": load, "Friction [N]": 0.4 * load * np.resize(sign, 200)}
    assert note in text_of(evaluate(saved(pd.DataFrame(columns), tmp_path), "drag").warnings[0])


def stop_and_go(folder, **columns):
    """300 s at 0.5 m/s under 20 N. `columns` replace the middle third."""
    table = pd.DataFrame({"Time [s]": range(301), "Load [N]": 20.0, "Sliding speed [m/s]": 0.5})
    for name, value in columns.items():
        table.loc[101:199, table.columns[table.columns.str.startswith(name)]] = value
    return evaluate(saved(table.assign(**{"Friction [N]": 0.4 * table["Load [N]"]}), folder), "drag")


def test_a_pause_is_no_time_under_load(tmp_path):
    evaluation = stop_and_go(tmp_path, Load=0.0)
    assert (evaluation.results["duration_s"], evaluation.results["distance_m"]) == (200, 100)
    assert evaluation.findings.overview.title == "Friction against time"
    assert evaluation.findings.chapters[0].exhibits[0].title == "Friction against distance"


def test_a_steady_speed_gives_one_curve_of_mu(tmp_path):
    findings = stop_and_go(tmp_path).findings
    assert (findings.overview.title, findings.chapters) == ("Friction against distance", [])


def test_a_load_that_stays_on_at_rest_gets_a_note(tmp_path):
    assert "99 rows under load have no sliding speed" in stop_and_go(tmp_path, Sliding=0.0).warnings[0]


def test_the_noise_of_a_load_cell_is_no_load(tmp_path):
    load, friction = np.random.default_rng(0).normal(0, 0.3, (2, 200))
    columns = {"Time [s]": range(200), "Load [N]": load, "Friction [N]": friction}
    with pytest.raises(InputError, match="no row is under load"):
        evaluate(saved(pd.DataFrame(columns), tmp_path), "drag")


def test_a_smoothed_record_settles_and_a_drifting_one_does_not(tmp_path):
    time = np.arange(1000.0)
    for mu, steady in (
        (0.6 - 0.2 * np.exp(-time / 50), pytest.approx(0.6, abs=0.001)),
        (0.6 + time / 5e4, None),
    ):
        table = pd.DataFrame({"Time [s]": time, "COF": mu})
        assert evaluate(saved(table, tmp_path), "drag").results["steady_mu"] == steady


def test_no_line_is_drawn_across_a_rest(tmp_path):
    time = np.arange(3000.0)
    table = pd.DataFrame({"Time [s]": time, "Load [N]": 20.0 * (time % 1000 < 600), "Friction [N]": 8.0})
    (curve,) = evaluate(saved(table, tmp_path), "drag").findings.overview.series
    assert curve.x[np.isnan(curve.y)].tolist() == [1000, 2000]
