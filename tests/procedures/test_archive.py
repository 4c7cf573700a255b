import csv
import shutil
from pathlib import Path

import psutil
import pytest

from labstore.catalogue.runs import find_run, store_results
from labstore.catalogue.summary import Summary
from procedures.archive.batch import Batch
from procedures.archive.jobs import Entry, Job, do, jobs_for
from procedures.archive.pool import do_all
from procedures.cataloguing import catalogue_recording
from procedures.specification import parse_specification
from sample_data import sample
from tests.commands import call, execute
from tests.sheets import flat_sheet, written


def workers():
    children = (child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE)
    return [child for child in children if "procedures.archive.worker" in child.cmdline()]


def test_a_folder_is_searched_in_natural_order_for_tests_alone(tmp_path):
    for name in (
        "b/10.csv",
        "b/9.csv",
        "b/9.toml",
        "b/setup.toml",
        "a.tsv",
        "a.pdf",
        ".hidden.csv",
        "LICENSE",
    ):
        written(tmp_path / name, "")
    written(tmp_path / "run" / "seal.json", "")
    written(tmp_path / "run" / "machine.arrows", "")
    found = [
        (job.path.relative_to(tmp_path).as_posix(), job.setup and job.setup.name)
        for job in jobs_for([tmp_path], Job(Path()))
    ]
    assert found == [("a.tsv", None), ("b/9.csv", "9.toml"), ("b/10.csv", "setup.toml"), ("run", None)]


def test_bad_files_do_not_stop_the_rest_in_a_folder_of_a_users_own_modules(tmp_path):
    for name in ("analysis.py", "rig.py", "procedures/__init__.py", "pickle.py"):
        written(tmp_path / name, "raise SystemExit('imported by mistake')")
    flat_sheet(tmp_path / "=1.csv", 0.3)
    (tmp_path / "2.csv").write_bytes(bytes(range(256)))
    flat_sheet(tmp_path / "3.csv", 0.4)
    shutil.copytree(sample("j661_organic"), tmp_path / "run")
    arguments = ("batch", ".", "gone.csv", "--procedure", "j661", "--out", "results.csv", "--processes", 2)
    done = execute(*arguments, "--json", cwd=tmp_path)
    assert done.status == 2
    assert "Traceback" not in done.err
    assert [test["results"]["friction_code"] for test in done.json["tests"]] == ["FF", "EE", "FF"]
    assert [error["path"] for error in done.json["errors"]] == ["2.csv", "gone.csv"]
    with (tmp_path / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[1]["path"], rows[1]["normal_mu"], rows[2]["origin"]) == ("'=1.csv", "0.3", "simulated")
    assert [bool(row["error"]) for row in rows] == [False, False, False, True, True]
    assert "results.csv" not in [job.path.name for job in jobs_for([tmp_path], Job(Path()))]


def test_an_archive_with_an_unread_file_does_not_pass(tmp_path):
    spec = parse_specification('name = "S"\ndecision_rule = "simple"\nfriction_code = "FF"', "spec")
    outcomes = [do(Job(flat_sheet(tmp_path / "good.csv"), "j661", spec=spec)).outcome]
    assert Batch(outcomes).review().passed
    review = Batch(outcomes, [Entry(tmp_path / "bad.csv", error="unreadable")]).review()
    assert (review.verdict, [notice.word for notice in review.notices]) == ("fail", ["NOT EVALUATED"])


def test_a_crashed_worker_costs_one_file(tmp_path):
    script = written(tmp_path / "crash.py", "import os\nprint('noise')\nos._exit(7)")
    good = Job(flat_sheet(tmp_path / "good.csv"), "j661")
    crashed, after = do_all([Job(good.path, str(script)), good], processes=1)
    assert "ended with status 7" in crashed.error
    assert after.outcome.code == "FF"
    assert not workers()


def test_a_source_that_hangs_is_given_up(tmp_path):
    script = written(tmp_path / "hang.py", "import time\ntime.sleep(600)")
    (entry,) = do_all([Job(flat_sheet(tmp_path / "a.csv"), str(script))], time_limit=0.2)
    assert "given up after 0.2 s" in entry.error


def test_an_interruption_ends_the_workers_without_waiting_for_their_files(tmp_path):
    script = written(tmp_path / "hang.py", "import time\ntime.sleep(600)")
    good = Job(flat_sheet(tmp_path / "good.csv"), "j661")

    def interrupt(entry):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        do_all([good, *[Job(good.path, str(script))] * 5], processes=1, on_entry=interrupt)
    assert not workers()


def test_stored_results_are_brought_up_to_date(home):
    folder = shutil.copytree(sample("j661_organic"), home / "recordings" / "run")
    catalogue_recording(folder)
    run_id = call("analyze", folder, "--json").json["source"]["run_id"]
    store_results(run_id, Summary(find_run(run_id).sha256, "j661", "conforming", "stale", {}))
    done = call("batch", "--store", "--json")
    assert (done.status, done.json["results"]["changed_runs"]) == (0, [run_id])
    assert find_run(run_id).headline.startswith("Friction code FF")


def test_a_data_file_is_never_overwritten_with_results(tmp_path):
    source = flat_sheet(tmp_path / "sheet.csv")
    before = source.read_bytes()
    assert call("batch", tmp_path, "--procedure", "j661", "--out", source).status == 2
    assert source.read_bytes() == before
