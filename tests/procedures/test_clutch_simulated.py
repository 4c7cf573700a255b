"""The clutch procedures on the simulated No. 2 machine."""

import io
import shutil
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from labstore.errors import InputError
from labstore.exhibits import Chart, Table, text_of
from labstore.recording import source as recording_source
from labstore.roles import Role
from procedures.evaluation import evaluate
from procedures.running.runner import Runner
from procedures.scripts import plan_of
from rig.loading import load_rig, rig_file
from sample_data import sample
from tests.clutch_logs import Stop, joined, write_log
from tests.commands import call

SHORT = {"engagements": 2, "speed": "1500 rpm", "cycle": "7 s", "slip_speeds": "10 rpm, 150 rpm"}
LEVELS = {
    "break_in_levels": "400 kPa, 100 degC",
    "levels": "800 rpm, 200 kPa, 98 degC; 1400 rpm, 600 kPa, 98 degC",
    "break_in_count": 1,
    "break_in_engagements": 1,
    "level_count": 2,
    "engagements": 2,
    "cycle": "7 s",
}


def run(folder, procedure, settings, rig="sim:no2", material=None, setup=None):
    outcome = Runner(plan_of(str(procedure), settings), load_rig(str(rig), material=material)).run(
        folder, setup=setup
    )
    return outcome, evaluate(folder)


def topics(evaluation):
    return {deviation.topic for deviation in evaluation.deviations} - {"modification"}


def changed_rig(folder, old, new):
    text = rig_file("sim:no2").read_text(encoding="utf-8")
    assert old in text
    (folder / "rig.toml").write_text(text.replace(old, new), encoding="utf-8")
    return folder / "rig.toml"


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return run(tmp_path_factory.mktemp("j286") / "run", "j286", SHORT)[1]


def test_j286_conforms_and_reads_each_mode(short):
    results = short.results
    assert (short.conformance, short.warnings) == ("conforming", [])
    assert [len(results[key]) for key in ("engagements", "breakaways", "slips")] == [2, 1, 2]
    first, second = results["engagements"]
    assert second["start_s"] - first["start_s"] == pytest.approx(7, abs=0.05)
    assert results["slip_curves"][0]["mu_slope_s_per_m"] > 0


def test_mu_agrees_with_the_flywheels_deceleration(short):
    """I dω/dt gives the torque without the torque sensor."""
    row = short.results["engagements"][0]
    middle = (row["start_s"] + row["end_s"]) / 2
    torque = -0.701 * np.polyfit(*short.source.trace(Role.SPEED, middle - 0.02, middle + 0.05), 1)[0]
    assert row["midpoint_mu"] == pytest.approx(torque / (360e3 * 0.0151 * 0.066625 * 6), rel=0.01)
    assert row["energy_J"] == pytest.approx(0.701 * (50 * np.pi) ** 2 / 2, rel=0.01)


def test_results_do_not_depend_on_the_size_of_the_parts(monkeypatch):
    whole = evaluate(sample("j286"))
    monkeypatch.setattr(recording_source, "CHUNK_ROWS", 1)
    assert len(list(whole.source.chunks(Role.SPEED))) > 1
    assert evaluate(sample("j286")).results == whole.results
    assert whole.conformance == "conforming"


def test_a_wrong_inertia_fails_the_audit_and_the_comparison(short, tmp_path):
    for inertia, verdict in (("0.701", "pass"), ("0.9", "fail")):
        text = f'inertia = "{inertia} kg*m^2"\n[prediction]\nmu = 0.13'
        (tmp_path / "setup.toml").write_text(text, encoding="utf-8")
        evaluation = evaluate(short.source.path, setup=tmp_path / "setup.toml")
        assert evaluation.results["comparison"]["verdict"] == verdict
    assert topics(evaluation) == {"energy"}


def test_a_recording_cut_anywhere_is_incomplete(short, tmp_path):
    folder = Path(shutil.copytree(short.source.path, tmp_path / "cut"))
    whole = (folder / "machine.arrows").read_bytes()
    for size in (len(whole) - 20, 100):
        (folder / "machine.arrows").write_bytes(whole[:size])
        assert evaluate(folder).conformance == "incomplete"


def test_a_slow_channel_breaks_the_sampling_rule(tmp_path):
    rig = changed_rig(tmp_path, 'role = "temperature" }', 'role = "temperature", rate = "10 Hz" }')
    _, evaluation = run(tmp_path / "run", "j286", SHORT | {"breakaway": "no", "slip_speeds": ""}, rig)
    (deviation,) = evaluation.deviations
    assert "temperature was sampled at 10 Hz" in text_of(deviation.message)
    assert evaluation.results["engagements"][1]["initial_temperature_degC"] == pytest.approx(100, abs=3)


