"""What a release has written, every later one must open. The fixtures are simulated, and are never remade.

If a change makes one of these reports fail, so will those that labs have issued. Keep the old key, or teach
`differences` that the change is harmless. Only a result that was wrong may stop recomputing.
"""

import json
import shutil
from pathlib import Path

import pytest
from sqlalchemy import select
from sqlmodel import SQLModel

from labstore.catalogue.database import reading
from labstore.catalogue.reports import report_pdf
from labstore.catalogue.specifications import find_specification
from rig.sim.lining import load_lining
from tests.commands import call
from tests.records.bench import prepared_run
from tests.records.freezing import outcome_of
from tests.records.pdfs import issue
from ui.reports.issuing.verifying import verify_report

LAB = Path(__file__).with_name("fixtures") / "format-1"
(RECORDING,) = (manifest.parent for manifest in LAB.glob("recordings/*/manifest.json"))
FILES = LAB / "files"
RESULTS = json.loads((FILES / "results.json").read_bytes())
REPORTS = {
    "FB-2026-0001": "evaluation",
    "FB-2026-0001-R1": "evaluation",
    "FB-2026-0002": "evaluation",
    "FB-2026-0003": "qualification",
    "FB-2026-0004": "comparison",
    "FB-2026-0005": "trend",
}
GAIN = {"friction_force": pytest.approx([0, 1.02], abs=1e-9)}


@pytest.fixture
def old_lab(home):
    shutil.copytree(LAB, home, dirs_exist_ok=True)


@pytest.fixture(params=["as it was", "restored to SQLite", "restored to PostgreSQL"])
def old_catalogue(request):
    if request.param == "as it was":
        request.getfixturevalue("old_lab")
        return
    if "PostgreSQL" in request.param:
        request.getfixturevalue("postgres")
    assert call("catalogue", "restore", LAB / "backup.zip").status == 0


def listed(*command):
    return next(iter(call(*command, "--json").json.values()))


def outcomes(number, **options):
    return {check.what: check.passed for check in verify_report(report_pdf(number), **options).checks}


def test_the_catalogue_opens_whole_and_goes_on(old_catalogue, tmp_path):
    with reading() as session:
        for table in SQLModel.metadata.sorted_tables:
            assert session.connection().execute(select(table)).all(), table.name
    assert [(run["run_id"], run["lot"]) for run in listed("runs")] == [(RECORDING.name, "1")]
    assert listed("catalogue", "specimens")[0]["measurements"][0]["values"] == pytest.approx([0.0075])
    assert [row["state"] == "withdrawn" for row in listed("calibration", "list", "--all")] == [True, False]
    assert [check["procedure"] for check in listed("licensed", "list")] == ["j661"]
    assert listed("catalogue", "log")[-1]["subject"] == "lab"
    assert {report["number"]: report["kind"] for report in listed("reports", "list")} == REPORTS
    assert call("lab", "--json").json["name"] == "Example Friction Lab"
    assert find_specification("Example").version == 1
    assert prepared_run().rig.corrections == GAIN
    revision = issue(RECORDING.name, tmp_path / "new.pdf", "--replaces", "FB-2026-0001-R1", "--reason", "x")
    assert revision["number"] == "FB-2026-0001-R2"


@pytest.mark.parametrize("number", REPORTS)
def test_a_report_still_verifies(old_lab, number):
    verification = verify_report(report_pdf(number))
    assert [check.message for check in verification.checks if check.passed is False] == []
    assert (verification.checks[-1].what, verification.checks[-1].passed) == ("results", True)
    assert verification.state == ("superseded" if number == "FB-2026-0001" else "issued")


def test_a_signature_holds_after_its_certificate_has_run_out(old_lab):
    assert outcomes("FB-2026-0001-R1", trust=LAB / "lab.pem")["signature"]


def test_a_report_can_be_revised_by_its_own_recipe(old_lab, tmp_path):
    done = call("reports", "revise", "FB-2026-0005", "--reason", "x", "--out", tmp_path / "r.pdf", "--json")
    assert (done.json["verdict"], done.json["results"]["charts"]["hot_mu"]["baseline"]) == ("pass", 4)


def test_the_benchs_copy_of_the_calibrations_serves_in_an_outage(old_lab, home):
    (home / "catalogue.sqlite").unlink()
    assert prepared_run().rig.corrections == GAIN


@pytest.mark.parametrize("name", RESULTS)
def test_an_import_a_labs_own_run_and_each_export_give_what_they_gave(name):
    assert outcome_of(call("analyze", FILES / name, "--json").json) == pytest.approx(RESULTS[name])


@pytest.mark.parametrize(
    ("script", "rig"),
    [("hot_drag", "chase"), ("load_steps", "chase"), ("shudder", "no2"), ("fade_stops", "dyno")],
)
def test_a_labs_scripts_and_rig_files_still_fit_together(script, rig):
    done = call("check", FILES / f"{script}.py", "--rig", FILES / f"{rig}.toml")
    assert done.status == 0, done.err


def test_a_twin_still_loads():
    assert load_lining(str(FILES / "twin.toml")).mu == pytest.approx(0.4, abs=0.1)
