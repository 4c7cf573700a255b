"""The true curves are written out here, and share no code with the fit."""

import numpy as np
import pytest

from analysis.friction_law import Points, fit_friction_law
from procedures.evaluation import evaluate
from procedures.studies.fade import FadeCycle, fade_and_recovery
from procedures.studies.temperature import mu_against_temperature
from sample_data import sample

TRUTH = {
    "level_mu": 0.42,
    "rise_percent_per_100_K": 4,
    "depth_percent": 40,
    "midpoint_degC": 280,
    "width_K": 22,
}


def true_mu(t):
    return 0.42 * (1 + 0.0004 * (t - 100)) * (1 - 0.4 / (1 + np.exp((280 - t) / 22)))


_FINE = np.linspace(80, 400, 32001)
TRUE_ONSET = _FINE[np.argmax(true_mu(_FINE) < 0.95 * np.maximum.accumulate(true_mu(_FINE)))]


def fitted(temperature, mu, **conditions):
    return mu_against_temperature(temperature, mu, **conditions).results["fade_curve"]


def noise(random, count, deviation, likeness=0.0):
    values = random.normal(0, deviation, count)
    for row in range(1, count):
        values[row] = likeness * values[row - 1] + np.sqrt(1 - likeness**2) * values[row]
    return values


def coverage(runs, count, likeness):
    """The share of the runs in which each 95 % interval held the truth."""
    random, temperature = np.random.default_rng(1), np.linspace(80, 400, count)
    held = {key: [] for key in (*TRUTH, "onset_degC", "band")}
    for _ in range(runs):
        found = fitted(temperature, true_mu(temperature) + noise(random, count, 0.006, likeness))
        for key, true in (TRUTH | {"onset_degC": TRUE_ONSET}).items():
            held[key].append(bool(found[key]) and found[key]["low"] <= true <= found[key]["high"])
        held["band"] += [at["low"] <= true_mu(at["temperature_degC"]) <= at["high"] for at in found["band"]]
    return {key: np.mean(values) for key, values in held.items()}


@pytest.mark.parametrize(("count", "likeness"), [(40, 0.0), (200, 0.7)])
def test_the_95_percent_intervals_hold_the_truth_about_that_often(count, likeness):
    held = coverage(80, count, likeness)
    assert 0.92 <= held["band"] <= 0.98
    assert min(held.values()) >= 0.87


def test_outliers_are_set_aside_and_do_not_bend_the_curve():
    random, temperature = np.random.default_rng(2), np.linspace(80, 400, 100)
    mu = true_mu(temperature) + noise(random, 100, 0.003)
    mu[5::10] += 0.15
    found = fitted(temperature, mu)
    assert (found["curve"], found["outliers"]) == ("fade", 10)
    assert found["onset_degC"]["value"] == pytest.approx(TRUE_ONSET, abs=4)
    assert {key: found[key]["value"] for key in TRUTH} == pytest.approx(TRUTH, rel=0.12)


def test_pressure_and_speed_are_told_from_temperature():
    random = np.random.default_rng(3)
    temperature, pressure, speed = random.uniform((80, 1e6, 20), (400, 8e6, 160), (50_000, 3)).T
    mu = true_mu(temperature) * (pressure / 3e6) ** -0.08 * (speed / 70) ** 0.03 + random.normal(
        0, 0.01, 50_000
    )
    found = fitted(temperature, mu, pressure=pressure, speed=speed)
    assert found["pressure_exponent"]["value"] == pytest.approx(-0.08, abs=0.004)
    assert found["speed_exponent"]["value"] == pytest.approx(0.03, abs=0.004)
    assert found["midpoint_degC"]["value"] == pytest.approx(280, abs=2)
    assert found == fitted(temperature, mu, pressure=pressure, speed=speed)


def test_conditions_that_moved_together_get_no_exponent():
    load = np.repeat([1.0, 2.0, 4.0], 10)
    found = fitted(
        np.full(30, 100.0),
        0.4 * load**-0.1 + noise(np.random.default_rng(0), 30, 0.002),
        pressure=load,
        speed=load,
    )
    assert (found["pressure_exponent"], found["speed_exponent"], found["fades"]) == (None, None, None)
    assert "effect of pressure cannot be told" in " ".join(found["remarks"])


@pytest.mark.parametrize(("slope", "curve"), [(0.0, "constant"), (2e-4, "line")])
def test_no_fade_is_found_where_there_is_none(slope, curve):
    random, temperature = np.random.default_rng(4), np.linspace(80, 350, 30)
    found = [fitted(temperature, 0.4 + slope * temperature + noise(random, 30, 0.01)) for _ in range(15)]
    assert sum(one["curve"] == curve for one in found) >= 13
    assert all(one["onset_degC"] is None and "no fade" in one["remarks"][0] for one in found)


def test_the_start_of_a_fade_gives_its_onset_but_not_its_depth():
    temperature = np.linspace(80, 262, 100)
    found = fitted(temperature, true_mu(temperature) + noise(np.random.default_rng(5), 100, 0.002))
    assert found["onset_degC"]["value"] == pytest.approx(TRUE_ONSET, abs=4)
    assert found["depth_percent"] is None
    assert "cannot fix the fade's full depth" in found["remarks"][0]


def test_a_step_between_two_points_is_no_fade_curve():
    found = fitted(np.linspace(93, 343, 10), np.r_[[0.45] * 5, [0.35] * 5])
    assert max(at["high"] - at["low"] for at in found["band"]) < 0.2


def test_the_band_ends_where_the_data_do():
    temperature = np.linspace(100, 300, 20)
    law = fit_friction_law(Points(temperature, true_mu(temperature), {}))
    assert np.isnan(law.band(np.array([99.0, 200.0, 301.0]))[0]).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("temperature", "mu"),
    [
        ([], []),
        ([100, 200], [0.4, 0.3]),
        ([np.nan] * 9, [0.4] * 9),
        (range(100, 190, 10), [0.0] * 9),
        (range(100, 190, 10), [0.4] * 9),
        ([100] * 5 + [300] * 5, [0.4] * 5 + [0.2] * 5),
        (range(100, 200, 10), [1e-9, 1e6] * 5),
        (range(100, 150, 10), [0.4, 0.4, np.inf, 0.1, 0.4]),
    ],
)
def test_awkward_points_cause_no_error(temperature, mu):
    assert not mu_against_temperature(np.array(temperature), np.array(mu)).warnings


def test_a_fit_that_breaks_down_never_costs_the_friction_code(monkeypatch):
    def breaks(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr("analysis.friction_law.solve", breaks)
    evaluation = evaluate(sample("j661_organic"))
    assert (evaluation.results["friction_code"], evaluation.conformance) == ("FF", "conforming")
    assert evaluation.results["fade_curve"] is None
    assert "could not be worked out" in evaluation.warnings[0]


def test_fade_and_recovery_by_hand():
    first = FadeCycle("Fade 1", [100, 200, 300], [0.40, 0.40, 0.20], [300, 200, 100], [0.20, 0.30, 0.35])
    second = FadeCycle("Fade 2", [100, 200, 400], [0.40, 0.40, 0.20])
    one, two = fade_and_recovery([first, second]).results["fade_cycles"]
    assert (one["depth_percent"], one["rate_per_100_K"], one["recovered_percent"]) == pytest.approx(
        (50, 0.2, 75)
    )
    assert one["hysteresis_mu"] == pytest.approx((0.075 + 0.05) / 2, abs=5e-4)
    assert (two["compared_at_degC"], two["mu_above_first_fade"]) == pytest.approx((300, 0.1))
    assert two["recovered_percent"] is two["hysteresis_mu"] is None
