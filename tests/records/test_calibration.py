from dataclasses import replace

import numpy as np
import pytest

from analysis.calibration import fit_correction
from labstore.catalogue.calibrations import calibration_history
from labstore.catalogue.checks import list_checks
from labstore.catalogue.sensors import list_sensors
from labstore.errors import InputError
from labstore.recording.reader import Recording
from procedures import licensed
from procedures.calibration.in_force import in_force, today
from procedures.calibration.sheet import fit_sheet, withdraw
from procedures.evaluation import evaluate
from procedures.registry import built_in
from procedures.steps.groups import Section
from rig.loading import load_rig, rig_file
from sample_data import sample
from tests.commands import call
from tests.records.bench import RIG, calibrate, prepared_run, run, sheet
from tests.records.pdfs import J661, issue, log_sheet, words


def entry_for(name, rig=RIG, **when):
    found = in_force(load_rig(str(rig)), **when)
    return next(entry for entry in found.entries if entry["input"] == name), " ".join(found.warnings)


def points(*pairs, unit="N"):
    return [{"indicated": f"{x} {unit}", "reference": f"{y} {unit}"} for x, y in pairs]


def test_a_straight_line_as_worked_out_on_paper():
    # Sxy / Sxx = 4.8 / 5, through the means (1.5, 1.5).
    fit = fit_correction([0, 1, 2, 3], [0.1, 0.9, 2.1, 2.9])
    assert fit.coefficients == pytest.approx([0.06, 0.96])
    assert fit.residuals == pytest.approx([0.04, -0.12, 0.12, -0.04])
    assert fit.scatter == pytest.approx((0.032 / 2) ** 0.5)


def test_a_cubic_in_pascals_is_found_again():
    x = np.linspace(0, 2e7, 9)
    fit = fit_correction(list(x), list(500 + 1.01 * x - 1e-9 * x**2 + 2e-17 * x**3), 3)
    assert fit.coefficients == pytest.approx([500, 1.01, -1e-9, 2e-17], rel=1e-6, abs=0)
    assert fit.slopes(0, 2e7) == pytest.approx((1.01 - 1e-18 / 6e-17, 1.01))


def test_the_scatter_of_the_fit_joins_the_uncertainty():
    table = sheet(points=points((0, 1), (100, 99), (200, 199), (300, 301)), absolute_uncertainty="1 N")
    assert fit_sheet(table, load_rig(RIG)).absolute_uncertainty == pytest.approx(3.0)  # 1² + 2² × 4 / 2