def test_a_clutch_that_cannot_stop_the_flywheel_faults_the_run(tmp_path):
    outcome, evaluation = run(tmp_path / "run", "j286", SHORT | {"pressure": "45 kPa"})
    assert outcome.status == "faulted"
    assert "had not fallen" in outcome.reason
    assert evaluation.conformance == "incomplete"


def test_m348_shows_a_poor_fluid_ageing(tmp_path):
    settings = {"engagements": 9, "static_every": 5, "cycle": "14 s", "static_time": "4 s"}
    _, evaluation = run(tmp_path / "run", "m348", settings, "sim:no2_light", "short_lived")
    trend = evaluation.results["trend"]
    assert topics(evaluation) == set()
    assert trend["first_endpoint_to_midpoint"] < 1 < trend["last_endpoint_to_midpoint"]
    assert 1 < trend["negative_slope_from_engagement"] < 9
    assert [row["speed_rpm"] for row in evaluation.results["breakaways"]] == pytest.approx(
        [0.7, 0.7], abs=0.03
    )
    assert evaluation.results["engagements"][0]["normal_force_N"] == pytest.approx(
        785e3 * 5.3375e-3, rel=0.01
    )
    assert evaluation.results["wear"] is not None


def test_m348_on_the_wrong_flywheel_is_refused_before_the_run(tmp_path):
    with pytest.raises(InputError, match=r"calls for an inertia of 0\.343.*the setup has 0\.701"):
        run(tmp_path / "run", "m348", {"engagements": 1})


def test_a_lining_pressure_beyond_the_rig_is_refused_before_the_run(tmp_path):
    with pytest.raises(InputError, match="1454 kPa is beyond the rig's limit"):
        run(tmp_path / "run", "m348", {"lining_pressure": "4 MPa"}, "sim:no2_light")


def test_j2490_runs_the_labs_levels(tmp_path):
    _, evaluation = run(tmp_path / "run", "j2490", LEVELS)
    levels = evaluation.results["levels"]
    assert topics(evaluation) == set()
    assert [(row["section"], row["engagements"]) for row in levels] == [
        ("break_in_1", 1),
        ("level_1", 2),
        ("level_2", 2),
    ]
    assert [row["breakaway_mu"] is None for row in levels] == [True, False, False]
    assert levels[1]["midpoint_mu"] > levels[2]["midpoint_mu"]


def test_j2490_does_not_start_without_the_labs_levels():
    done = call("check", "j2490", "--rig", "sim:no2")
    assert done.status == 2
    assert "table of levels" in done.err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"level_count": 16}, "it has 2 rows, not 16"),
        ({"levels": "800 rpm, 200 kPa"}, "row 1: .* speed, pressure, temperature"),
        ({"levels": "800 rpm, 2 bar, 90 C; 800 rpm, 200, 90 C"}, "row 2: 200 has no unit"),
    ],
)
def test_a_bad_table_of_levels_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        plan_of("j2490", LEVELS | settings)


def test_exhibits_stay_bounded_however_long_the_test(tmp_path):
    log, setup = write_log(tmp_path, joined([Stop(900).rows(100, 0.05, 0.05)] * 1500, every=5))
    evaluation = evaluate(log, setup=setup)
    exhibits = [exhibit for chapter in evaluation.findings.chapters for exhibit in chapter.exhibits]
    assert len(evaluation.results["engagements"]) == 1500
    assert len(evaluation.deviations) == 1
    assert max(len(table.rows) for table in exhibits if isinstance(table, Table)) <= 40
    assert max(len(s.x) for chart in exhibits if isinstance(chart, Chart) for s in chart.series) <= 1200


@pytest.mark.parametrize("without", [[], ["brake", "inertia", "Temperature"]])
def test_the_report_of_another_machines_log(tmp_path, without):
    log, setup = write_log(tmp_path, joined([Stop().rows()] * 3, every=20), without=without)
    assert call("report", log, "--setup", setup, "--out", tmp_path / "report.pdf").status == 0
    text = " ".join(
        page.extract_text() for page in PdfReader(io.BytesIO((tmp_path / "report.pdf").read_bytes())).pages
    )
    assert "Each engagement" in text
    assert ("0.130" in text) == (not without)
    assert "Engage from" not in text  # it followed no schedule of ours
