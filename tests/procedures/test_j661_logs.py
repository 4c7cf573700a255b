"""J661's evaluation and audit, against logs whose answers are known by construction."""

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.evaluation import evaluate
from procedures.j661.code import letter
from sample_data import sample
from tests.chase_logs import HOT_MU, NORMAL_MU, log, saved, schedule, sheet, true_mu


@pytest.fixture
def judge(tmp_path):
    return lambda table: evaluate(saved(table, tmp_path), "j661")


def changed(section, nth=0, *, loaded=True, **values):
    """The schedule with one row of a section altered."""
    rows = schedule()
    row = [row for row in rows if row[0] == section and bool(row[3]) == loaded][nth]
    for key, value in values.items():
        row[["section", "seconds", "rpm", "lbf", "end"].index(key)] = value
    return rows


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("interval", "noise"), [(0.5, 0.0), (0.25, 0.4), (1.0, 0.3), (2.0, 0.1)])
def test_a_conforming_log_gives_the_known_answer(judge, labelled, interval, noise):
    table = log(interval=interval, noise=noise)
    evaluation = judge(table if labelled else table.drop(columns="Section"))
    assert evaluation.deviations == []
    assert evaluation.conformance == "conforming"
    assert evaluation.results["friction_code"] == "FE"
    assert evaluation.results["normal_mu"] == pytest.approx(NORMAL_MU, abs=0.0002 + noise / 200)
    assert evaluation.results["hot_mu"] == pytest.approx(HOT_MU, abs=0.0002 + noise / 200)


def test_fade_and_recovery_are_shares_of_mu_at_200_degrees(judge):
    results = judge(log()).results
    assert results["second_fade_percent"] == pytest.approx(100 * (1 - 0.305 / 0.44), abs=0.1)
    assert results["second_recovery_percent"] == pytest.approx(100 * 0.41 / 0.44, abs=0.1)
    assert results["second_fade_time_s"] == pytest.approx(500, abs=1)
    assert results["mass_loss_kg"] is None


@pytest.mark.parametrize("labelled", [True, False])
def test_points_never_reached_take_the_ten_minute_value(judge, labelled):
    table = log(schedule(second_peak=479, second_time=600))
    evaluation = judge(table if labelled else table.drop(columns="Section"))
    recoveries = [true_mu(name, t) for name in ("first_recovery", "second_recovery") for t in (400, 300)]
    hot = [*recoveries, true_mu("", 450), *[true_mu("", 480)] * 5]
    assert evaluation.conformance == "conforming"
    assert evaluation.results["hot_mu"] == pytest.approx(np.mean(hot), abs=2e-4)


