import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Every test has a data folder of its own, and never sees the user's database."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(folder))
    monkeypatch.delenv("FRICTIONBENCH_DATABASE", raising=False)
    return folder


@pytest.fixture
def cases():
    """Inputs with known answers, which are kept outside the project."""
    folder = Path(os.environ.get("FRICTIONBENCH_CASES", Path(__file__).parents[2] / "shared" / "cases"))
    if not folder.is_dir():
        pytest.skip(f"the reference cases are not at {folder}")
    return folder
