import errno
import json
import subprocess
import sys
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader
from sqlalchemy import text

from labstore.catalogue.address import CatalogueError
from labstore.catalogue.database import writing
from labstore.catalogue.identity import change_lab
from labstore.catalogue.log import read_log
from labstore.catalogue.reports import list_reports, report_pdf
from labstore.errors import InputError
from labstore.files import sha256_of
from labstore.lab import load_lab
from tests.commands import call
from tests.records.pdfs import J661, failures, issue, log_sheet, words
from ui.reports.issuing.request import ReportRequest, prepare_revision

# Each waits until both have drawn their first report, so that they are sure to want the same number.
BENCH = """
import sys
from dataclasses import replace
from ui.reports.issuing.request import ReportRequest

prepared = ReportRequest([sys.argv[1]], procedure="j661").prepare()
met = []

def draw(imprint):
    if not met:
        print(imprint.number, flush=True)
        met.append(input())
    return prepared.content.draw(imprint)

input()
for copy in "ab":
    out = prepared.evaluations[0].source.path.with_name(sys.argv[2] + copy + ".pdf")
    print(replace(prepared, content=replace(prepared.content, draw=draw)).issue(out).number)
"""


@pytest.fixture
def prepared(tmp_path):
    return ReportRequest([log_sheet(tmp_path)], procedure="j661").prepare()


def numbers():
    return sorted(entry.report.number[-4:] for entry in list_reports().rows)


