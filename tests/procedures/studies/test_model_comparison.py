import numpy as np
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.evaluation import evaluate
from procedures.studies.applications import Applications
from procedures.studies.comparison import model_against_measurement
from procedures.studies.wear import Duty, WearReading
from sample_data import sample
from tests import chase_logs

PLATE = {
    "type": "plate",
    "inner_radius": "60 mm",
    "outer_radius": "120 mm",
    "faces": 2,
    "theory": "uniform_wear",
}
SMALLER = PLATE | {"inner_radius": "50 mm", "outer_radius": "100 mm"}
MU = {"mu": 0.35}


def stops(mu=0.35, **changes):
    """Twelve stops of 2 kg·m² from 150 rad/s, on two faces at 90 mm, into a body of 500 J/K."""
    force = np.tile([2000.0, 3000.0, 4000.0], 4)
    mu = mu * np.random.default_rng(0).normal(1, 0.01, 12)
    torque = mu * force * 2 * 0.09
    columns = {
        "duration": 2 * 150 / torque,
        "section": ["bedding"] * 6 + ["test"] * 6,
        "temperature": np.full(12, 100.0),
        "initial_speed": np.full(12, 150.0),
        "energy": np.full(12, 22_500.0),
        "initial_temperature": np.full(12, 80.0),
        "final_temperature": np.full(12, 125.0),
    }
    return Applications(force=force, torque=torque, mu=mu, **columns | changes)


@pytest.fixture
def compare(source_with):
    def study(prediction, rows=None, *, brake=PLATE, inertia="2 kg*m^2", **options):
        source = source_with(brake=brake, inertia=inertia, prediction=prediction)
        return model_against_measurement(source, rows or stops(), **options)

    return study


def verdicts(study):
    return {key: one["verdict"] for key, one in study.results["comparison"].items() if isinstance(one, dict)}


def test_the_right_figures_agree(compare):
    study = compare(MU | {"heat_capacity": "0.5 kJ/K"})
    assert verdicts(study) == {"torque": "pass", "stop_time": "pass", "temperature": "pass"}
    torque = study.results["comparison"]["torque"]
    assert torque["rms_error_percent"] < 1.5
    # Uniform pressure has a radius of 93.33 mm.
    assert torque["uniform_pressure"]["bias_percent"] - torque["uniform_wear"][
        "bias_percent"
    ] == pytest.approx(3.7, abs=0.05)
    assert not study.warnings


def test_a_wrong_radius_fails(compare):
    study = compare(MU, brake=SMALLER)
    assert verdicts(study) == {"torque": "fail", "stop_time": "fail"}
    assert study.results["comparison"]["torque"]["bias_percent"] == pytest.approx(-100 / 6, abs=0.5)
    assert study.warnings == ["The model disagrees with the measured torque and stop time."]


@pytest.mark.parametrize("prediction", [MU, {"section": "bedding"}])
def test_a_wrong_inertia_fails(compare, prediction):
    study = compare(prediction, inertia="2.4 kg*m^2")
    assert (verdicts(study)["torque"], verdicts(study)["stop_time"]) == ("pass", "fail")
    assert study.results["comparison"]["verdict"] == "fail"


@pytest.mark.parametrize("constant", [{}, {"cooling_time_constant": "1e6 s"}])
def test_a_wrong_heat_capacity_fails(compare, constant):
    found = compare(MU | {"heat_capacity": "250 J/K"} | constant).results["comparison"]["temperature"]
    assert (found["verdict"], found["bias_K"]) == ("fail", pytest.approx(45, abs=0.01))


def test_the_points_that_are_judged_have_no_say_in_the_prediction(compare):
    found = compare({"section": "Bedding"}, stops(np.repeat([0.35, 0.28], 6))).results["comparison"]
    assert (found["mu_from"], found["torque"]["points"], found["verdict"]) == ("section", 6, "fail")
    assert found["torque"]["bias_percent"] == pytest.approx(25, abs=1.5)
    assert 'section "Bedding"' in found["remarks"][0]


def test_conditions_beyond_the_basis_are_never_passed_over_in_silence(compare):
    hot = stops(temperature=np.r_[np.full(9, 100.0), np.full(3, 300.0)])
    asked, unasked = compare({"section": "bedding"}, hot), compare(None, hot)
    assert asked.results["comparison"]["torque"]["points"] == 6
    assert asked.warnings == ["The prediction's µ is not known for the conditions of 3 stops."]
    assert (
        unasked.results["comparison"]["torque"]["points"],
        unasked.results["comparison"]["beyond_basis"],
    ) == (5, 3)


