"""The AK Master on another machine's log, labelled or not."""

from collections import Counter

import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.evaluation import evaluate
from procedures.registry import built_in
from tests.dyno_logs import Log, ak_master, shaft, write

COUNTS = [30, 192, 6, 40, 6, 1, 2, 18, 15, 18, 8, 9, 8, 18, 15, 18]


def evaluated(folder, rows, labelled=False, warm_ups=False, **setup):
    log = Log(rate=10, idle_rate=1)
    for label, initial, final, bar, mu, start in rows:
        log.label = label
        if warm_ups and start > 150 and label.startswith("Fade"):
            log.stop(100, 5, 35, start=start - 60, pause=6)
        elif warm_ups and start > 150:
            log.idle(6, shaft(80), start - 30).drag(4, 20)
        log.stop(initial, final, bar, mu, start, pause=6)
    return evaluate(*write(folder, log.idle(4).table(0.001, labelled), "j2522", **setup))


def found(evaluation):
    return [(deviation.section, deviation.topic) for deviation in evaluation.deviations]


def test_the_schedule_has_404_applications():
    expected = built_in("j2522").plan().expected
    assert len(expected) == 404
    assert list(Counter(wanted.section for wanted in expected).values()) == COUNTS


@pytest.mark.parametrize(("labelled", "warm_ups"), [(True, False), (False, True)])
def test_a_whole_test_is_sorted_and_summed_up(tmp_path, labelled, warm_ups):
    evaluation = evaluated(tmp_path, ak_master(top_speed=180), labelled, warm_ups)
    results = evaluation.results
    assert (evaluation.conformance, found(evaluation)) == ("conforming", [])
    assert [section["stops"] for section in results["sections"]] == COUNTS
    assert len(results["stops"]) == 404
    assert len(results["other_applications"]) == (2 * 14 + 7 + 8 if warm_ups else 0)
    assert (results["nominal_mu"], results["min_mu"]) == pytest.approx((0.42, 0.25), abs=0.001)
    sections = {section["section"]: section for section in results["sections"]}
    assert sections["cold"]["mean_mu"] == pytest.approx(0.36, abs=0.001)
    assert sections["fade_2"]["min_mu"] == pytest.approx(0.32, abs=0.001)
    assert any("top speed of 180 km/h" in text_of(warning) for warning in evaluation.warnings)


def test_each_departure_is_found_in_its_section(tmp_path):
    rows = ak_master()
    rows[224] = ("", 80, 30, 36, 0.42, 100)
    rows[271] = ("", 80, 30, 30, 0.42, 130)
    rows[280] = ("", 70, 30, 30, 0.42, 100)
    rows[298] = (*rows[298][:3], 1.2 * rows[298][3], *rows[298][4:])
    rows.insert(340, ("", 140, 20, 60, 0.4, 450))
    del rows[240]
    evaluation = evaluated(tmp_path, rows, extra='[parameters]\ntop_speed = "220 km/h"')
    assert evaluation.conformance == "deviating"
    assert found(evaluation) == [
        ("characteristic_1", "pressure"),
        ("speed_and_pressure", "count"),
        ("characteristic_2", "starting temperature"),
        ("motorway", "initial speed"),
        ("motorway", "final speed"),
        ("characteristic_3", "initial speed"),
        ("fade_1", "deceleration"),
        ("", "count"),
    ]
    assert "Not found: stop 13." in text_of(evaluation.deviations[1].message)


def test_a_log_that_was_cut_short_earns_no_nominal_mu(tmp_path):
    evaluation = evaluated(tmp_path, ak_master()[:300])
    assert evaluation.conformance == "incomplete"
    assert [section["stops"] for section in evaluation.results["sections"]] == [*COUNTS[:8], 5, *[0] * 7]
    assert (evaluation.results["nominal_mu"], evaluation.results["min_mu"]) == (None, None)


def test_without_a_rolling_radius_it_is_sorted_but_not_called_conforming(tmp_path):
    evaluation = evaluated(tmp_path, ak_master(), without=["rolling_radius"])
    assert (evaluation.conformance, found(evaluation)) == ("unchecked", [])
    assert [section["stops"] for section in evaluation.results["sections"]] == COUNTS


@pytest.mark.parametrize("pressures", ["15, 30 bar", "15 30", ", ".join(["60"] * 32) + " bar"])
def test_burnish_pressures_that_do_not_fit_are_refused(pressures):
    with pytest.raises(InputError, match="burnish_pressures"):
        built_in("j2522").plan({"burnish_pressures": pressures})
