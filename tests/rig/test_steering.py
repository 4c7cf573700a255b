"""A running test as another process sees and steers it."""

import json
import math
import socket
import stat
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.recording.reader import Recording
from labstore.roles import Role
from procedures.evaluation import evaluate
from procedures.running import readiness
from procedures.running.history import BUCKETS, History
from procedures.running.live import MuGauge
from procedures.running.request import RunRequest
from rig.remote.client import find_run, find_runs
from tests.commands import call, wait_until
from tests.rig.benches import EVERYTHING_ON, wiring
from ui.launch import launch_run


def state_when(bench, condition):
    bench.wait_for(find_runs)
    run = find_run()
    return bench.wait_for(lambda: (state := run.state()) and condition(state) and state)


def test_a_pause_unloads_holds_the_clock_and_is_audited(bench):
    emulated = bench(speed=4)
    drag = 'Drag(load="300 N", speed="300 rpm", heater=True, until=Elapsed("12 s"))'
    emulated.start('UntilTold("1 s")', f'Section("hot", {drag})')
    state_when(emulated, lambda state: state["activity"] == "testing")
    (emulated.folder / "go").touch()
    emulated.wait_for(lambda: emulated.plant.levels["heater"])
    assert call("pause", "--json").json["runs"][0]["activity"] == "paused"
    paused = state_when(emulated, lambda state: state["readings"]["speed"]["value"] < 0.1)
    assert emulated.plant.safe

    emulated.inject("open guard")
    later = state_when(emulated, lambda state: state["open_contacts"] == ["guard"])
    assert later["progress"] == paused["progress"]
    assert '"guard" is open' in call("resume").err
    emulated.inject()
    closed = state_when(emulated, lambda state: not state["open_contacts"])
    state_when(emulated, lambda state: state["time_s"] > closed["time_s"] + 0.5)
    assert emulated.plant.safe  # closing the guard starts nothing
    assert call("resume").status == 0

    status, _, recording = emulated.finish()
    times = {event.kind: event.time for event in recording.events}
    block = recording.read(recording.manifest.streams[0])
    loaded = block.values[1] > 150
    assert status == 0
    assert block.values[0][loaded & (block.time > times["resume"])].min() > 0.9 * 10 * math.pi
    assert loaded.sum() / recording.manifest.streams[0].rate_hz > 8  # the pause took none of its 12 s
    evaluation = evaluate(recording.folder)
    (pause,) = (
        deviation
        for deviation in evaluation.deviations
        if deviation.topic == "interruption" and "paused" in str(deviation.message)
    )
    assert (evaluation.conformance, pause.section) == ("deviating", "hot")


def test_prompts_wait_longer_than_the_watchdog_with_the_guard_open(bench):
    emulated = bench(wiring(watchdog=3), speed=4)
    measure = 'Measure("thickness_x", "Thickness", unit="mm", count=2), Measure("mass_x", "Mass", unit="g")'
    emulated.start(measure, option="--remote")
    first = state_when(emulated, lambda state: state["prompt"])
    run = find_run()
    assert (first["activity"], first["prompt"]["count"], first["prompt"]["unit"]) == ("asking", 2, "mm")
    assert "Waiting for" in call("status").out
    emulated.inject("open guard")
    state_when(emulated, lambda state: state["time_s"] > first["time_s"] + 4 * 3.2 and state["open_contacts"])
    assert '"guard" is open' in call("answer", "6.1 6.2 mm").err
    emulated.inject()
    state_when(emulated, lambda state: not state["open_contacts"])
    assert "Give 2 values" in call("answer", "6.1 mm").err
    assert call("answer", "6.1 6.2 mm").status == 0

    weighing = state_when(emulated, lambda state: state["prompt"])["prompt"]
    with pytest.raises(InputError, match="no longer waiting"):
        run.answer(first["prompt"]["number"], "")
    assert not weighing["starts_machine"]
    run.answer(weighing["number"], "")
    weighed = state_when(emulated, lambda state: state["prompt"])["prompt"]
    assert (weighed["default"], weighed["starts_machine"]) == ("7.873 g", True)
    run.answer(weighed["number"], "")
    status, _, recording = emulated.finish()
    taken = [event.details for event in recording.events if event.kind == "measurement"]
    assert status == 0
    assert [(one["values"], one["by"]) for one in taken] == [
        (pytest.approx([0.0061, 0.0062]), "operator"),
        (pytest.approx([0.007873]), "simulator"),
    ]