def test_a_series_that_grows_ever_hotter_is_judged_on_every_other_stop(compare):
    found = compare(None, stops(temperature=np.linspace(100, 430, 12))).results["comparison"]
    assert (found["torque"]["points"], found["beyond_basis"], found["verdict"]) == (5, 1, "pass")
    assert "odd-numbered" in found["remarks"][0]


def test_a_datasheets_curve_is_interpolated(compare):
    study = compare({"mu": [0.40, 0.30], "temperatures": ["50 degC", "302 degF"]})
    assert study.results["comparison"]["torque"]["rms_error_percent"] < 1.5


@pytest.mark.parametrize(("rate", "verdict"), [("25 mm^3/MJ", "pass"), ("50 mm^3/MJ", "fail")])
def test_wear(compare, rate, verdict):
    worn = WearReading("All", Duty(np.array([2e6]), np.array([200.0])), thickness=1e-5)
    study = compare({"wear_per_energy": rate, "wear_doubling": "100 K"}, wear=[worn], area=0.01)
    assert verdicts(study)["wear"] == verdict


@pytest.mark.parametrize(
    ("prediction", "message"),
    [
        ({"mu": 0.3, "section": "a"}, "only one source"),
        ({"mu": [0.3, 0.4]}, "one of the temperatures for each mu"),
        ({"mu": 35}, "less than or equal to 1.5"),
        ({"tolerance": 10}, "tolerance"),
        ({"heat_capacity": 500}, "has no unit"),
        ({"secton": "a"}, 'Did you mean "section"'),
    ],
)
def test_a_bad_table_is_refused(compare, prediction, message):
    with pytest.raises(InputError, match=message):
        compare(prediction)


@pytest.mark.parametrize(
    ("prediction", "message"),
    [({"section": "beding"}, 'Did you mean "bedding"'), ({"run": "gone"}, "no such file")],
)
def test_a_source_of_mu_that_is_not_there_is_a_warning(compare, prediction, message):
    study = compare(prediction)
    assert study.results["comparison"] is None
    assert message in study.warnings[0]


def test_a_test_beyond_its_materials_limits_is_warned_of(source_with):
    source = source_with(brake=PLATE, specimen={"material": "Cork"})
    assert any(
        "above the limit of 82 °C" in text_of(w) for w in model_against_measurement(source, stops()).warnings
    )


def test_j661_is_compared_with_no_setup():
    evaluation = evaluate(sample("j661_organic"))
    found = evaluation.results["comparison"]
    assert (found["verdict"], found["mu_from"]) == ("pass", "section")
    assert found["temperature"]["rms_error_K"] < 0.5
    assert not evaluation.warnings


def test_another_run_gives_mu_and_a_run_cannot_predict_itself(tmp_path):
    for name, share in (("log.csv", 1.0), ("stronger.csv", 1.25)):
        log = chase_logs.log(interval=1.0)
        log["Friction force [lbf]"] *= share
        chase_logs.saved(log, tmp_path, name)
    (tmp_path / "setup.toml").write_text('procedure = "j661"\n[prediction]\nrun = "stronger.csv"')
    found = evaluate(tmp_path / "log.csv", setup=tmp_path / "setup.toml").results["comparison"]
    assert (found["mu_from"], found["verdict"]) == ("run", "fail")
    assert found["friction_force"]["bias_percent"] == pytest.approx(25, abs=3)
    itself = evaluate(tmp_path / "stronger.csv", setup=tmp_path / "setup.toml")
    assert "cannot predict itself" in itself.warnings[0]


def test_wear_that_cannot_be_compared_is_not_passed_over_in_silence(source_with):
    source = source_with(prediction={"wear_per_energy": "45 mm^3/MJ"})
    rows = Applications(**dict.fromkeys(("force", "torque", "mu", "duration"), np.ones(3)))
    reading = WearReading("Whole test", Duty(np.array([1e6])), thickness=1e-4)  # of no known area
    assert "no worn volume" in model_against_measurement(source, rows, wear=[reading]).warnings[0]
