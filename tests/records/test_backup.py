import shutil

import pytest
from sqlalchemy import text

from labstore.catalogue.database import writing
from labstore.catalogue.identity import change_lab
from labstore.catalogue.log import read_log
from labstore.catalogue.runs import find_run
from labstore.lab import load_lab
from tests.commands import call
from tests.records.bench import calibrate, prepared_run, run
from tests.records.pdfs import J661, failures, issue, log_sheet


@pytest.mark.parametrize(("source", "target"), [("sqlite", "postgres"), ("postgres", "sqlite")])
def test_a_lab_moves_whole_and_carries_on(source, target, postgres_server, tmp_path, monkeypatch):
    def move_to(database):
        monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / database))
        monkeypatch.setenv(
            "FRICTIONBENCH_DATABASE", postgres_server.new_database() if database == "postgres" else ""
        )

    move_to(source)
    change_lab(name="Lab")
    calibrate()
    made = run(tmp_path / "outside", specimen="S1")
    issue(made.folder, tmp_path / "1.pdf")
    log = [entry.model_dump() for entry in read_log().rows]
    assert call("catalogue", "backup", tmp_path / "lab.zip", "--json").json["recordings"] == 1
    shutil.rmtree(made.folder)

    move_to(target)
    restored = call("catalogue", "restore", tmp_path / "lab.zip")
    assert (restored.status, "change report_prefix" in restored.err) == (0, True)
    assert [entry.model_dump() for entry in read_log().rows[1:]] == log
    assert (load_lab().name, list(prepared_run().rig.corrections)) == ("Lab", ["friction_force"])
    assert failures(tmp_path / "1.pdf") == {}
    assert issue(find_run(made.description["id"]).folder, tmp_path / "2.pdf")["number"].endswith("-0002")
    assert calibrate(made=-1).id == 2


def test_nothing_is_overwritten(tmp_path):
    change_lab(name="Lab")
    assert call("catalogue", "backup", tmp_path / "lab.zip").status == 0
    assert "new file" in call("catalogue", "backup", tmp_path / "lab.zip").err
    assert "holds records" in call("catalogue", "restore", tmp_path / "lab.zip").err


def test_a_lost_recording_is_told_and_a_cut_backup_refused(tmp_path, monkeypatch):
    shutil.rmtree(run().folder)
    assert "is not in the backup" in call("catalogue", "backup", tmp_path / "lab.zip").err
    (tmp_path / "cut.zip").write_bytes((tmp_path / "lab.zip").read_bytes()[:-100])
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "new"))
    assert "not a whole backup" in call("catalogue", "restore", tmp_path / "cut.zip").err


def test_an_old_backup_gives_no_number_twice(tmp_path, home):
    def number(*options):
        return issue(log_sheet(tmp_path), tmp_path / "r.pdf", *J661, *options)["number"]

    first = number()
    revising = ("--replaces", first, "--reason", "A slip.")
    assert call("catalogue", "backup", tmp_path / "lab.zip").status == 0
    lost = number(), number(*revising)
    (home / "catalogue.sqlite").unlink()
    assert call("catalogue", "restore", tmp_path / "lab.zip").err == ""
    assert lost == (f"{first[:-1]}2", f"{first}-R1")
    assert (number(), number(*revising)) == (f"{first[:-1]}3", f"{first}-R2")


def test_a_later_releases_backup_is_refused_before_anything_is_restored(tmp_path, home, monkeypatch):
    change_lab(name="Lab")
    with writing() as session:
        session.connection().execute(text("UPDATE alembic_version SET version_num = '9999'"))
    backup = shutil.make_archive(tmp_path / "later", "zip", home)
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "new"))
    assert "later.zip has schema 9999" in call("catalogue", "restore", backup).err
    assert not (tmp_path / "new").exists()
