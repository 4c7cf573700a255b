import numpy as np
import pytest

from analysis.heat_balance import History, fit_body
from analysis.robust_fit import jackknife_margins
from benchmarks.twin import FOREIGN, held_out_errors, simulated
from rig.sim.chase import build
from rig.sim.lining import load_lining
from sample_data import sample
from tests import chase_logs
from tests.commands import call


def test_fit_gives_back_the_lining_and_the_drum_and_the_simulator_loads_them(tmp_path):
    file = tmp_path / "twin.toml"
    document = call(
        "fit", sample("j661_organic"), "--out", file, "--against", sample("j661_fading"), "--json"
    ).json
    assert document["origin"] == "simulated"
    assert document["fit"]["rms_error_percent"] < 0.3 < 20 < document["checks"][0]["rms_error_percent"]
    twin, true = load_lining(str(file)), load_lining("organic")
    figures = {"exclude": {"name", "thermal", "fitted", "speed_exponent"}}
    assert twin.model_dump(**figures) == pytest.approx(true.model_dump(**figures), rel=0.08, abs=0)
    for key in ("mu", "fade_depth", "fade_temperature_degC", "recovery_time_s"):
        found = document["friction"][key]
        assert found["low"] < getattr(true, key.removesuffix("_degC").removesuffix("_s")) < found["high"]
    assert twin.fitted.pressure == pytest.approx((345e3, 1034e3), rel=0.03)  # 50 and 150 lbf on a square inch
    drum = {"heat_capacity": 5000, "cooling": 25, "still_air_cooling": 3, "heater_power": 1590}
    assert twin.thermal.model_dump(exclude={"machine"}) == pytest.approx(drum, rel=0.05)
    assert call("fit", sample("j661_organic"), "--out", file).status == 2


def test_a_twin_predicts_another_procedure_on_a_lining_whose_law_is_not_its_own(tmp_path):
    errors = held_out_errors(simulated("j661", FOREIGN, 1, tmp_path / "j661"), FOREIGN, tmp_path)
    assert (errors.mu < 0.02, errors.temperature < 1, abs(errors.wear) < 0.06) == (True, True, True)


@pytest.mark.parametrize(("machine", "rise"), [("chase", 1.0), ("dyno", 1590 / 5000)])
def test_thermal_figures_apply_to_their_own_machine(tmp_path, machine, rise):
    (tmp_path / "m.toml").write_text(
        f'name = "x"\nmu = 0.4\n[thermal]\nmachine = "{machine}"\nheat_capacity = "2 kJ/K"\n'
        'cooling = "20 W/K"\nheater_power = "2 kW"'
    )
    chase = build(str(tmp_path / "m.toml"))
    chase.advance(100.0, {"heater": 1, "load": 0, "motor": 0, "blower": 0})
    assert chase.drum_temperature - 23 == pytest.approx(100 * rise, rel=0.001)
    assert chase.gauge("thickness") == []


@pytest.mark.parametrize(("load", "beyond"), [("600 N", []), ("900 N", ["pressure"])])
def test_a_simulated_run_warns_where_it_leaves_the_fitted_range(tmp_path, load, beyond):
    (tmp_path / "m.toml").write_text(
        'name = "x"\nmu = 0.4\n[fitted]\ntemperature = ["20 degC", "90 degC"]\npressure = ["0 MPa", "1 MPa"]'
    )
    settings = ["--set", f"load={load}", "--set", "duration=20 s", "--material", tmp_path / "m.toml"]
    call("run", "drag", "--rig", "sim:chase", *settings, "--speed", "max", "--yes", "--out", tmp_path / "r")
    warnings = " ".join(call("analyze", tmp_path / "r", "--json").json["warnings"])
    assert [name for name in ("temperature", "pressure") if f"the {name} was" in warnings] == beyond


def test_margins_allow_for_a_model_that_suits_only_some_stretches():
    measured = np.repeat([1.0, 1.2, 0.9, 1.1, 0.8, 1.0, 1.3, 0.7], 50)
    (margin,) = jackknife_margins(lambda level: np.full(400, level[0]), measured, np.ones(1))
    assert margin == pytest.approx(2.365 * 0.2 / np.sqrt(8), rel=1e-3)  # t s / √n for eight means


def test_the_heat_balance_from_its_closed_form():
    time = np.arange(600.0)
    rise = 2000 / 15 * (1 - np.exp(-np.minimum(time, 200) / 300)) * np.exp(-np.maximum(time - 200, 0) / 300)
    noisy = 20 + rise + np.random.default_rng(0).normal(0, 0.5, 600)
    body = fit_body([History(time, noisy, 2000.0 * (time <= 200), 20.0)])
    assert (body.heat_capacity, body.time_constant) == pytest.approx((4500, 300), rel=0.01)
    assert fit_body([History(time, noisy, 0 * time, 20.0)]) is None


def test_a_log_sheet_is_refused_with_a_reason(tmp_path):
    done = call("fit", chase_logs.saved(chase_logs.sheet(), tmp_path), "--procedure", "j661")
    assert (done.status, "no column for time" in done.err) == (2, True)
