from datetime import UTC, datetime

import pytest

from labstore.catalogue.identity import change_lab
from labstore.catalogue.reports import list_reports
from tests.commands import call
from tests.records.pdfs import J661, certificate, failures, issue, log_sheet
from ui.reports.issuing import signing


@pytest.fixture
def trusted(home, monkeypatch):
    change_lab(certificate="lab.p12")
    monkeypatch.setenv(signing.PASSWORD, "phrase")
    return certificate(home, "lab")


def test_a_signed_report_verifies_at_the_lab_and_at_its_customer(trusted, tmp_path, monkeypatch):
    source, pdf = log_sheet(tmp_path), tmp_path / "r.pdf"
    assert issue(source, pdf, *J661)["signed"]
    assert failures(pdf) == {}
    whole = pdf.read_bytes()
    padding = whole.rindex(b"00>")  # of the signature, which only the register covers
    pdf.write_bytes(whole[:padding] + b"1" + whole[padding + 1 :])
    assert "pdf" in failures(pdf)

    monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "customer"))
    source.unlink()
    pdf.write_bytes(whole)
    assert failures(pdf, "--trust", trusted) == {}
    assert "does NOT vouch" in failures(pdf, "--trust", certificate(tmp_path, "namesake"))["signature"]
    assert call("verify", pdf, "--trust", pdf).status == 2
    unsigned = whole[: whole.index(b"%%EOF\n") + 6]
    for changed in (
        whole.replace(b"Issue of", b"Issue by").replace(b"Laboratory)", b"Laboratorx)"),
        whole + b"\n%",
        unsigned,
    ):
        pdf.write_bytes(changed)
        assert "signature" in failures(pdf, "--trust", trusted)


def test_an_unsigned_report_is_not_vouched_for(tmp_path):
    issue(log_sheet(tmp_path), tmp_path / "r.pdf", *J661)
    assert list(failures(tmp_path / "r.pdf", "--trust", certificate(tmp_path, "lab"))) == ["signature"]


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda home, patch: patch.setenv(signing.PASSWORD, "wrong"), signing.PASSWORD),
        (lambda home, patch: certificate(home, "lab", days_left=-1), "Renew it"),
        (lambda home, patch: (home / "lab.p12").unlink(), "no such file"),
        (lambda home, patch: patch.setattr(signing, "can_sign", lambda: False), "frictionbench[signing]"),
    ],
)
def test_a_lab_that_signs_never_issues_unsigned(trusted, home, tmp_path, monkeypatch, spoil, complaint):
    spoil(home, monkeypatch)
    done = call("report", log_sheet(tmp_path), *J661, "--out", tmp_path / "r.pdf")
    assert (done.status, complaint in done.err, list_reports().rows) == (2, True, [])
    assert not (tmp_path / "r.pdf").exists()


def test_a_customer_may_have_a_report_of_its_own_under_the_same_number(trusted, tmp_path, monkeypatch):
    theirs = issue(log_sheet(tmp_path), tmp_path / "theirs.pdf", *J661)["number"]
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "customer"))
    monkeypatch.setattr(
        "ui.reports.issuing.prepared._now", lambda: datetime(int(theirs[3:7]), 1, 1, tzinfo=UTC)
    )
    assert issue(log_sheet(tmp_path), tmp_path / "own.pdf", *J661)["number"] == theirs
    assert failures(tmp_path / "theirs.pdf", "--trust", trusted) == {}
    assert f"has another {theirs}" in failures(tmp_path / "theirs.pdf")["register"]
