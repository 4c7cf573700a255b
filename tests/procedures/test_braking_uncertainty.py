"""The budgets of brakes and clutches against Monte Carlo, with each brake's equation written out here."""

import math

import numpy as np
import pandas as pd
import pytest

from procedures.evaluation import evaluate
from tests import clutch_logs, dyno_logs
from tests.chase_logs import saved
from tests.commands import call
from tests.sheets import written

RADIUS, AREA, THRESHOLD, WRAP = 0.125, 0.002, 1e5, math.radians(270)
MACHINE = """
inertia = "60 kg*m^2"
actuator = { piston_area = "1000 mm^2", pistons = 2, threshold_pressure = "1 bar" }
"""
TABLE = """
[uncertainty]
torque = "0.5 % + 4 Nm"
pressure = "0.2 % + 0.1 bar"
radius = "1 mm"
piston_area = "6 mm^2"
threshold_pressure = "0.1 bar"
"""
CALIPER = 'brake = { type = "caliper", effective_radius = "125 mm", faces = 2 }'
BAND = 'brake = { type = "band", drum_radius = "125 mm", width = "50 mm", angle = "270 deg" }'
# Torque over force and radius from mu, and back.
LAWS = {
    CALIPER: (lambda mu: 2 * mu, lambda ratio: ratio / 2),
    BAND: (lambda mu: 1 - np.exp(-mu * WRAP), lambda ratio: -np.log(1 - ratio) / WRAP),
}


def torque_at(brake, mu, pressure):
    return LAWS[brake][0](mu) * (pressure - THRESHOLD) * AREA * RADIUS


def stops(brake, pressures, mus):
    parts = []
    for pressure, mu in zip(pressures, mus, strict=True):
        on = np.r_[np.zeros(100), np.ones(300), np.zeros(100)]
        torque = on * torque_at(brake, mu, pressure)
        speed = 100 - np.cumsum(torque) / 60 * 0.01
        parts.append(
            pd.DataFrame({"Speed [rad/s]": speed, "Pressure [Pa]": on * pressure, "Torque [Nm]": torque})
        )
    table = pd.concat(parts, ignore_index=True)
    return table.assign(**{"Time [s]": 0.01 * np.arange(len(table))})


def evaluated(folder, brake, table, procedure="stops", uncertainty=TABLE):
    return evaluate(
        saved(table, folder), procedure, written(folder / "setup.toml", brake + MACHINE + uncertainty)
    )


def drawn_mu(brake, mu, pressure):
    """The same draw of each error for every stop, as one instrument reads them all."""
    errors = np.random.default_rng(0).standard_normal((5, 200_000)) / 2
    torque = torque_at(brake, mu, pressure)
    torque = torque + (0.005 * torque + 4) * errors[0]
    working = pressure + (0.002 * pressure + 1e4) * errors[1] - (THRESHOLD + 1e4 * errors[2])
    return LAWS[brake][1](torque / (working * (AREA + 12e-6 * errors[3]) * (RADIUS + 0.001 * errors[4])))


@pytest.mark.parametrize("brake", [CALIPER, BAND], ids=["caliper", "band"])
def test_stops_agree_with_monte_carlo(tmp_path, brake):
    pressures = [15e5, 30e5, 60e5]
    uncertainty = evaluated(tmp_path, brake, stops(brake, pressures, [0.3] * 3)).uncertainty
    drawn = [drawn_mu(brake, 0.3, pressure) for pressure in pressures]
    assert uncertainty.rows["stops.mean_mu"] == pytest.approx([2 * mu.std() for mu in drawn], rel=0.015)
    assert uncertainty.budgets["mean_mu"].standard == pytest.approx(np.mean(drawn, axis=0).std(), rel=0.015)
    assert "instruments alone" in uncertainty.scatter


def test_engagements_agree_with_monte_carlo(tmp_path):
    table = stops(CALIPER, [100e5] * 2, [0.4] * 2)
    table["Speed [rad/s]"] = np.tile(np.r_[np.full(100, 99.0), np.linspace(99, 0, 300), np.zeros(100)], 2)
    uncertainty = evaluated(tmp_path, CALIPER, table, "j286").uncertainty
    expected = 2 * drawn_mu(CALIPER, 0.4, 100e5).std()
    assert uncertainty.budgets["mean_midpoint_mu"].expanded == pytest.approx(expected, rel=0.015)


