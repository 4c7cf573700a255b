from contextlib import ExitStack

import pytest

from rig.emulator.server import Emulator
from tests.rig.benches import Bench, wiring


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Call it to get an emulated bench. It ends with the test, and so does any run on it."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    with ExitStack() as running:

        def start(text=None, machine="chase", **options):
            emulator = Emulator(machine, text or wiring(machine), tmp_path / "emulator", **options)
            started = Bench(tmp_path, running.enter_context(emulator))
            running.callback(started.end_processes)
            return started

        yield start
