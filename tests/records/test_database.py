import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text
from sqlmodel import SQLModel

from labstore.catalogue.address import CatalogueError
from labstore.catalogue.database import SCHEMA, reading, writing
from labstore.catalogue.locating import run_folder
from labstore.catalogue.log import read_log
from labstore.catalogue.migrations.upgrading import configuration
from labstore.catalogue.specimens import list_materials, save_specimen
from labstore.catalogue.tables import Material
from tests.commands import call
from tests.postgres import PASSWORD
from tests.tools import lacking


def save_material(name):
    save_specimen("S", name)


def test_the_migrations_build_exactly_the_tables_of_the_code(database):
    assert ScriptDirectory.from_config(configuration()).get_current_head() == SCHEMA
    with reading() as session:
        assert compare_metadata(MigrationContext.configure(session.connection()), SQLModel.metadata) == []


def test_a_current_schema_needs_no_alembic():
    save_material("A")
    script = (
        "import sys, labstore.catalogue.specimens as s; s.save_specimen('B'); print('alembic' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_writers_that_meet_a_new_database_at_once_take_turns(database):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(save_material, ["A", "B"] * 3))
    assert [material.name for material in list_materials()] == ["A", "B"]
    assert len(read_log("material").rows) == 2


def test_a_failed_transaction_stores_nothing(database):
    with pytest.raises(ZeroDivisionError), writing() as session:
        session.add(Material(name="A"))
        session.flush()
        raise ZeroDivisionError
    assert list_materials() == []


def test_writers_take_turns_on_a_server_that_isolates_them_by_default(postgres, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", "-c default_transaction_isolation=serializable")
    with writing() as session:
        assert session.scalar(text("SHOW transaction_isolation")) == "read committed"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_in_utf8_keeps_a_name_or_says_why_not(postgres, encoding, monkeypatch):
    url = postgres.new_database(f"TEMPLATE template0 ENCODING '{encoding}'")
    monkeypatch.setenv("FRICTIONBENCH_DATABASE", url)
    save_material("Beläge")
    assert [material.name for material in list_materials()] == ["Beläge"]
    if encoding == "LATIN1":
        with pytest.raises(CatalogueError, match="ENCODING 'UTF8'"):
            save_material("Łódź")


def test_a_user_who_does_not_own_the_database_is_told_so(postgres, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", "-c role=pg_monitor")
    assert "Make this user the database's owner" in call("runs").err


def test_a_file_that_is_in_use_is_not_taken_for_a_damaged_one(home, monkeypatch):
    monkeypatch.setattr("labstore.catalogue.database._PATIENCE", 0)
    save_material("A")
    with closing(sqlite3.connect(home / "catalogue.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert "Another program is using it" in call("runs").err


def test_a_search_of_an_sqlite_file_ignores_the_case_of_any_letter():
    save_material("BELÄGE")
    assert [entry.subject for entry in read_log("beläge").rows] == ["material BELÄGE"]


def test_the_log_cannot_be_rewritten(database):
    save_material("A")
    for statement in ("UPDATE log_entry SET account = 'other'", "DELETE FROM log_entry"):
        with pytest.raises(CatalogueError, match="append-only"), writing() as session:
            session.connection().execute(text(statement))
    assert read_log().rows[0].account != "other"


def test_a_newer_schema_is_refused():
    with writing() as session:
        session.connection().execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(CatalogueError, match="Upgrade frictionbench"):
        list_materials()


def test_looking_for_a_run_creates_nothing(home, monkeypatch):
    assert run_folder("20260101-000000-abcdef") is None
    monkeypatch.setenv("FRICTIONBENCH_DATABASE", f"sqlite:///{home}/other/lab.sqlite")
    assert run_folder("20260101-000000-abcdef") is None
    assert list(home.iterdir()) == []


@pytest.mark.parametrize(
    "url",
    [
        f"lab:{PASSWORD}",
        f"mysql://lab:{PASSWORD}@127.0.0.1/lab",
        f"postgresql://lab:a@{PASSWORD}@127.0.0.1/lab",
        "sqlite://",
    ],
)
def test_a_bad_url_is_told_without_its_password(url, monkeypatch):
    monkeypatch.setenv("FRICTIONBENCH_DATABASE", url)
    done = call("runs")
    assert (done.status, "FRICTIONBENCH_DATABASE" in done.err, PASSWORD in done.err) == (2, True, False)


def test_a_damaged_file_is_named(home):
    (home / "catalogue.sqlite").write_bytes(os.urandom(4096))
    done = call("runs")
    assert (done.status, "catalogue.sqlite cannot be used" in done.err) == (2, True)


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
def test_a_missing_server_skips_but_not_in_ci(ci, outcome, monkeypatch):
    monkeypatch.setenv("CI", ci)
    with pytest.raises(outcome):
        lacking("it is not installed")