def test_two_processes_issue_at_once_from_a_new_database(database, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-P", "-c", BENCH, log_sheet(tmp_path)]
    with subprocess.Popen([*command, "1"], **pipes) as one, subprocess.Popen([*command, "2"], **pipes) as two:
        for bench in (one, two):
            print(file=bench.stdin, flush=True)
        assert one.stdout.readline() == two.stdout.readline() != ""
        for bench in (one, two):
            print(file=bench.stdin, flush=True)
        issued = [number for bench in (one, two) for number in bench.communicate(timeout=300)[0].split()]
    assert sorted(number[-4:] for number in issued) == numbers() == ["0001", "0002", "0003", "0004"]
    for number, name in zip(issued, ("1a", "1b", "2a", "2b"), strict=True):
        assert (tmp_path / f"{name}.pdf").read_bytes() == report_pdf(number)
        assert number in PdfReader(tmp_path / f"{name}.pdf").metadata.subject


def test_the_pdf_holds_its_results_and_hashes_and_no_path(tmp_path):
    source = log_sheet(tmp_path)
    issue(source, tmp_path / "r.pdf", *J661, "--operator", "Day shift", "--approver", "Quality")
    attached = PdfReader(tmp_path / "r.pdf").attachments["results.json"][0]
    record = json.loads(attached)
    assert record["results"]["results"] == call("analyze", source, *J661, "--json").json["results"]
    assert record["sources"][0]["sha256"] == sha256_of(source)
    assert str(tmp_path).encode() not in attached
    assert "Approver Quality Operator Day shift" in words(tmp_path / "r.pdf")[0]


def test_a_setups_comments_stay_in_the_lab(tmp_path):
    (tmp_path / "setup.toml").write_text('procedure = "j661"  # a private word')
    issue(log_sheet(tmp_path), tmp_path / "r.pdf", "--setup", tmp_path / "setup.toml")
    assert b"private" not in PdfReader(tmp_path / "r.pdf").attachments["results.json"][0]
    assert failures(tmp_path / "r.pdf") == {}


def test_a_revision_says_what_it_replaces_and_leaves_that_as_it_was(database, tmp_path):
    (tmp_path / "setup.toml").write_text('procedure = "j661"\n[specimen]\nname = "S1"')
    first = issue(log_sheet(tmp_path), tmp_path / "0.pdf", "--setup", tmp_path / "setup.toml")["number"]
    (tmp_path / "setup.toml").unlink()
    done = call("reports", "revise", first.lower(), "--reason", "Wrong <b>lot", "--out", tmp_path / "1.pdf")
    assert done.status == 0, done.err
    assert all(
        part in words(tmp_path / "1.pdf")[0]
        for part in (f"{first}-R1", f"replaces {first}. Reason: Wrong <b>lot", "S1")
    )
    assert [entry.state for entry in list_reports().rows] == ["issued", "superseded"]
    old = call("verify", tmp_path / "0.pdf", "--json").json
    assert (old["verdict"], old["state"], old["superseded_by"]) == ("pass", "superseded", f"{first}-R1")
    call("reports", "get", first, "--out", tmp_path / "again.pdf")
    assert (tmp_path / "again.pdf").read_bytes() == (tmp_path / "0.pdf").read_bytes()
    assert (
        "Revise that one"
        in call("reports", "revise", first, "--reason", "x", "--out", tmp_path / "2.pdf").err
    )
    assert [entry.action for entry in read_log(first).rows] == ["superseded", "issued", "issued"]
    for statement in ("UPDATE report SET sha256 = ''", "DELETE FROM report_file"):
        with pytest.raises(CatalogueError, match="append-only"), writing() as session:
            session.connection().execute(text(statement))


def test_a_revision_says_that_its_data_have_changed(tmp_path):
    sheet = log_sheet(tmp_path)
    first = issue(sheet, tmp_path / "0.pdf", *J661)["number"]
    assert prepare_revision(first, "A slip").imprint.changed is None
    sheet.write_bytes(sheet.read_bytes() + b"\n")
    prepare_revision(first, "A slip").draft(tmp_path / "1.pdf")
    assert f"The data of {sheet.name} have changed since {first}" in words(tmp_path / "1.pdf")[0]


def test_a_report_whose_stored_copy_is_damaged_is_revised_from_its_sources(prepared, tmp_path, monkeypatch):
    number = prepared.issue().number
    monkeypatch.setattr("labstore.catalogue.reports.report_pdf", lambda _: b"%PDF")
    done = call("reports", "revise", number, "--reason", "x", "--out", tmp_path / "r.pdf")
    assert (done.status, f"--replaces {number}" in done.err) == (2, True)


def test_a_draft_is_stamped_stores_nothing_and_does_not_verify(tmp_path, home):
    assert issue(log_sheet(tmp_path), tmp_path / "d.pdf", *J661, "--draft")["number"] is None
    assert all("DRAFT" in page for page in words(tmp_path / "d.pdf"))
    assert "never issued" in failures(tmp_path / "d.pdf")["register"]
    assert list(home.iterdir()) == []


def test_the_demo_verifies_and_leaves_the_labs_records_alone(tmp_path, home):
    assert call("demo", "--out", tmp_path).status == 0
    assert failures(tmp_path / "j661-demo.pdf") == {}
    assert list(home.iterdir()) == []


def test_a_full_disk_takes_no_number(prepared, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched, pytest.raises(OSError, match="No space"):
        patched.setattr(Path, "write_bytes", full)
        prepared.issue(tmp_path / "out" / "r.pdf")
    assert list((tmp_path / "out").iterdir()) == []
    assert prepared.issue().number.endswith("-0001")


def test_an_outage_while_it_is_drawn_leaves_no_file_and_no_gap(postgres, prepared, tmp_path):
    def draw(imprint):
        postgres.stop()
        return prepared.content.draw(imprint)

    with pytest.raises(CatalogueError):
        replace(prepared, content=replace(prepared.content, draw=draw)).issue(tmp_path / "out" / "r.pdf")
    assert list((tmp_path / "out").iterdir()) == []
    assert prepared.draft().pdf.startswith(b"%PDF")
    postgres.start()
    assert prepared.issue().number.endswith("-0001")


def test_a_file_that_cannot_be_replaced_does_not_lose_the_report(prepared, tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError(errno.EACCES, "It is open in another program")

    monkeypatch.setattr(Path, "replace", in_use)
    with pytest.raises(InputError, match=r"was issued.*reports get"):
        prepared.issue(tmp_path / "r.pdf")
    assert numbers() == ["0001"]


def test_the_labs_identity_is_kept_logged_and_printed(tmp_path):
    picture, name = BytesIO(), 'Prüflabor "Süd" \\ 🔧\x7f'
    Image.new("RGB", (4000, 1000), "navy").save(picture, "JPEG")
    change_lab(name=name, address="Line 1\nLine 2", report_prefix="LAB7", picture=picture.getvalue())
    assert (load_lab().name, read_log("lab").rows[0].details["name"]["to"]) == (name, name)
    assert issue(log_sheet(tmp_path), tmp_path / "r.pdf", *J661)["number"].startswith("LAB7-")
    assert [image.image.size for image in PdfReader(tmp_path / "r.pdf").pages[0].images] == [(900, 225)]
    assert call("lab", "--address", "", "--json").json["address"] is None
    assert "PNG or JPEG" in call("lab", "--logo", tmp_path / "r.pdf").err


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--replaces", "FB-2020-0001"], "--reason"),
        (["--replaces", "FB-2020-0001", "--reason", "x"], "There is no report"),
        (["--paper", "a5"], "a4"),
        (["--out", "log.csv"], "must end in .pdf"),
    ],
)
def test_a_bad_request_issues_nothing(tmp_path, options, complaint):
    done = call("report", log_sheet(tmp_path), *J661, "--out", tmp_path / "r.pdf", *options)
    assert (done.status, complaint in done.err, numbers()) == (2, True, [])
    assert not (tmp_path / "r.pdf").exists()
