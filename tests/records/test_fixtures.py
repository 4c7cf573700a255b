"""What a release has written, every later one must open. The fixtures are simulated, and are never remade."""

import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest

from labstore.catalogue.specifications import find_specification
from tests.commands import call
from tests.records.bench import prepared_run
from tests.records.pdfs import failures, issue

LAB = Path(__file__).with_name("fixtures") / "format-1"
RUN, REPORT, MU = "20261220-021435-5af9c4", "FB-2026-0001", 0.4123


@pytest.fixture
def old_lab(database, home, tmp_path):
    """On SQLite the file is used as it is. PostgreSQL gets it as a backup."""
    if database == "sqlite":
        shutil.copytree(LAB, home, dirs_exist_ok=True)
        return
    with ZipFile(tmp_path / "old.zip", "w") as backup:
        for path in filter(Path.is_file, LAB.rglob("*")):
            backup.write(path, path.relative_to(LAB))
    assert call("catalogue", "restore", tmp_path / "old.zip").status == 0


def test_the_recording_opens_and_evaluates():
    document = call("analyze", LAB / "recordings" / RUN, "--json").json
    assert (document["origin"], document["source"]["status"]) == ("simulated", "complete")
    assert document["results"]["mean_mu"] == pytest.approx(MU, abs=1e-4)


def test_the_catalogue_opens_and_goes_on(old_lab, tmp_path):
    def listed(*command):
        return next(iter(call(*command, "--json").json.values()))

    assert [(run["id"], run["lot"]) for run in listed("runs")] == [(RUN, "1")]
    assert listed("catalogue", "specimens")[0]["measurements"][0]["values"] == pytest.approx([0.0075])
    assert [row["state"] == "withdrawn" for row in listed("calibration", "list", "--all")] == [True, False]
    assert [check["procedure"] for check in listed("licensed", "list")] == ["j661"]
    assert listed("catalogue", "log")[-1]["subject"] == "lab"
    assert find_specification("Example").version == 1
    assert prepared_run().rig.corrections["friction_force"] == pytest.approx([0, 1.02], abs=1e-9)

    assert call("reports", "get", REPORT, "--out", tmp_path / "old.pdf").status == 0
    assert set(failures(tmp_path / "old.pdf")) <= {"results"}  # a better evaluation may change those
    assert issue(RUN, tmp_path / "new.pdf", "--replaces", REPORT, "--reason", "x")["number"] == f"{REPORT}-R1"
