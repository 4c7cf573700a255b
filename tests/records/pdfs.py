"""Issuing, reading and verifying reports from the command line."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pypdf import PdfReader

from tests.chase_logs import saved, sheet
from tests.commands import call

J661 = ("--procedure", "j661")


def log_sheet(folder):
    """The source that is quickest to report."""
    return saved(sheet(), folder)


def issue(source, out, *options):
    done = call("report", source, "--out", out, *options, "--json")
    assert done.status == 0, done.err
    return done.json["report"]


def words(path):
    """The text of each page."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def failures(path, *options):
    """What `verify` finds wrong, with its message."""
    done = call("verify", path, *options, "--json")
    found = {check["what"]: check["message"] for check in done.json["checks"] if check["passed"] is False}
    assert (done.status, done.json["verdict"]) == ((1, "fail") if found else (0, "pass"))
    return found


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
