"""Issuing, reading and verifying reports from the command line."""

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