def test_a_thermometers_uncertainty_is_a_difference():
    table = sheet(
        input="temperature",
        absolute_uncertainty="1.8 degF",
        points=points((32, 33.8), (212, 213.8), unit="degF"),
    )
    fitted = fit_sheet(table, load_rig(RIG))
    assert (*fitted.coefficients, fitted.absolute_uncertainty) == pytest.approx((1, 1, 1))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"input": "friction"}, 'Did you mean "friction_force"'),
        ({"gain": 4.448}, "slope of 4.45"),
        ({"points": points((400, 0), (600, 200))}, "400 N off its reference"),
        ({"points": points((0, 0), (100, 101), (200, 192)), "degree": 2}, "within the input's limits"),
        ({"points": points((5, 5), (5, 6))}, "2 different levels"),
        ({"points": points((0, 0), (1, 1), unit="")}, "point 1, indicated: .* no unit"),
        ({"relative_uncertainty": "0.2"}, "in percent"),
        ({"relative_uncertainty": None}, "give the certificate's"),
        ({"sensor": None}, '"sensor" is missing'),
        ({"made": 3}, "has not come yet"),
        ({"due": -200}, "is not after"),
        ({"due_on": "01/02/2027"}, "Write it as"),
    ],
)
def test_a_slip_is_refused(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        fit_sheet(sheet(**changes), load_rig(RIG))


def test_a_run_is_corrected_and_keeps_the_calibration_it_used(database):
    before = run()
    stored = calibrate()
    after = run()
    withdraw(stored.id, "wrong weights")
    mu = [evaluate(prepared.folder).results["mean_mu"] for prepared in (before, after)]
    assert mu[1] / mu[0] == pytest.approx(1.1)
    kept = {entry["input"]: entry for entry in Recording(after.folder).manifest.calibrations}
    assert (kept["friction_force"]["certificate"], kept["speed"]["state"]) == ("C-77", "missing")
    assert prepared_run().rig.corrections == {}


def test_it_holds_through_its_due_day():
    calibrate(due=0)
    entry, warnings = entry_for("friction_force")
    assert (entry["state"], "is due on" in warnings) == ("valid", True)
    assert (
        entry_for("friction_force", on=today().fromordinal(today().toordinal() + 1))[0]["state"] == "expired"
    )


def test_expired_and_missing_are_warned_of_and_printed(tmp_path):
    calibrate(due=-1)
    prepared = run()
    assert "friction_force (LC-1) expired" in prepared.warnings[0]
    assert "normal_force" in prepared.warnings[1]
    issue(prepared.folder, tmp_path / "r.pdf")
    assert "expired before the test: friction_force. Not calibrated: speed" in words(tmp_path / "r.pdf")[0]
    assert "LC-1 C-77" in " ".join(words(tmp_path / "r.pdf"))


def test_the_history_of_an_input(database):
    calibrate(made=-300), calibrate(made=-200, gain=1.05)
    withdraw(calibrate(made=-100, gain=1.2).id, "mistyped")
    assert [entry.state for entry in calibration_history(today())] == ["replaced", "valid", "withdrawn"]
    with pytest.raises(InputError, match="would never be used"):
        calibrate(made=-250)
    calibrate(sensor="LC-2")
    assert [(sensor.name, sensor.input) for sensor in list_sensors()] == [
        ("LC-1", None),
        ("LC-2", "friction_force"),
    ]


@pytest.mark.parametrize(("key", "state"), [('sensor = "LC-9"', "missing"), ('sensor = "LC-1"', "valid")])
def test_another_sensor_in_the_rig_file_voids_it(tmp_path, key, state):
    calibrate()
    text = (
        rig_file(RIG)
        .read_text(encoding="utf-8")
        .replace('role = "friction_force"', f'role = "friction_force", {key}')
    )
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    assert entry_for("friction_force", tmp_path / "rig.toml")[0]["state"] == state


def test_a_changed_scale_voids_it():
    calibrate()
    rig = load_rig(RIG)
    rig.text = rig.text.replace('role = "friction_force"', 'role = "friction_force", scale = "2 N/V"')
    found = in_force(rig)
    assert (found.corrections, "changed in the rig file" in found.warnings[0]) == ({}, True)


def test_captured_points_are_uncorrected_and_join_the_file(tmp_path):
    calibrate(input="temperature", points=points((0, 10), (300, 310), unit="degC"))
    path = tmp_path / "probe.toml"
    path.write_text('input = "temperature"  # the drum', encoding="utf-8")
    reading = call("calibration", "capture", path, "--rig", RIG, "--reference", "23 °C", "--json").json
    assert reading["indicated"] == pytest.approx(23, abs=3)
    assert '# the drum\n\n[[points]]\nreference = "23 °C"\nindicated = "2' in path.read_text(encoding="utf-8")


def test_a_checked_procedure_is_named_so_until_it_changes(tmp_path, monkeypatch):
    assert (
        call("licensed", "record", "j661", "--edition", "SAE J661, edition X", "--by", "Quality").status == 0
    )
    issue(sample("j661_organic"), tmp_path / "r.pdf")
    first_page = words(tmp_path / "r.pdf")[0]
    assert "its copy of SAE J661, edition X (Quality" in first_page
    assert "J661-style" not in first_page
    issue(log_sheet(tmp_path), tmp_path / "two.pdf", log_sheet(tmp_path), *J661)
    assert "has not been checked" not in " ".join(words(tmp_path / "two.pdf"))
    (check,), j661 = list_checks(), built_in("j661")
    assert not licensed.has_lapsed(check)
    shorter = replace(
        j661,
        schedule=lambda p: [
            s for s in j661.schedule(p) if not (isinstance(s, Section) and s.name == "reseat")
        ],
    )
    monkeypatch.setattr(licensed, "built_in", lambda _: shorter)
    assert call("licensed", "list", "--json").json["checks"][0]["lapsed"]


def test_a_check_holds_for_its_own_figures_only():
    licensed.record_check("j661", "X", "Quality", {"test_load": "150.01 lbf"})
    assert licensed.checked_sentences([evaluate(sample("j661_organic"))]) == {}
    spelled = [built_in("j661").plan({"fade_time": text}) for text in ("10 min", "600 s")]
    assert licensed.fingerprint(spelled[0]) == licensed.fingerprint(spelled[1])
