"""Whole procedures through nidaqmx and pyvisa, against the same machines simulated directly."""

import math

import numpy as np
import pytest

from labstore.recording.reader import Recording
from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.running.runner import Runner
from rig.loading import load_rig
from tests.rig.benches import wiring

SHORT_J661 = {
    "burnish_time": "10 s",
    "reseat_time": "10 s",
    "baseline_applications": "1",
    "wear_applications": "1",
    "wear_temperature": "200 degF",
    "fade_time": "30 s",
}


def both_ways(bench, tmp_path, machine, procedure, settings, *changes, prepare=lambda machine: None):
    emulated = bench(wiring(machine, *changes, watchdog=20, timeout=10, zeroed=True), machine, speed=math.inf)
    simulated = load_rig(f"sim:{machine}")
    prepare(emulated.plant.machine)
    prepare(simulated.devices["machine"].machine)
    evaluations = []
    for name, rig in (("emulated", emulated.rig()), ("direct", simulated)):
        outcome = Runner(built_in(procedure).plan(settings), rig).run(tmp_path / name)
        assert (outcome.status, outcome.reason) == ("complete", "")
        evaluations.append(evaluate(outcome.folder))
    assert (emulated.plant.safe, emulated.chassis.expired, evaluations[0].origin) == (
        True,
        False,
        "simulated",
    )
    assert [d.topic for d in evaluations[0].deviations] == [d.topic for d in evaluations[1].deviations]
    return [evaluation.results for evaluation in evaluations]


def column(rows, key):
    values = [row[key] for row in rows if row[key] is not None]
    assert values
    return values


def test_j661(bench, tmp_path):
    def warm(machine):
        machine.drum_temperature = 81.0  # which saves minutes of heating

    fewer_calls = ('control_rate = "20 Hz"', 'control_rate = "5 Hz"'), ('rate = "10 Hz"', 'rate = "2 Hz"')
    emulated, direct = both_ways(bench, tmp_path, "chase", "j661", SHORT_J661, *fewer_calls, prepare=warm)
    assert column(emulated["readings"], "mu") == pytest.approx(column(direct["readings"], "mu"), abs=0.005)


def test_j286(bench, tmp_path):
    settings = {
        "engagements": "1",
        "speed": "1500 rpm",
        "breakaway": "no",
        "slip_speeds": "",
        "fluid": "96 degC",
    }
    emulated, direct = (r["engagements"] for r in both_ways(bench, tmp_path, "no2", "j286", settings))
    assert column(emulated, "midpoint_mu") == pytest.approx(column(direct, "midpoint_mu"), abs=0.002)
    assert column(emulated, "energy_J") == pytest.approx(column(direct, "energy_J"), rel=0.01)


def test_stops(bench, tmp_path):
    settings = {"stops": "2", "start": "15 s", "first_start": "24 degC", "end_temperature": "200 degC"}
    emulated, direct = (r["stops"] for r in both_ways(bench, tmp_path, "dyno", "stops", settings))
    recording = Recording(tmp_path / "emulated")  # unloaded too, a crash would lose next to nothing
    assert np.diff(recording.read(recording.manifest.streams[0]).time).max() < 0.06
    assert column(emulated, "mean_mu") == pytest.approx(column(direct, "mean_mu"), abs=0.005)
    assert column(emulated, "energy_J") == pytest.approx(column(direct, "energy_J"), rel=0.01)