def test_sensors_are_zeroed_and_a_balance_is_not_read_with_nobody_there(bench):
    emulated = bench(wiring(zeroed=True), speed=math.inf)
    emulated.start('Wait("2 s")', 'Measure("mass_x", "Mass", unit="g")')
    status, _, recording = emulated.finish()
    offsets = {
        event.details["input"]: event.details["offset"] for event in recording.events if event.kind == "zero"
    }
    assert (status, offsets) == (0, pytest.approx({"normal_force": 5, "friction_force": 5}, abs=0.2))
    assert recording.read(recording.manifest.streams[0]).values[1:].mean(axis=1) == pytest.approx(0, abs=0.2)
    assert [event.details["values"] for event in recording.events if event.kind == "measurement"] == [[]]


def test_a_loaded_sensor_is_not_zeroed(bench):
    emulated = bench(wiring(zeroed=True), speed=math.inf)
    emulated.inject("add normal_force 100 N")
    before = emulated.plant.changed_at
    emulated.start(EVERYTHING_ON, 'Wait("2 s")')
    status, printed, _ = emulated.finish()
    assert (status, "zeroing may take away only 20 N" in printed["reason"]) == (3, True)
    assert emulated.plant.changed_at == before


def test_a_second_run_is_refused_and_a_stranger_is_not_obeyed(bench, home):
    emulated = bench()
    first = emulated.start(EVERYTHING_ON, 'Wait("10 min")')
    emulated.wait_until_on()
    emulated.start('Wait("1 s")', out="second").join(90)
    assert (emulated.processes.pop().exitcode, (emulated.folder / "second").exists()) == (2, False)
    assert "is in use" in (emulated.folder / "err.txt").read_text("utf-8")

    (entry,) = (home / "running").glob("*.json")
    assert sys.platform == "win32" or stat.S_IMODE(entry.stat().st_mode) == 0o600
    for request in (
        b'{"key": "", "command": "abort", "reason": "x"}\n',
        b'{"command": "pause"}\n',
        b"[]\n",
        b"\xff\n",
    ):
        with socket.create_connection(("127.0.0.1", json.loads(entry.read_bytes())["port"])) as line:
            line.sendall(request)
            assert b"reply" not in line.makefile("rb").read()
    assert (find_run().state()["activity"], first.is_alive()) == ("testing", True)


def test_a_launched_run_is_charted_and_remembered_after_it_ends(tmp_path):
    with pytest.raises(InputError, match="no simulated machine"):
        launch_run(["drag", "--rig", "sim:chse"])
    run = launch_run(
        ["drag", "--rig", "sim:chase", "--speed", "50", "--set", "duration=10 h", "--out", tmp_path]
    )
    try:
        wait_until(lambda: run.state()["time_s"] > 70)
        assert run.state("us")["readouts"]["load"].endswith("lbf")
        recent = run.recent()
        assert recent["time"][-1] - recent["time"][0] <= 60 < run.history()["time"][-1]
        assert 0.2 < recent["mu"][-1] < 0.6
    finally:
        run.abort("Enough.")
    state = run.wait(90)
    assert (state["status"], state["reason"], state["recording"]) == ("aborted", "Enough.", str(tmp_path))
    assert (Recording(tmp_path).status, find_runs()) == ("aborted", [])
    assert find_run(run.run_id).history()["time"][-1] > 69
    assert (call("status", "--json").json, call("stop").status) == ({"runs": []}, 2)


def test_the_history_stays_small_and_keeps_its_peaks():
    history = History([Role.TORQUE])
    for time in range(5000):
        history.add(time, {Role.TORQUE: 99.0 if time == 1234 else math.nan if time < 10 else 1.0}, MuGauge())
    whole = history.whole()
    assert BUCKETS / 2 <= len(whole["time"]) <= BUCKETS
    assert whole["time"][whole["torque.max"].argmax()] == pytest.approx(1234, abs=8)
    assert (whole["torque.max"].max(), np.median(whole["torque"]), whole["torque.min"].min()) == (99, 1, 1)


def test_the_client_is_light():
    heavy = "{'numpy', 'pydantic', 'pint', 'grpc', 'pickle'} & set(sys.modules)"
    code = f"import sys, rig.remote.client; print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_checks_before_a_run(bench, monkeypatch):
    emulated = bench()

    def failed():
        checks = readiness.checks_before(RunRequest("j661", str(emulated.file)).prepare())
        return {check.name: check.detail for check in checks if not check.passed}

    assert failed() == {}
    with emulated.rig():
        assert list(failed()) == ["Rig lock"]
    emulated.inject("open guard")
    monkeypatch.setattr(readiness.shutil, "disk_usage", lambda _: SimpleNamespace(free=60e6))
    assert list(failed()) == ["Disk", "Inputs"]
    emulated.inject("lost daq")
    assert "the device was lost" in failed()["Devices"]
    with pytest.raises(InputError, match="has 60 MB free"):
        readiness.require_ready(RunRequest("j661", "sim:chase").prepare())
