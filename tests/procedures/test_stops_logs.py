"""`stops` on other machines' logs, against answers in closed form."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from labstore.errors import InputError
from labstore.exhibits import Chart, Table, text_of
from procedures.dyno.readings import developed_deceleration
from procedures.evaluation import evaluate
from tests.commands import call
from tests.dyno_logs import (
    COOLING_TIME,
    HEAT_CAPACITY,
    INERTIA,
    PISTON,
    ROLLING_RADIUS,
    Log,
    disc_torque,
    shaft,
    write,
)

STOPS = [(100, 0, 30, 0.41), (80, 30, 10, 0.45), (160, 130, 80, 0.33), (60, 0, 50, 0.38)]


def series(**rates):
    log = Log(**rates)
    for initial, final, bar, mu in STOPS:
        log.stop(initial, final, bar, mu, hold=3.0)
    return log.idle(200)


def energy(initial, final, *_):
    return INERTIA * (shaft(initial) ** 2 - shaft(final) ** 2) / 2


def figures(evaluation, key):
    return [stop[key] for stop in evaluation.results["stops"]]


def notes(evaluation):
    return " ".join(map(text_of, evaluation.warnings))


@pytest.mark.parametrize(
    ("rate", "idle_rate", "noise"), [(500, 1, 0.0), (100, 100, 0.01), (50, 2, 0.003), (10, 10, 0.003)]
)
def test_each_figure_at_any_rate(tmp_path, rate, idle_rate, noise):
    log = series(rate=rate, idle_rate=idle_rate)
    evaluation = evaluate(*write(tmp_path, log.table(noise)))
    assert evaluation.conformance == "unchecked"
    assert figures(evaluation, "start_s") == pytest.approx(log.starts, abs=0.05 + 1 / rate)
    for key in ("mean_mu", "distance_mean_mu"):
        assert figures(evaluation, key) == pytest.approx([stop[3] for stop in STOPS], abs=0.002)
    assert figures(evaluation, "energy_J") == pytest.approx([energy(*stop) for stop in STOPS], rel=0.015)
    slowing = [disc_torque(mu, bar) / INERTIA * ROLLING_RADIUS for *_, bar, mu in STOPS]
    assert figures(evaluation, "mfdd_m_per_s2") == pytest.approx(slowing, rel=0.04)
    assert figures(evaluation, "final_vehicle_speed_m_per_s") == pytest.approx(
        [s[1] / 3.6 for s in STOPS], abs=0.3
    )
    first = evaluation.results["stops"][0]
    assert first["duration_s"] == pytest.approx(100 / 3.6 / slowing[0], abs=0.2)  # not the hold at rest
    assert first["vehicle_distance_m"] == pytest.approx((100 / 3.6) ** 2 / 2 / slowing[0], rel=0.02)
    rise = first["final_temperature_degC"] - first["initial_temperature_degC"]
    assert rise == pytest.approx(energy(*STOPS[0]) / HEAT_CAPACITY, abs=2.5)
    assert evaluation.results["cooling_time_constant_s"] == pytest.approx(COOLING_TIME, rel=0.02)
    assert evaluation.results["measured_inertia_kgm2"] == pytest.approx(INERTIA, rel=0.02)


@pytest.mark.parametrize("phase", [0, 15, 35])
def test_energy_holds_at_one_sample_a_second(tmp_path, phase):
    stops = [(100, 0, 30, 0.41), (80, 30, 10, 0.45)]
    table = Log(rate=50, idle_rate=50).stop(*stops[0]).stop(*stops[1]).idle(5).table()
    evaluation = evaluate(*write(tmp_path, table[phase::50]))
    assert figures(evaluation, "energy_J") == pytest.approx([energy(*stop) for stop in stops], rel=0.01)


def test_a_drive_that_sags_under_load_still_gives_its_energy(tmp_path):
    table = Log(rate=5).idle(5, 70.0).drag(5, 20).idle(5).table()
    loaded = table["Pressure [bar]"] > 0
    table.loc[loaded, "Speed [rpm]"] *= np.linspace(1, 0.92, loaded.sum())
    [stop] = evaluate(*write(tmp_path, table)).results["stops"]
    assert stop["energy_J"] == pytest.approx(disc_torque(0.4, 20) * 70 * 0.96 * 5, rel=0.02)


def test_mu_by_time_and_by_distance_differ_where_mu_changes(tmp_path):
    table = Log(rate=200).stop(100, 0, 30, 0.4).idle(5).table()
    share = table["Speed [rpm]"] / table["Speed [rpm]"].max()
    table["Pressure [bar]"] *= 0.4 / (0.5 - 0.2 * share)  # the same torque, from a mu that rises as it slows
    [stop] = evaluate(*write(tmp_path, table)).results["stops"]
    # The speed falls evenly from 0.995 to 0.05 of the initial one, within the window.
    assert stop["mean_mu"] == pytest.approx(0.5 - 0.2 * (0.995 + 0.05) / 2, abs=0.001)
    assert stop["distance_mean_mu"] == pytest.approx(
        0.5 - 0.2 * 2 / 3 * (0.995**3 - 0.05**3) / (0.995**2 - 0.05**2), abs=0.001
    )
    assert (stop["min_mu"], stop["max_mu"]) == pytest.approx((0.303, 0.489), abs=0.002)


def test_mfdd_where_the_deceleration_is_not_steady():
    time = np.linspace(0, 12, 2000)
    # With v = 30 exp(-t / 4), the distance from 24 m/s down to 3 m/s is 4 s times their difference.
    assert developed_deceleration(time, 30 * np.exp(-time / 4)) == pytest.approx((24**2 - 9) / 168, rel=1e-4)


def test_a_drum_s_mu_comes_through_its_nonlinear_model(tmp_path):
    drum, pivot, arm, angles = 0.15, 0.12, 0.22, (math.radians(10), math.radians(120))

    def torque(mu, bar):
        pressing = pivot * quad(lambda a: math.sin(a) ** 2, *angles)[0]
        rubbing = mu * quad(lambda a: math.sin(a) * (drum - pivot * math.cos(a)), *angles)[0]
        shoes = sum(1 / (pressing + sign * rubbing) for sign in (-1, 1))
        return mu * drum * quad(math.sin, *angles)[0] * bar * 1e5 * PISTON * arm * shoes

    log = Log()
    for mu in (0.25, 0.5):
        log.stop(100, 20, 8, torque=torque(mu, 8))
    brake = (
        '[brake]\ntype = "twin_shoe"\ndrum_radius = "150 mm"\npivot_radius = "120 mm"\nwidth = "50 mm"\n'
        'start_angle = "10 deg"\nend_angle = "120 deg"\nforce_arm = "220 mm"'
    )
    evaluation = evaluate(*write(tmp_path, log.idle(4).table(), brake=brake))
    assert figures(evaluation, "mean_mu") == pytest.approx([0.25, 0.5], abs=1e-4)


def test_other_units_signs_and_a_slow_thermocouple(tmp_path):
    table = series().table()
    table["Vehicle speed [km/h]"] = table.pop("Speed [rpm]") * math.pi / 30 * ROLLING_RADIUS * 3.6
    table["Torque [lbf-ft]"] = -table.pop("Torque [Nm]") / 1.3558179
    table["Pressure [psi]"] = table.pop("Pressure [bar]") * 14.503774
    slow = np.r_[True, np.diff(table["Time [s]"] // 1) > 0]
    table["Disc temperature [degF]"] = (table.pop("Disc temperature [degC]") * 1.8 + 32).where(slow)
    evaluation = evaluate(*write(tmp_path, table))
    assert figures(evaluation, "mean_mu") == pytest.approx([stop[3] for stop in STOPS], abs=1e-4)
    assert figures(evaluation, "initial_vehicle_speed_m_per_s") == pytest.approx(
        [s[0] / 3.6 for s in STOPS], rel=0.002
    )
    assert figures(evaluation, "initial_temperature_degC")[0] == pytest.approx(93.9, abs=1.5)


@pytest.mark.parametrize(
    ("dropped", "without", "has_mu", "has_energy"),
    [
        (["Pressure [bar]"], [], False, True),
        (["Torque [Nm]"], [], True, True),
        (["Torque [Nm]"], ["inertia"], False, False),
        (["Torque [Nm]", "Pressure [bar]"], [], False, True),
        ([], ["brake", "inertia", "rolling_radius"], False, True),
        (["Disc temperature [degC]"], ["actuator"], False, True),
    ],
)
def test_what_the_log_cannot_tell_is_null(tmp_path, dropped, without, has_mu, has_energy):
    log = series()
    path, _, setup = write(tmp_path, log.table(0.001).drop(columns=dropped), without=without)
    evaluation, nothing = evaluate(path, None, setup), [None] * len(STOPS)
    assert figures(evaluation, "start_s") == pytest.approx(log.starts, abs=0.15)
    mu = pytest.approx([stop[3] for stop in STOPS], abs=0.003)
    assert figures(evaluation, "mean_mu") == (mu if has_mu else nothing)
    assert ("Mu is not known" in notes(evaluation)) != has_mu
    energies = pytest.approx([energy(*stop) for stop in STOPS], rel=0.05)
    assert figures(evaluation, "energy_J") == (energies if has_energy else nothing)
    assert (figures(evaluation, "mfdd_m_per_s2") == nothing) == ("rolling_radius" in without)
    assert call("report", path, "--setup", setup, "--out", tmp_path / "report.pdf").status == 0


def test_a_pressure_that_was_not_logged_may_be_a_constant(tmp_path):
    table = Log().stop(100, 5, 30, 0.37).stop(100, 5, 30, 0.35).idle(4).table().drop(columns="Pressure [bar]")
    evaluation = evaluate(*write(tmp_path, table, extra='[constants]\npressure = "30 bar"'))
    assert figures(evaluation, "mean_mu") == pytest.approx([0.37, 0.35], abs=0.001)


def test_a_log_that_is_written_only_under_load(tmp_path):
    table = series().table()
    evaluation = evaluate(*write(tmp_path, table[table["Pressure [bar]"] > 9]))
    assert figures(evaluation, "mean_mu") == pytest.approx([stop[3] for stop in STOPS], abs=0.001)
    assert evaluation.results["cooling_time_constant_s"] is None


def test_the_ambient_temperature_is_fitted_where_it_was_not_logged(tmp_path):
    table = series().table(0.002).drop(columns="Ambient temperature [degC]")
    results = evaluate(*write(tmp_path, table)).results
    assert results["cooling_time_constant_s"] == pytest.approx(COOLING_TIME, rel=0.03)


@pytest.mark.parametrize(("start", "found"), [(400, COOLING_TIME), (40, None)])
def test_a_short_cooling_tail_assumes_the_room_only_for_a_hot_brake(tmp_path, start, found):
    table = Log().stop(100, 5, 30, start=start).idle(35).table(0.005)
    evaluation = evaluate(*write(tmp_path, table.drop(columns="Ambient temperature [degC]")))
    assert evaluation.results["cooling_time_constant_s"] == (found and pytest.approx(found, rel=0.02))
    assert ("assumes air at 23 °C" in notes(evaluation)) == bool(found)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_torque_s_zero_is_subtracted_where_the_shaft_was_at_rest(tmp_path, sign):
    table = series().table(0.002)
    table["Torque [Nm]"] = sign * table["Torque [Nm]"] + 20
    evaluation = evaluate(*write(tmp_path, table))
    assert figures(evaluation, "mean_mu") == pytest.approx([stop[3] for stop in STOPS], abs=0.001)
    assert ("That was subtracted" in notes(evaluation), "not subtracted" in notes(evaluation)) == (
        True,
        False,
    )


def test_the_drag_of_the_pads_is_not_taken_for_a_zero(tmp_path):
    table = series().table(0.002)
    table.loc[(table["Pressure [bar]"] < 0.5) & (table["Speed [rpm]"] > 5), "Torque [Nm]"] += 20
    evaluation = evaluate(*write(tmp_path, table))
    assert figures(evaluation, "mean_mu") == pytest.approx([stop[3] for stop in STOPS], abs=0.001)


def test_spikes_change_no_figure_and_are_warned_of(tmp_path):
    table = series().table(0.002)
    table.loc[[100, 200], "Torque [Nm]"] = 9000
    table.loc[[10, 150], "Speed [rpm]"] = 5000
    table.loc[12, "Pressure [bar]"] = 300
    evaluation = evaluate(*write(tmp_path, table))
    assert figures(evaluation, "mean_mu") == pytest.approx([stop[3] for stop in STOPS], abs=0.001)
    assert figures(evaluation, "energy_J") == pytest.approx([energy(*stop) for stop in STOPS], rel=0.01)
    assert "spike" in notes(evaluation)


def test_a_wrong_inertia_an_offset_and_a_drag_are_warned_of(tmp_path):
    log = Log().stop(100, 5, 30).idle(20, shaft(80)).drag(6, 20, droop=0.05).stop(100, 5, 30).idle(9)
    table = log.table(0.001)
    table["Pressure [bar]"] += 1.0
    evaluation = evaluate(*write(tmp_path, table, inertia='inertia = "70 kg*m^2"'))
    assert len(evaluation.results["stops"]) == 2
    assert [other["kind"] for other in evaluation.results["other_applications"]] == ["drag"]
    for words in ("off the stated 70", "was not subtracted", "not counted as a stop"):
        assert words in notes(evaluation)


def test_a_log_with_no_application_is_refused(tmp_path):
    with pytest.raises(InputError, match="never applied"):
        evaluate(*write(tmp_path, Log(idle_rate=20).idle(60, 50.0).table(0.003)))


def test_tables_and_charts_stay_bounded(tmp_path):
    log = Log(rate=10, idle_rate=1)
    for _ in range(900):
        log.stop(80, 60, 30, start=100, pause=6)
    evaluation = evaluate(*write(tmp_path, log.idle(4).table(0.001)))
    assert len(evaluation.results["stops"]) == 900
    exhibits = [exhibit for chapter in evaluation.findings.chapters for exhibit in chapter.exhibits]
    assert max(len(table.rows) for table in exhibits if isinstance(table, Table)) <= 200
    assert max(len(s.x) for chart in exhibits if isinstance(chart, Chart) for s in chart.series) <= 2500


def test_the_real_bench_log_is_warned_of(cases):
    folder = cases / "public" / "brake_bench"
    evaluation = evaluate(folder / "four_stops.txt", None, folder / "setup.toml")
    assert figures(evaluation, "start_s") == pytest.approx([9.6, 20.6, 29.2, 43.2], abs=0.4)
    assert figures(evaluation, "end_s")[-1] < 52  # the pressure stays on at rest
    assert "spike" in notes(evaluation)
    assert "clipping" in notes(evaluation)