def test_a_fade_that_overran_deviates_and_is_still_read_at_ten_minutes(judge):
    evaluation = judge(log(schedule(second_time=750)))
    last = next(r for r in evaluation.results["readings"] if r["point_degF"] == 650)
    assert last["mu"] == pytest.approx(true_mu("", 180 + 471 * 600 / 750), abs=3e-4)
    assert [(d.topic, d.section) for d in evaluation.deviations] == [("duration", "second_fade")]
    recovery = [r for r in evaluation.results["readings"] if r["section"] == "second_recovery"]
    assert {r["basis"] for r in recovery} == {"read"}  # the drum did get there


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(
    ("rows", "topic", "section", "measured"),
    [
        (changed("wear", 7, lbf=145), "load", "wear", 145 * 4.44822),
        (changed("second_fade", rpm=400), "speed", "second_fade", 41.888),
        (changed("burnish", seconds=900), "duration", "burnish", 900),
        (changed("baseline", 3, seconds=14), "duration", "baseline", 14),
        (changed("wear", 50, loaded=False, seconds=300), "rest", "wear", 300),
        (changed("burnish", end=230), "temperature", "burnish", 110),
        (changed("first_recovery", 1, loaded=False, end=420), "starting temperature", "first_recovery", 215),
        (changed("wear", 99, lbf=0), "count", "wear", 99),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_deviation_is_listed_with_its_time_and_size(judge, labelled, rows, topic, section, measured):
    table = log(rows)
    evaluation = judge(table if labelled else table.drop(columns="Section"))
    (deviation,) = evaluation.deviations
    times = table["Time [s]"][table["Section"] == section]
    assert (evaluation.conformance, deviation.topic, deviation.section) == ("deviating", topic, section)
    assert deviation.measured.value == pytest.approx(measured, rel=0.005)
    assert times.min() - 1 <= deviation.time <= times.max()
    assert evaluation.results["friction_code"] == "FE"


def test_a_short_dip_in_a_long_drag_is_found(judge):
    table = log()
    dip = table.index[table["Section"] == "second_fade"][300:330]
    table.loc[dip, ["Load [lbf]", "Friction force [lbf]"]] *= 0.9
    (deviation,) = judge(table).deviations
    assert deviation.time == pytest.approx(table["Time [s]"][dip[0]], abs=5)


def test_a_thermocouple_glitch_does_not_count_as_reaching_a_point(judge):
    table = log()
    table.loc[table.index[table["Section"] == "second_fade"][20], "Temperature [F]"] = 2000
    assert judge(table).results["hot_mu"] == pytest.approx(HOT_MU, abs=2e-4)


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("share", [0.001, 0.1, 0.3, 0.6, 0.85, 0.9, 0.97, 0.997])
def test_a_log_cut_short_gets_no_code(judge, labelled, share):
    table = log()
    table = table[: int(len(table) * share)]
    evaluation = judge(table if labelled else table.drop(columns="Section"))
    assert (evaluation.conformance, evaluation.results["friction_code"]) == ("incomplete", None)


def test_a_fade_given_up_early_gets_no_code(judge):
    evaluation = judge(log(schedule(second_peak=560, second_time=400)))
    assert (evaluation.conformance, evaluation.results["friction_code"]) == ("incomplete", None)


def test_a_dead_friction_sensor_gets_no_code(judge):
    assert judge(log().assign(**{"Friction force [lbf]": 0.0})).results["friction_code"] is None


def test_labels_are_known_in_other_spellings(judge):
    table = log().replace({"second_fade": "2nd Fade", "first_recovery": "RECOVERY 1", "": "cooling"})
    table = table.replace({"final_baseline": "Baseline"})
    evaluation = judge(table)
    assert (evaluation.conformance, evaluation.warnings) == ("conforming", [])


@pytest.mark.parametrize(
    ("mu", "name"), [(0.15, "C"), (0.1501, "D"), (0.25, "D"), (0.45, "F"), (0.55, "G"), (0.56, "H")]
)
def test_an_upper_limit_belongs_to_its_class(judge, mu, name):
    evaluation = judge(sheet(lambda *_: mu))
    assert (evaluation.results["friction_code"], evaluation.conformance) == (name * 2, "unchecked")
    assert letter(float(evaluation.findings.headline[1].value.text())) == name


def test_a_sheet_in_celsius_with_forces_gives_the_same_answer(judge):
    table = sheet()
    table["Temperature [degC]"] = ((table.pop("Temperature [F]") - 32) / 1.8).round()
    table["Friction force [lbf]"] = table.pop("mu") * 150
    results = judge(table).results
    assert (results["normal_mu"], results["hot_mu"]) == pytest.approx((NORMAL_MU, HOT_MU))


def test_a_sheet_in_a_lab_s_own_words_with_its_summary(judge):
    table = sheet().replace({"first_fade": "First Fade Run", "second_recovery": "Recovery II"})
    table.loc[len(table)] = ["Baseline Rerun", 200, 0.4]
    table.loc[len(table)] = ["Normal friction coefficient", np.nan, 0.9]
    evaluation = judge(table)
    assert evaluation.results["hot_mu"] == pytest.approx(HOT_MU)
    assert evaluation.results["readings"][-1]["section"] == "final_baseline"
    assert evaluation.findings.data.rows_left_out == {"the sheet's own summary": 1}


def test_a_misspelt_measurement_is_named_with_the_one_that_is_lacking(tmp_path):
    (setup := tmp_path / "setup.toml").write_text('[measurements]\nmass_intial = "9 g"\nmass_final = "8 g"')
    evaluation = evaluate(saved(sheet(), tmp_path), "j661", setup)
    assert evaluation.results["mass_loss_kg"] is None
    (warning,) = (text for text in map(text_of, evaluation.warnings) if "was not used" in text)
    assert '"mass_intial" was not used' in warning
    assert 'Did you mean "mass_initial"?' in warning


def test_a_setup_does_not_replace_a_run_s_own_measurement_and_is_told_so(tmp_path):
    (setup := tmp_path / "setup.toml").write_text('[measurements]\nmass_final = "1 g"')
    recorded, evaluation = (evaluate(sample("j661_organic"), setup=given) for given in (None, setup))
    assert evaluation.results["mass_loss_kg"] == recorded.results["mass_loss_kg"]
    assert '"mass_final" was not used: the run took its own' in text_of(evaluation.warnings[-1])


def test_a_table_with_neither_time_nor_section_is_told_of_both(judge):
    with pytest.raises(InputError, match='time = "its heading", or section = "its heading"'):
        judge(sheet().rename(columns={"Section": "What"}))


def test_a_sheet_that_lacks_a_point_gets_no_code(judge):
    evaluation = judge(sheet().drop(index=21))
    assert (evaluation.conformance, evaluation.results["friction_code"]) == ("incomplete", None)
    assert "650 °F" in evaluation.deviations[0].message


@pytest.mark.parametrize(
    ("column", "value", "complaint"),
    [
        ("Temperature [F]", 200, "a second reading at 200"),
        ("Temperature [F]", 275, "none of this section's points"),
        ("mu", 41.0, "cannot be right"),
        ("mu", 0.0, "cannot be right"),
        ("Section", "frist_fade", 'row 2 .*Did you mean "first_fade"'),
    ],
)
def test_a_slip_of_the_pen_on_a_sheet_is_named(judge, column, value, complaint):
    table = sheet()
    table.loc[1, column] = value
    with pytest.raises(InputError, match=complaint):
        judge(table)


def test_a_sheet_s_unread_rows_are_counted_and_applications_keep_their_numbers(judge):
    table = sheet()
    table.loc[len(table)] = ["burnish", 200, 0.3]
    table.loc[1, "mu"] = np.nan
    for mu in (0.41, np.nan, 0.43):
        table.loc[len(table)] = ["final_baseline", 200, mu]
    evaluation = judge(table)
    assert evaluation.results["hot_mu"] == pytest.approx(HOT_MU)
    assert evaluation.findings.data.rows_left_out == {"no value for mu": 2, "burnish or reseat": 1}
    assert "Left out for want of a mu: row 2 of the table (first_fade) and 1 more." in evaluation.warnings
    assert [(r["application"], r["mu"]) for r in evaluation.results["readings"][-2:]] == [
        (1, 0.41),
        (3, 0.43),
    ]


def test_a_sheet_with_mu_and_a_force_is_read_by_its_mu(judge):
    table = sheet()
    table["Friction force [lbf]"] = (table["mu"] * 140).round()
    assert judge(table).results["hot_mu"] == pytest.approx(HOT_MU)


def test_a_sheet_that_shows_a_wrong_load_deviates(judge):
    table = sheet()
    table["Load [lbf]"] = np.where(table["Section"] == "second_fade", 120, 151)
    assert [(d.topic, d.section) for d in judge(table).deviations] == [("load", "second_fade")]


@pytest.mark.parametrize("label", ["", "wear", None])
def test_warming_up_for_the_wear_section_is_a_note(judge, label):
    rows = schedule()
    first = next(place for place, row in enumerate(rows) if row[0] == "wear")
    rows[first - 1 : first - 1] = [["", 20, 417, 0, 198], [label or "", 200, 417, 150, 385]]
    evaluation = judge(log(rows).drop(columns=["Section"] if label is None else []))
    assert evaluation.conformance == "conforming"
    assert "to warm up: once, for 200 s" in text_of(evaluation.warnings[-1])


def test_a_wear_section_that_began_cold_is_no_warming_up(judge):
    rows = schedule()
    first = next(place for place, row in enumerate(rows) if row[0] == "wear")
    rows[first - 1][4] = 300
    assert {d.topic for d in judge(log(rows)).deviations} == {"starting temperature", "temperature"}


def test_a_slow_actuator_and_a_noisy_load_cell_are_no_deviation(judge):
    table = log()
    forces = ["Load [lbf]", "Friction force [lbf]"]
    table[forces] = table[forces].ewm(alpha=0.34, adjust=False).mean()
    table["Load [lbf]"] += np.random.default_rng(0).normal(0, 1.2, len(table))
    assert judge(table).deviations == []


def test_the_reseat_is_found_where_the_load_stayed_on_after_the_burnish(judge):
    rows = schedule()
    del rows[1]
    assert judge(log(rows).drop(columns="Section")).deviations == []


def test_an_extra_application_is_one_deviation(judge):
    rows = schedule()
    rows[10:10] = rows[10:12]
    assert [d.topic for d in judge(log(rows, noise=0.2)).deviations] == ["count"]


def test_a_recovery_point_that_was_passed_over_is_named(judge):
    (deviation,) = judge(log(changed("second_recovery", lbf=0))).deviations
    assert text_of(deviation.message).endswith("None was at 316 °C.")


def test_the_sections_after_the_end_of_a_log_are_one_deviation(judge):
    evaluation = judge(log()[:2000])
    assert [d.section for d in evaluation.deviations] == ["burnish", "reseat"]


def test_mu_may_be_left_empty_while_there_is_no_load(judge):
    table = log()
    table["mu"] = table.pop("Friction force [lbf]") / table["Load [lbf]"]
    evaluation = judge(table)
    assert (evaluation.conformance, evaluation.warnings) == ("conforming", [])


@pytest.mark.parametrize("label", ["", "second_fade"])
def test_load_on_a_drum_at_rest_is_a_measurement_and_no_application(judge, label):
    rows = schedule()
    place = next(place for place, row in enumerate(rows) if row[0] == "second_fade") - 1
    rows[place:place] = [[label, 15, 0, 150, 395]]
    table = log(rows)
    at_rest = table["Speed [rpm]"] == 0
    assert judge(table).conformance != "conforming"  # with friction, the speed sensor may have failed
    table.loc[at_rest, "Friction force [lbf]"] = 0.5
    evaluation = judge(table)
    assert evaluation.deviations == []
    assert any("at rest" in text_of(warning) for warning in evaluation.warnings)


@pytest.mark.parametrize("column", ["Speed [rpm]", "Load [lbf]", "Friction force [lbf]"])
@pytest.mark.parametrize("value", [0, 900])
def test_a_glitch_is_warned_of_and_changes_neither_code_nor_conformance(judge, column, value):
    table = log(noise=0.1)
    at_point = (table["Section"] == "second_fade") & (table["Temperature [F]"] >= 300)
    table.loc[at_point.idxmax(), column] = value
    evaluation = judge(table)
    assert evaluation.deviations == []
    assert evaluation.results["normal_mu"] == pytest.approx(NORMAL_MU, abs=0.0005)
    assert len(evaluation.results["signal_faults"]) == 1


def test_a_dip_in_speed_of_over_a_second_is_no_glitch(judge):
    table = log(noise=0.1)
    table.loc[1000:1002, "Speed [rpm]"] = 200
    assert [deviation.topic for deviation in judge(table).deviations] == ["speed"]


def test_a_fade_point_in_a_hole_of_the_log_is_not_made_up(judge):
    table = log()
    evaluation = judge(
        table[~((table["Section"] == "second_fade") & table["Temperature [F]"].between(270, 330))]
    )
    assert evaluation.conformance == "incomplete"
    assert evaluation.results["friction_code"] is None


@pytest.mark.parametrize("labelled", [True, False])
def test_the_long_drags_may_be_logged_more_slowly(judge, labelled):
    table = log(schedule(second_peak=600, second_time=600), interval=0.25)
    every = table["Section"].map({"burnish": 40, "reseat": 40, "second_fade": 16}).fillna(1)
    slow = table[table.index % every == 0]
    evaluation = judge(slow if labelled else slow.drop(columns="Section"))
    assert evaluation.deviations == []
    assert evaluation.results["hot_mu"] == pytest.approx(judge(table).results["hot_mu"], abs=3e-4)
