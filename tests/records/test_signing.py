from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from labstore.catalogue.identity import change_lab
from labstore.catalogue.reports import list_reports
from tests.commands import call
from tests.records.pdfs import J661, failures, issue, log_sheet
from ui.reports.issuing import signing


def certificate(folder, name, days_left=30):
    """Writes NAME.p12 with its key, and NAME.pem without."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Test lab")])
    made = x509.CertificateBuilder(
        subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        (now - timedelta(90)).replace(tzinfo=None),
        (now + timedelta(days_left)).replace(tzinfo=None),
    ).sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"phrase")
    (folder / f"{name}.p12").write_bytes(pkcs12.serialize_key_and_certificates(None, key, made, None, locked))
    (folder / f"{name}.pem").write_bytes(made.public_bytes(serialization.Encoding.PEM))
    return folder / f"{name}.pem"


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
