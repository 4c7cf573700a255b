"""Other machines' logs of a wet clutch, against answers worked out from their equations of motion."""

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.evaluation import evaluate
from tests.clutch_logs import AREA, RPM, US, Stop, breakaway, joined, spin_up, stepped_slip, write_log

STOPS = [Stop(), Stop(3600, 700e3, 0.14, 0.11, 0.05), Stop(1200, 150e3, 0.11, 0.16, 0.01)]
TOLERANCES = {"midpoint_mu": 0.001, "endpoint_mu": 0.002, "stop_time_s": 0.01}


def evaluated(folder, rows, procedure=None, **options):
    log, setup = write_log(folder, rows, **options)
    return evaluate(log, procedure, setup)


def with_gaps(stops=STOPS, rate=1000, **options):
    return joined([stop.rows(rate, **options) for stop in stops], every=30)


def assert_answers(found, stops=STOPS, slack=1.0):
    assert len(found) == len(stops)
    for row, stop in zip(found, stops, strict=True):
        answers = stop.answers()
        assert row["energy_J"] == pytest.approx(answers["energy_J"], rel=0.005 * slack)
        for key, tolerance in TOLERANCES.items():
            assert row[key] == pytest.approx(answers[key], abs=tolerance * slack), key


def topics(evaluation):
    return [deviation.topic for deviation in evaluation.deviations]


def said(evaluation):
    return " ".join(map(text_of, evaluation.warnings))


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        pytest.param(with_gaps, {}, id="gaps"),
        pytest.param(with_gaps, {"noise": 0}, id="no noise"),
        pytest.param(with_gaps, {"units": US}, id="US units"),
        pytest.param(lambda: with_gaps(rate=5000), {"noise": 2}, id="5 kS/s"),
        pytest.param(lambda: with_gaps(before=0, after=0), {}, id="no margins"),
        pytest.param(lambda: with_gaps(after=1.5), {}, id="pressure held"),
        pytest.param(lambda: joined([stop.rows() for stop in STOPS]), {}, id="butted together"),
        pytest.param(lambda: joined([stop.rows(before=0.005) for stop in STOPS]), {}, id="butted closely"),
        pytest.param(lambda: with_gaps() * [[1], [-1], [-1], [1]], {}, id="turning backwards"),
        pytest.param(
            lambda: joined([part for stop in STOPS for part in (spin_up(stop.rpm), stop.rows())]),
            {},
            id="unbroken",
        ),
    ],
)
def test_engagements_are_read_from_any_shape_of_log(tmp_path, rows, options):
    evaluation = evaluated(tmp_path, rows(), **options)
    assert_answers(evaluation.results["engagements"])
    assert evaluation.conformance == "conforming"
    assert evaluation.results["breakaways"] == evaluation.results["slips"] == []


def test_a_sharp_rise_of_mu_is_followed_up_to_lock_up(tmp_path):
    stops = [Stop(rpm, 900e3, 0.12, 0.16, turn_rpm=100) for rpm in (3000, 3003, 3006)]
    assert_answers(evaluated(tmp_path, with_gaps(stops)).results["engagements"], stops)


def test_a_steep_last_peak_is_not_taken_for_a_spike(tmp_path):
    stops = [Stop(rpm, 1800e3, 0.12, 0.16, turn_rpm=150) for rpm in (3600, 3607, 3614)]
    assert_answers(evaluated(tmp_path, with_gaps(stops)).results["engagements"], stops)


def test_heavy_noise_does_not_lift_the_endpoint(tmp_path):
    stops = [Stop(static=0.13)] * 8
    found = evaluated(tmp_path, with_gaps(stops), noise=5).results["engagements"]
    assert_answers(found, stops, slack=2)
    assert np.mean([row["endpoint_mu"] for row in found]) == pytest.approx(0.13, abs=0.0015)


@pytest.mark.parametrize("rate", [100, 500])
def test_a_slow_log_is_read_and_deviates(tmp_path, rate):
    evaluation = evaluated(tmp_path, with_gaps(rate=rate), noise=0.3)
    assert_answers(evaluation.results["engagements"], slack=1 if rate > 200 else 3)
    assert topics(evaluation) == ["sampling rate"]
    assert evaluation.deviations[0].measured.value == pytest.approx(rate)


def test_the_other_figures(tmp_path):
    stop = Stop(static=0.13, lag=0.001)
    row = evaluated(tmp_path, joined([stop.rows()]), noise=0).results["engagements"][0]
    torque = 0.13 * 450e3 * 0.012 * 0.08 * 4
    assert row["initial_mu"] == pytest.approx(0.13, rel=1e-3)
    assert row["peak_torque_Nm"] == pytest.approx(torque, rel=1e-3)
    assert row["peak_power_per_area_W_per_m2"] == pytest.approx(torque * 3000 * RPM / AREA, rel=0.025)
    assert row["energy_per_area_J_per_m2"] == pytest.approx(stop.answers()["energy_J"] / AREA, rel=0.003)
    assert (row["start_s"], row["end_s"]) == pytest.approx((0.2, 0.2 + 0.5 * 3000 * RPM / torque), abs=0.003)