def test_repeats_show_their_scatter_and_only_that_is_averaged_down(tmp_path):
    mus = np.linspace(0.45, 0.30, 36) + np.random.default_rng(1).normal(0, 0.004, 36)
    budgets = evaluated(tmp_path, CALIPER, stops(CALIPER, [30e5] * 36, mus)).uncertainty.budgets
    mean, lowest = ({term.name: term.effect for term in budgets[key].terms} for key in ("mean_mu", "min_mu"))
    assert lowest["scatter"] == pytest.approx(0.004, rel=0.3)
    assert mean["scatter"] == pytest.approx(lowest["scatter"] / 6)
    assert abs(mean["radius"]) == pytest.approx(mus.mean() * 0.0005 / RADIUS, rel=1e-3)


def test_a_missing_input_or_an_unmeasured_torque_gives_no_budget(tmp_path):
    table = stops(CALIPER, [30e5], [0.4])
    partial = evaluated(
        tmp_path, CALIPER, table, uncertainty='[uncertainty]\ntorque = "1 %"\npressure = "1 %"'
    )
    assert partial.uncertainty.reason.endswith("for radius, piston_area")
    derived = evaluated(tmp_path, CALIPER, table.drop(columns="Torque [Nm]"))
    assert derived.uncertainty.reason == "the torque was not measured"


def test_each_stop_has_its_own_guard_band(tmp_path):
    source = saved(stops(CALIPER, [10e5, 60e5], [0.4, 0.4]), tmp_path)
    text = 'name = "S"\nprocedure = "stops"\ndecision_rule = "guard_banded"\n'
    spec = written(tmp_path / "spec.toml", text + 'limits = [{ result = "stops.mean_mu", min = 0.39 }]')
    setup = written(tmp_path / "setup.toml", CALIPER + MACHINE + TABLE)
    done = call("analyze", source, "--setup", setup, "--spec", spec, "--json")
    line = done.json["specification"]["lines"][1]
    assert (done.status, line["values"], line["failed"]) == (1, 2, 1)


# The budgets find force, speed and section by the keys of each procedure's results. These hold those keys.
def test_each_table_of_a_clutch_has_its_uncertainty(tmp_path):
    stops = [
        clutch_logs.Stop(rpm, dynamic=mu, static=mu) for rpm, mu in [(1500, 0.15)] * 4 + [(3000, 0.1)] * 4
    ]
    slip = clutch_logs.stepped_slip([100], lambda speed: 0.12 + 0 * speed)
    pieces = [*(stop.rows() for stop in stops), clutch_logs.breakaway(), slip]
    log, setup = clutch_logs.write_log(tmp_path, clutch_logs.joined(pieces, every=30), more=TABLE)
    uncertainty = evaluate(log, None, setup).uncertainty
    keys = "engagements.midpoint_mu", "breakaways.breakaway_mu", "slips.mean_mu", "levels.midpoint_mu"
    assert all((uncertainty.rows[key] > 0).all() for key in keys)
    terms = {term.name: term.effect for term in uncertainty.budgets["mean_midpoint_mu"].terms}
    assert terms["scatter"] < 1e-4  # the step from one speed to the other is none


@pytest.mark.parametrize(("procedure", "table"), [("r90", "applications"), ("j2522", "stops")])
def test_each_application_of_a_standard_has_its_uncertainty(tmp_path, procedure, table):
    log = dyno_logs.Log(rate=20)
    for label, mu in ("Green", 0.3), ("Burnish", 0.45):
        log.label = label
        for _ in range(5):
            if procedure == "r90":
                log.idle(10, 69, 50).drag(5, 25, mu)
            else:
                log.stop(80, 30, 30, mu, 100, pause=6)
    evaluation = evaluate(*dyno_logs.write(tmp_path, log.idle(4).table(0.001, True), procedure, extra=TABLE))
    found = evaluation.uncertainty.rows[f"{table}.mean_mu"]
    assert len(found) == 10 and (found > 0).all()
    if procedure == "j2522":
        assert found.max() < 0.01  # the step from one section to the next is no scatter
