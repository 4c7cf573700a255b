import signal
import sys

import pytest

from labstore.recording.reader import Recording
from sample_data import FOLDER, SAMPLES, sample
from tests.chase_logs import log, saved, sheet
from tests.commands import call, execute, spawn, wait_until

SHORT = ["drag", "--rig", "sim:chase", "--set", "duration=30 s"]


def test_demo_prints_the_code_and_writes_the_pdf(tmp_path):
    done = call("demo", "--out", tmp_path / "new")
    assert done.status == 0
    assert all(word in done.out for word in ("FF", "SIMULATED", "CONFORMING"))
    assert [path.read_bytes()[:5] for path in (tmp_path / "new").iterdir()] == [b"%PDF-"]


@pytest.mark.parametrize("name", [name for name in SAMPLES if sample(name).is_dir()])
def test_every_sample_is_whole_simulated_and_evaluates(name):
    document = call("analyze", sample(name), "--json").json
    assert (document["origin"], document["source"]["status"]) == ("simulated", "complete")


def test_the_samples_stay_small():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*") if path.is_file()) < 15e6


def test_a_replay_gives_exactly_the_results_of_the_run(tmp_path):
    assert execute("run", *SHORT, "--speed", "max", "--yes", "--out", tmp_path).status == 0
    assert (
        call("replay", tmp_path, "--speed", "max", "--json").json == call("analyze", tmp_path, "--json").json
    )


def test_a_run_is_found_by_its_id():
    run_id = execute("run", *SHORT, "--speed", "max", "--yes", "--json").json["run_id"]
    description = call("inspect", run_id, "--json").json
    assert description["status"] == "complete"
    assert {"name": "speed", "unit": "rad/s"}.items() <= description["channels"][0].items()


def test_the_operator_types_measurements_and_is_asked_again_after_a_slip(tmp_path):
    typed = "y\n6.1 6.2\n6.1 6.2 6.3 mm\n8 g\n\n\n\n\n5.9 6.0 6.1 mm\n7.5 g\n"
    short = ["--set=burnish_time=10 s", "--set=wear_applications=1", "--set=baseline_applications=1"]
    done = execute(
        "run", "j661", "--rig", "sim:chase", "--speed", "max", "--out", tmp_path, *short, typed=typed
    )
    results = call("analyze", tmp_path, "--json").json["results"]
    assert "Give 3 values, not 2" in done.err
    assert (results["thickness_loss_m"], results["mass_loss_kg"]) == pytest.approx((0.0002, 0.0005))


@pytest.mark.parametrize(("typed", "status"), [("n\n", 3), ("", 2)])
def test_nothing_starts_without_a_yes(tmp_path, typed, status):
    assert execute("run", *SHORT, "--out", tmp_path / "run", typed=typed).status == status
    assert not (tmp_path / "run").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize(
    ("name", "exit_status", "status"), [("SIGINT", 3, "aborted"), ("SIGKILL", -9, "interrupted")]
)
def test_a_stopped_run_tells_the_truth_and_gets_no_code(tmp_path, name, exit_status, status):
    with spawn("run", "j661", "--rig", "sim:chase", "--speed", "20", "--yes", "--out", tmp_path) as process:
        wait_until(lambda: any(path.stat().st_size > 10_000 for path in tmp_path.glob("*.arrows")))
        assert Recording(tmp_path).status == "running"
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=60)
    document = call("analyze", tmp_path, "--json").json
    assert (process.returncode, document["source"]["status"]) == (exit_status, status)
    assert (document["conformance"], document["results"]["friction_code"]) == ("incomplete", None)


def test_check_lists_the_steps_and_refuses_what_the_rig_cannot_do():
    assert 7200 < call("check", "j661", "--rig", "sim:chase", "--json").json["expected_duration_s"] < 10_800
    done = call("check", "j661", "--rig", "sim:chase", "--set", "test_load=300 lbf")
    assert done.status == 2
    assert "beyond the rig's limit of 900 N" in done.err


def test_several_sources_give_a_list(tmp_path):
    path = saved(sheet(), tmp_path)
    assert [d["origin"] for d in call("analyze", path, path, "--procedure", "j661", "--json").json] == [
        "imported"
    ] * 2


@pytest.mark.parametrize(
    ("spoil", "setup", "complaint"),
    [
        (lambda t: t.drop(columns="Temperature [F]"), "", "no column for temperature"),
        (lambda t: t.rename(columns={"Load [lbf]": "Load"}), "", 'column "Load" has no unit'),
        (lambda t: t.rename(columns={"Load [lbf]": "Load [stones]"}), "", '"stones" is not a unit of force'),
        (lambda t: t.iloc[[0, 1, 2, 9, 4, 5]], "", "line 6: time runs backwards"),
        (lambda t: None, "", "empty"),
        (lambda t: t, "[chanels]", 'Did you mean "channels"'),
        (lambda t: t, '[channels]\ntempreature = "x"', 'Did you mean "temperature"'),
        (lambda t: t, "[constants]\nnormal_force = 50", "has no unit"),
        (lambda t: t, "inertia = 60 kg", "line 1"),
    ],
)
def test_bad_input_is_named_and_leaves_no_report(tmp_path, spoil, setup, complaint):
    table = spoil(log()[:50])
    (tmp_path / "log.csv").touch() if table is None else saved(table, tmp_path)
    (tmp_path / "setup.toml").write_text(setup)
    options = ["--procedure", "j661", "--setup", tmp_path / "setup.toml", "--out", tmp_path / "report.pdf"]
    done = call("report", tmp_path / "log.csv", *options)
    assert (done.status, done.out) == (2, "")
    assert complaint in done.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.csv", "setup.toml"]