def test_mu_that_rises_towards_lock_up_has_a_negative_slope(tmp_path):
    found = evaluated(tmp_path, with_gaps()).results["engagements"]
    assert [row["mu_slope_s_per_m"] < 0 for row in found] == [True, False, True]
    assert [row["endpoint_to_midpoint"] > 1 for row in found] == [True, False, True]


def test_spikes_and_dropouts_do_not_split_or_end_an_engagement(tmp_path):
    rows = with_gaps()
    rows[1, 400], rows[1, 450], rows[3, 500], rows[3, 60] = 0, 900, 0, 9e6
    assert_answers(evaluated(tmp_path, rows).results["engagements"], slack=1.5)


@pytest.mark.parametrize(
    "dip", [slice(0, 600), slice(1700, 1800)], ids=["before the pump starts", "at speed"]
)
def test_an_idle_pressure_that_once_dips_to_zero_does_not_merge_the_engagements(tmp_path, dip):
    stops = [Stop()] * 3
    rows = joined([piece for stop in stops for piece in (spin_up(stop.rpm), stop.rows())])
    rows[3] = np.maximum(rows[3], 60e3)
    rows[3, dip] = 0
    assert_answers(evaluated(tmp_path, rows).results["engagements"], stops)


def test_a_spike_is_warned_of_and_is_no_peak(tmp_path):
    rows = with_gaps()
    near_lock_up = np.flatnonzero((rows[1] > 0) & (rows[1] < 100 * RPM))[0]
    rows[2, near_lock_up], rows[2, 300], rows[1, 350] = 2000, 5000, 2000
    evaluation = evaluated(tmp_path, rows)
    assert_answers(evaluation.results["engagements"])
    assert "The torque signal has 2 spikes" in said(evaluation)


def test_a_torque_offset_is_warned_of(tmp_path):
    rows = with_gaps([Stop()])
    rows[2] += 8
    assert "With the clutch open, the torque reads 8" in said(evaluated(tmp_path, rows, noise=0))


def test_ripple_is_warned_of_and_not_magnified(tmp_path):
    rows = [Stop().rows() for _ in range(6)]
    for phase, one in enumerate(rows):
        one[2] *= 1 + 0.03 * np.sin(2 * np.pi * 70 * one[0] + phase)
    evaluation = evaluated(tmp_path, joined(rows, every=30), noise=0)
    assert max(row["endpoint_mu"] for row in evaluation.results["engagements"]) < 0.15 * 1.035
    assert "ripples by about ±2.9 %" in said(evaluation)
    assert "ripples" not in said(evaluated(tmp_path, with_gaps(), noise=5))


@pytest.mark.parametrize(("without", "topic"), [("Temperature", "fluid temperature"), ("brake", "lining")])
def test_a_schedule_s_condition_that_the_log_cannot_show_is_not_met(tmp_path, without, topic):
    evaluation = evaluated(tmp_path, with_gaps(), "m348", without=[without])
    assert f"could not check: {topic}" in said(evaluation)
    assert not evaluation.findings.audited


def test_an_empty_cell_is_counted(tmp_path):
    rows = with_gaps()
    rows[2, 300:303] = np.nan
    evaluation = evaluated(tmp_path, rows)
    assert_answers(evaluation.results["engagements"])
    assert evaluation.findings.data.rows_left_out == {"no value for torque": 3}


@pytest.mark.parametrize("missing", ["brake", "actuator", "Pressure"])
def test_mu_is_null_without_what_it_needs(tmp_path, missing):
    evaluation = evaluated(tmp_path, with_gaps(), without=[missing])
    assert "Mu is not known" in said(evaluation)
    for row, stop in zip(evaluation.results["engagements"], STOPS, strict=True):
        assert row["midpoint_mu"] is row["endpoint_mu"] is row["endpoint_to_midpoint"] is None
        assert row["stop_time_s"] == pytest.approx(stop.answers()["stop_time_s"], abs=0.01)
        assert row["energy_J"] == pytest.approx(stop.answers()["energy_J"], rel=0.005)


def test_without_inertia_the_energy_is_measured_and_not_checked(tmp_path):
    evaluation = evaluated(tmp_path, with_gaps(), without=["inertia"])
    assert_answers(evaluation.results["engagements"])
    assert evaluation.results["engagements"][0]["flywheel_energy_J"] is None
    assert "no inertia" in said(evaluation)


def test_a_pressure_that_was_not_logged_can_be_a_constant(tmp_path):
    stops = [Stop(), Stop(2000)]
    options = {"without": ["Pressure"], "more": '[constants]\npressure = "450 kPa"'}
    assert_answers(evaluated(tmp_path, with_gaps(stops), **options).results["engagements"], stops)


