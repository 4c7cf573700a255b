import numpy as np
import pytest

from procedures.evaluation import evaluate
from procedures.studies.wear import Duty, WearReading, wear
from sample_data import sample

DUTY = Duty(np.full(10, 1e5), np.full(10, 100.0), np.full(10, 500.0), np.full(10, 400.0))


def test_rates_and_life_by_hand(source_with):
    source = source_with(prediction={"hardness": "500 MPa", "usable_thickness": "8 mm"})
    found = wear(source, WearReading("All", DUTY, thickness=1e-4, mass=2e-4), area=1e-3).results["wear"]
    by_hand = {
        "volume_m3": 1e-7,
        "volume_per_energy_m3_per_J": 1e-13,
        "mass_per_energy_kg_per_J": 2e-10,
        "thickness_per_distance_m_per_m": 2e-8,
        "specific_rate_m3_per_Nm": 5e-14,
        "archard_coefficient": 2.5e-5,
        "apparent_density_kg_per_m3": 2000,
        "life_tests": 80,
        "life_distance_m": 4e5,
    }
    assert {key: found[key] for key in by_hand} == pytest.approx(by_hand, rel=1e-9, abs=0)


def test_swelling_is_swelling_and_no_negative_wear(source_with):
    source = source_with(prediction={"density": "2 g/cm^3"})
    study = wear(
        source, WearReading("All", DUTY, thickness=-2e-5, mass=2e-4), area=1e-3, initial_thickness=0.01
    )
    found = study.results["wear"]
    assert (found["swelling"], found["thickness_per_energy_m_per_J"], found["life_tests"]) == (
        True,
        None,
        None,
    )
    assert found["volume_m3"] == pytest.approx(1e-7)
    assert "swelled" in study.warnings[0]


def test_nothing_measured_gives_nothing(source_with):
    assert wear(source_with(), WearReading("All", DUTY)).results == {"wear": None}


@pytest.mark.parametrize(("doubling", "found"), [(80, pytest.approx(80, rel=0.06)), (np.inf, None)])
def test_the_dependence_on_temperature(source_with, doubling, found):
    random, parts = np.random.default_rng(0), []
    for low in (50, 150, 250, 300):
        temperature = np.linspace(low, low + 100, 50)
        depth = 1e-6 * np.sum(2 ** ((temperature - 100) / doubling)) * random.normal(1, 0.01)
        parts.append(WearReading(str(low), Duty(np.full(50, 1e4), temperature), depth))
    assert (
        wear(source_with(), WearReading("All", DUTY), parts, area=1e-3).results["wear"]["doubling_K"] == found
    )


def test_j661_gives_back_the_simulated_linings_wear():
    found = evaluate(sample("j661_organic")).results["wear"]
    assert found["per_energy_at_100_degC_m3_per_J"] * 1e15 == pytest.approx(45, rel=0.03)
    assert found["doubling_K"] == pytest.approx(140, rel=0.05)


def test_a_drag_with_a_gauge_and_a_datasheet(tmp_path):
    time = np.arange(1001.0)
    heat = 50 + 0.2 * time
    friction = 100 * (0.5 - 5e-4 * heat) + np.random.default_rng(0).normal(0, 0.1, len(time))
    rows = "\n".join(f"{t},100,{f},2,{h},{0.1 * t}" for t, f, h in zip(time, friction, heat, strict=True))
    (tmp_path / "log.csv").write_text(
        f"Time [s],Load [N],Friction force [N],Sliding speed [m/s],Temperature [C],Depth [um]\n{rows}\n"
    )
    (tmp_path / "setup.toml").write_text(
        '[channels]\nwear = "Depth"\n[prediction]\nmu = 0.3\ncontact_area = "50 mm^2"'
    )
    results = evaluate(tmp_path / "log.csv", "drag", tmp_path / "setup.toml").results
    assert results["wear"]["specific_rate_m3_per_Nm"] * 1e14 == pytest.approx(2.5, rel=0.01)
    assert (results["fade_curve"]["curve"], results["comparison"]["verdict"]) == ("line", "fail")
