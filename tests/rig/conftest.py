import gc
from contextlib import ExitStack
from pathlib import Path
from tempfile import mkdtemp

import pytest

from rig.emulator.server import Emulator
from rig.promptness import precedence
from tests.rig.benches import Bench, wiring


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Call it to get an emulated bench. It ends with the test, and so does any run on it."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    gc.collect()
    gc.freeze()  # sweeping all that earlier tests have left would halt the emulator for up to seconds
    with precedence(), ExitStack() as running:

        def start(text=None, machine="chase", **options):
            folder = Path(mkdtemp(dir=tmp_path))
            emulator = Emulator(machine, text or wiring(machine), folder / "emulator", **options)
            started = Bench(folder, running.enter_context(emulator))
            running.callback(started.end)
            return started

        yield start