def test_a_pressure_in_the_wrong_unit_is_warned_of(tmp_path):
    assert "Check the units" in said(evaluated(tmp_path, with_gaps() * [[1], [1], [1], [10]]))


def test_a_torque_that_reads_low_fails_the_energy_check(tmp_path):
    evaluation = evaluated(tmp_path, with_gaps() * [[1], [1], [0.9], [1]])
    assert topics(evaluation) == ["energy"]
    assert "3 of 3 engagements" in text_of(evaluation.deviations[0].message)


def test_a_log_that_starts_and_ends_in_an_engagement_guesses_nothing(tmp_path):
    evaluation = evaluated(tmp_path, with_gaps()[:, 400:-500])
    first, whole, last = evaluation.results["engagements"]
    assert first["midpoint_mu"] is first["stop_time_s"] is first["energy_J"] is None
    assert last["endpoint_mu"] is last["stop_time_s"] is last["energy_J"] is None
    assert first["endpoint_mu"] == pytest.approx(0.15, abs=0.002)
    assert_answers([whole], STOPS[1:2])
    assert evaluation.conformance == "incomplete"


@pytest.mark.parametrize("released", [True, False])
def test_a_breakaway_after_an_engagement(tmp_path, released):
    results = evaluated(tmp_path, joined([Stop().rows(), breakaway(applied=not released)])).results
    assert_answers(results["engagements"], STOPS[:1])
    (found,) = results["breakaways"]
    assert found["peak_mu"] == pytest.approx(0.17, abs=0.002)
    assert found["breakaway_mu"] == pytest.approx(0.155, abs=0.001)  # halfway down from the peak
    assert found["speed_rpm"] == pytest.approx(4.37, abs=0.1)
    assert results["levels"][0]["breakaway_mu"] == found["breakaway_mu"]


@pytest.mark.parametrize("rpms", [[10, 50, 100, 200], [200, 100, 50, 10]])
def test_stepped_slip_gives_the_slope_of_mu(tmp_path, rpms):
    results = evaluated(tmp_path, stepped_slip(rpms, lambda speed: 0.14 - 0.01 * speed), noise=0.3).results
    assert (results["engagements"], results["judder"], results["wear"]) == ([], None, None)
    assert [s["speed_rpm"] for s in results["slips"] if s["end_s"] - s["start_s"] > 2] == pytest.approx(
        rpms, rel=0.02
    )
    assert results["slip_curves"][0]["mu_slope_s_per_m"] == pytest.approx(-0.01, rel=0.02)


def test_j2490_without_its_table_finds_the_levels(tmp_path):
    pieces = [part for stop in STOPS[:2] for part in (*[stop.rows()] * 3, breakaway(pressure=stop.pressure))]
    levels = evaluated(tmp_path, joined(pieces, every=20), "j2490").results["levels"]
    assert [(level["first_engagement"], level["engagements"]) for level in levels] == [(1, 3), (4, 3)]
    assert [level["midpoint_mu"] for level in levels] == pytest.approx([0.13, 0.14], abs=0.001)


def test_a_log_is_held_against_m348(tmp_path):
    evaluation = evaluated(tmp_path, joined([Stop().rows()] * 3, every=25), "m348", fluid=120)
    assert set(topics(evaluation)) == {
        "count",
        "lining pressure",
        "speed",
        "fluid temperature",
        "cycle time",
        "inertia",
    }
    assert evaluation.conformance == "incomplete"


def test_a_log_in_which_nothing_happens_is_refused(tmp_path):
    with pytest.raises(InputError, match="no engagement, breakaway or continuous slip"):
        evaluated(tmp_path, spin_up(3000, pressure=0) * [[1], [1], [0], [1]])


def test_a_log_without_torque_is_refused(tmp_path):
    with pytest.raises(InputError, match="no column for torque"):
        evaluated(tmp_path, with_gaps(), without=["Torque"])


def test_the_fall_of_torque_after_lock_up_does_not_lower_a_steep_endpoint(tmp_path):
    stop = Stop(3000, 150e3, 0.12, 0.16, turn_rpm=50)
    rows = stop.rows(2000)
    since = rows[0] - stop.answers()["stop_time_s"]
    unwinding = stop.torque(rows[0], 0.0) * np.exp(-np.maximum(since, 0) / 0.02)
    rows[2] = np.where(since < 0, rows[2], unwinding)
    assert_answers(evaluated(tmp_path, joined([rows]), noise=0.1).results["engagements"], [stop])


def test_a_pressure_that_swings_below_zero_does_not_hide_the_engagements(tmp_path):
    pieces = [piece for stop in STOPS for piece in (spin_up(stop.rpm), stop.rows())]
    for between in pieces[::2]:
        between[3, 200:260] = -50e3
    assert_answers(evaluated(tmp_path, joined(pieces)).results["engagements"])
