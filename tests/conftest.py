import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.postgres import Server

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the imports stay, so looking through them for garbage is time lost


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Every test has a data folder of its own, and never sees the user's database."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(folder))
    for name in ("DATABASE", "RECORDINGS", "CERTIFICATE_PASSWORD"):
        monkeypatch.delenv(f"FRICTIONBENCH_{name}", raising=False)
    return folder


@pytest.fixture(scope="session")
def postgres_server():
    server = Server()
    yield server
    server.remove()


@pytest.fixture
def postgres(postgres_server, home, monkeypatch):
    """The catalogue is an empty database on this server."""
    monkeypatch.setenv("FRICTIONBENCH_DATABASE", postgres_server.new_database())
    return postgres_server


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    """Runs a test once on each."""
    if request.param == "postgres":
        request.getfixturevalue("postgres")
    return request.param


@pytest.fixture
def cases():
    """Inputs with known answers, which are kept outside the project."""
    folder = Path(os.environ.get("FRICTIONBENCH_CASES", Path(__file__).parents[2] / "shared" / "cases"))
    if not folder.is_dir():
        pytest.skip(f"the reference cases are not at {folder}")
    return folder
