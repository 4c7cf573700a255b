"""UN R90 Annex 9 on another machine's log."""

import math

import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures.dyno.r90 import Criterion
from procedures.evaluation import evaluate
from procedures.registry import built_in
from tests.commands import call
from tests.dyno_logs import Log, write

REGISTERED = {"registered_mu": 0.42, "registered_min_mu": 0.3, "registered_max_mu": 0.5}


def evaluated(
    folder, registered=REGISTERED, labelled=False, counts=(10,) * 7, rpm=660, droop=0.05, start=100
):
    """In cycle c, mu is 0.38 + c / 100 after 1 s of the first application, and falls from there."""
    log = Log(rate=20)
    for cycle, count in enumerate(counts, start=1):
        log.label = f"Cycle {cycle}"
        log.idle(60, rpm * math.pi / 30, start if cycle > 1 else 40)
        for number in range(count):
            level = 0.38 + cycle / 100 - number * 0.005
            log.drag(5, 25, lambda t, level=level: level - 0.004 * (t - 1), 35, droop).idle(9.7)
    parameters = "\n".join(f"{name} = {value}" for name, value in registered.items())
    return evaluate(*write(folder, log.table(labelled=labelled), "r90", extra=f"[parameters]\n{parameters}"))


@pytest.mark.parametrize("labelled", [True, False])
def test_the_three_values_and_a_pass(tmp_path, labelled):
    evaluation = evaluated(tmp_path, labelled=labelled)
    results = evaluation.results
    assert (evaluation.conformance, results["verdict"]) == ("conforming", "pass")
    assert results["operational_mu"] == pytest.approx(0.425, abs=0.0004)  # cycles 2 to 7
    assert results["min_mu"] == pytest.approx(0.39 - 0.045 - 0.016, abs=0.0005)
    assert results["max_mu"] == pytest.approx(0.45 + 0.0035, abs=0.0005)
    assert len(results["applications"]) == 70


@pytest.mark.parametrize(
    ("registered", "verdicts", "verdict"),
    [
        (REGISTERED | {"registered_mu": 0.365}, ["fail", "pass", "pass"], "fail"),
        (REGISTERED | {"registered_min_mu": 0.34}, ["pass", "fail", "pass"], "fail"),
        ({"registered_max_mu": 0.45}, [None, None, "fail"], "fail"),
        ({"registered_mu": 0.495}, ["pass", None, None], None),
    ],
)
def test_each_registered_value_is_judged(tmp_path, registered, verdicts, verdict):
    findings = evaluated(tmp_path, registered).findings
    results = findings.results
    assert findings.passed is {"fail": False, None: None}[verdict]
    assert ([c["verdict"] for c in results["criteria"]], results["verdict"]) == (verdicts, verdict)


@pytest.mark.parametrize(
    ("change", "topic"),
    [
        ({"rpm": 680}, "speed without load"),
        ({"droop": 0.1}, "speed under load"),
        ({"start": 120}, "starting temperature"),
        ({"counts": (10, 10, 9, 10, 11, 10, 10)}, "count"),
    ],
)
def test_the_audit(tmp_path, change, topic):
    evaluation = evaluated(tmp_path, **change)
    assert (evaluation.conformance, {d.topic for d in evaluation.deviations}) == ("deviating", {topic})


def test_a_fail_exits_as_a_specification_s_does(tmp_path):
    evaluated(tmp_path, REGISTERED | {"registered_mu": 0.3})
    done = call("analyze", tmp_path / "log.csv", "--setup", tmp_path / "setup.toml", "--json")
    assert (done.status, done.json["verdict"]) == (1, "fail")


def test_an_incomplete_test_has_no_verdict(tmp_path):
    evaluation = evaluated(tmp_path, counts=(10,) * 6 + (4,))
    assert evaluation.conformance == "incomplete"
    assert (evaluation.results["verdict"], evaluation.results["operational_mu"]) == (None, None)


def test_a_printed_value_never_contradicts_its_verdict():
    just_under = Criterion("min_mu", "", 0.29996, lowest=0.3)
    assert (just_under.verdict, float(text_of(just_under.shown)) < 0.3) == ("fail", True)
    assert Criterion("operational_mu", "", 0.46, 0.4 * 0.85, 0.4 * 1.15).verdict == "pass"


@pytest.mark.parametrize("settings", [{"registered_mu": "42"}, REGISTERED | {"registered_min_mu": 0.6}])
def test_impossible_registered_values_are_refused(settings):
    with pytest.raises(InputError, match="registered_"):
        built_in("r90").plan(settings)


def test_a_torque_that_lags_the_pressure_does_not_fail_the_pad(tmp_path):
    log = Log(rate=100)
    for _ in range(2):
        log.idle(20, 660 * math.pi / 30, 100).drag(5, 25, 0.42)
    table = log.idle(5).table()
    table["Torque [Nm]"] = table["Torque [Nm]"].shift(5, fill_value=0)
    parameters = "[parameters]\ncycles = 2\napplications = 1"
    results = evaluate(*write(tmp_path, table, "r90", extra=parameters)).results
    assert (results["min_mu"], results["max_mu"]) == pytest.approx((0.42, 0.42), abs=0.005)
