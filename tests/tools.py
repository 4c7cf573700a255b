"""Programs from outside Python that some tests need. `.ci/run` installs them."""

import os
import shutil
from pathlib import Path

import pytest


def lacking(reason):
    """Skip the test. In CI, where a skip would pass unseen, fail it."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"{reason}, and CI must not skip this test", pytrace=False)
    pytest.skip(reason)


def chromium():
    """The browser's path, for Playwright's `executable_path`."""
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    return found or lacking("Chromium is not installed")


def postgres_folder():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    found = debian[-1] if debian else shutil.which("initdb")
    return Path(found).parent if found else lacking("PostgreSQL is not installed")
