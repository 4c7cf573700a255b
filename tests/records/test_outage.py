"""The database may go at any moment, and the test must not notice."""

import subprocess
import threading

import pytest

from labstore.catalogue import calibrations, deadline, waiting
from labstore.catalogue.locating import run_folder
from labstore.catalogue.runs import find_run
from labstore.recording.reader import Recording
from procedures.cataloguing import catch_up
from tests.commands import call, spawn, wait_until
from tests.postgres import PASSWORD
from tests.records.bench import RIG, calibrate, carry_out, prepared_run

GAIN = {"friction_force": pytest.approx([0, 1.1], abs=1e-9)}
WAITS_FOR_THE_OPERATOR = """
from procedures import Apply, Measure, own_procedure

apply = Apply(load="300 N", speed="300 rpm", on="130 s", off="2 s")
procedure = own_procedure("Two parts", lambda p: [apply, Measure("thickness", "Thickness", unit="mm"), apply])
"""


def test_the_server_stops_in_mid_run(postgres, tmp_path):
    calibrate()
    script = tmp_path / "two_parts.py"
    script.write_text(WAITS_FOR_THE_OPERATOR)
    out = tmp_path / "run"
    with spawn("run", script, "--rig", RIG, "--speed", "max", "--out", out, stdin=subprocess.PIPE) as process:
        process.stdin.write("y\n")
        process.stdin.flush()
        wait_until(lambda: any(path.stat().st_size for path in out.glob("*.arrows")))
        with postgres.stopped():
            assert Recording(out).status == "running"
            _, told = process.communicate("6 mm\n", timeout=300)
            recording = Recording(out)
            assert (process.returncode, recording.status) == (0, "complete")
            assert "will be entered in the catalogue" in told
            assert PASSWORD not in told
            assert run_folder(recording.manifest.id) == out
    (entry,) = call("runs", "--json").json["runs"]
    assert (entry["sha256"], entry["status"], waiting.runs()) == (recording.sha256, "complete", [])
    assert entry["headline"]


def test_a_run_in_an_outage_has_its_calibration_from_the_benchs_copy(postgres, tmp_path, monkeypatch):
    calibrate()
    with postgres.stopped():
        prepared = carry_out(prepared_run())
        monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "new bench"))
        without = prepared_run()
    assert prepared.rig.corrections == GAIN
    assert "this bench's copy" in prepared.warnings[0]
    assert (without.rig.corrections, "NO CORRECTION IS APPLIED" in without.warnings[0]) == ({}, True)
    assert all("NO CORRECTION" in entry["note"] for entry in without.description["calibrations"])


def test_a_server_that_freezes_does_not_hold_up_the_run(monkeypatch):
    calibrate()
    thaw = threading.Event()
    monkeypatch.setattr(calibrations, "calibrations_in_force", lambda _: thaw.wait())
    monkeypatch.setattr(deadline, "LONGEST_WAIT", 0.05)
    prepared = prepared_run()
    thaw.set()
    assert (prepared.rig.corrections, "gave no answer" in prepared.warnings[0]) == (GAIN, True)


def test_a_bench_that_has_lost_its_databases_address_says_so(postgres, monkeypatch):
    calibrate()
    monkeypatch.delenv("FRICTIONBENCH_DATABASE")
    prepared = prepared_run()
    assert (prepared.rig.corrections, "FRICTIONBENCH_DATABASE" in prepared.warnings[0]) == (GAIN, True)


def test_a_run_whose_process_was_killed_is_entered_later(tmp_path):
    prepared = carry_out(prepared_run(tmp_path / "run"))
    (prepared.folder / "seal.json").unlink()
    assert catch_up() == []
    assert find_run(prepared.description["id"]).status == "interrupted"


def test_a_run_that_never_started_leaves_nothing(home):
    prepared = prepared_run()
    prepared.begin()
    assert (prepared.conclude(), waiting.runs()) == ([], [])
    assert not (home / "catalogue.sqlite").exists()
