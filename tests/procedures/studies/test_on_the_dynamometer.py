"""The studies, end to end, on simulated stops."""

import pytest

from labstore.tomlfile import read_toml
from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.running.runner import Runner
from procedures.twin.fitting import fit_twin
from procedures.twin.material_file import material_file
from rig.loading import load_rig, rig_file


def stops_with(material, folder):
    Runner(built_in("stops").plan(), load_rig("sim:dyno", material=material)).run(folder)
    return evaluate(folder)


@pytest.fixture(scope="module")
def stops(tmp_path_factory):
    return stops_with("semi_metallic", tmp_path_factory.mktemp("stops"))


@pytest.mark.parametrize(
    ("inertia", "change", "verdicts"),
    [
        (60, {}, ("pass", "pass")),
        (75, {}, ("pass", "fail")),
        (60, {"inner_radius": "70 mm", "outer_radius": "120 mm"}, ("fail", "fail")),
    ],
)
def test_a_wrong_inertia_or_radius_in_the_setup_fails(stops, tmp_path, inertia, change, verdicts):
    brake = read_toml(rig_file("sim:dyno"))["setup"]["brake"] | change
    keys = "\n".join(f"{key} = {value!r}" for key, value in brake.items())
    (tmp_path / "s.toml").write_text(
        f'inertia = "{inertia} kg*m^2"\n[prediction]\nmu = 0.46\n[brake]\n{keys}'
    )
    found = evaluate(stops.source.path, setup=tmp_path / "s.toml").results["comparison"]
    assert (found["torque"]["verdict"], found["stop_time"]["verdict"]) == verdicts


def test_the_signals_are_clean_and_the_discs_unevenness_is_found(stops):
    assert stops.results["signal_faults"] == []
    assert stops.results["judder"]["largest_order"] == 1
    assert stops.results["judder"]["largest_percent"] == pytest.approx(4, abs=0.5)


def test_a_twin_fitted_to_stops_repeats_them(stops, tmp_path):
    (tmp_path / "twin.toml").write_text(material_file(fit_twin(stops)), encoding="utf-8")
    again = stops_with(str(tmp_path / "twin.toml"), tmp_path / "again")
    true, twin = ([stop["mean_mu"] for stop in run.results["stops"]] for run in (stops, again))
    assert twin == pytest.approx(true, rel=0.015)
