"""An emulated bench for a test, and runs on it."""

import json
import math
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from labstore.recording.reader import Recording
from rig.emulator.faults import read_faults
from rig.emulator.server import Emulator
from rig.examples import example
from rig.loading import load_rig
from tests.commands import wait_until
from tests.rig.forked import exit_status, fork

AT_ONCE = 6
EVERYTHING_ON = 'Set(load="300 N", speed="300 rpm", heater=True, blower=True)'
SCRIPT = """
import pathlib, time
from procedures import *

class UntilTold(Wait):
    def run(self, context):
        while not pathlib.Path(__file__).with_name("go").exists():
            yield

class Raises(Wait):
    def run(self, context):
        print("a stray line")
        yield 1 / 0

class NeverReturns(Wait):
    def run(self, context):
        pathlib.Path(__file__).with_name("stuck").touch()
        yield time.sleep(1000)

class AsksTooMuch(Wait):
    def run(self, context):
        yield context.rig.hold(next(iter(context.rig.setpoints)), 5000.0)

procedure = own_procedure("Test", lambda _: [{}])
"""


def wiring(machine="chase", *changes, watchdog=4, timeout=2, zeroed=False):
    """The example, with time limits that a busy test machine keeps."""
    text = re.sub(r'(watchdog|time) = "1.5 s"', rf'\1 = "{watchdog} s"', example(machine))
    text = re.sub(r'timeout = "(1|0.5) s"', f'timeout = "{timeout} s"', text)
    text = re.sub(r"(?m)^safe = .*$", rf'\g<0>\ntime_limit = "{timeout + 1} s"', text)
    text = text if zeroed else re.sub(r"(?m)^zero = .*$", "", text)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


@dataclass
class Bench:
    folder: Path
    emulator: Emulator
    processes: list = field(default_factory=list)

    @property
    def file(self):
        return self.emulator.folder / "rig.toml"

    @property
    def plant(self):
        return self.emulator.plant

    @property
    def chassis(self):
        return self.emulator.devices["daq"]

    def rig(self, *changes, driving=True):
        """`changes` make the rig file differ from how the bench is wired."""
        text = self.file.read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (self.folder / "changed.toml").write_text(text, "utf-8")
        rig = load_rig(str(self.folder / "changed.toml"))
        rig.driving = driving
        return rig

    def inject(self, *lines):
        self.plant.inject(read_faults("\n".join(lines), self.plant.spec))

    def script(self, *steps):
        (self.folder / "test.py").write_text(SCRIPT.format(", ".join(steps)), "utf-8")
        return self.folder / "test.py"

    def start(self, *steps, option="--yes", out="run"):
        arguments = (
            "run",
            self.script(*steps),
            "--rig",
            self.file,
            option,
            "--json",
            "--out",
            self.folder / out,
        )
        self.processes.append(fork(self.folder, *arguments))
        return self.processes[-1]

    def wait_for(self, condition):
        def met():
            alive = exit_status(self.processes[-1]) is None
            found = condition()
            assert found or alive, (self.folder / "err.txt").read_text("utf-8")
            return found

        return wait_until(met)

    def wait_until_on(self):
        self.wait_for(lambda: all(self.plant.levels.values()))

    def end(self):
        for process in self.processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.emulator.__exit__()

    def finish(self, out="run"):
        """The exit status, the JSON that was printed, and the recording."""
        process = self.processes[-1]
        wait_until(lambda: exit_status(process) is not None)
        printed = (self.folder / "out.txt").read_text("utf-8")
        return exit_status(process), json.loads(printed) if printed else None, Recording(self.folder / out)


def side_by_side(cases):
    """Cases that spend their time waiting, by name. Each has a bench of its own, and all are reported."""

    def attempt(name):
        try:
            cases[name]()
        except Exception as error:
            error.add_note(f"The case: {name}")
            return error

    with ThreadPoolExecutor(AT_ONCE) as pool:
        if failures := list(filter(None, pool.map(attempt, cases))):
            raise ExceptionGroup("some cases failed", failures)


def cycle(rig, seconds=math.inf, until=lambda: False):
    end = rig.time + seconds

    def once():
        rig.check(rig.read())
        rig.control()
        return rig.time >= end or until()

    if seconds == math.inf:
        wait_until(once)
    else:
        while not once():
            pass
