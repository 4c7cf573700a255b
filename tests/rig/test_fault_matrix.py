"""The matrix of docs/safety.md. Each fault meets a real `run` process that has every output on."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from functools import partial, wraps
from pathlib import Path

import psutil
import pyarrow as pa
import pytest

from labstore.recording.reader import Recording
from rig.remote.client import find_run
from tests.commands import call, spawn, wait_until
from tests.rig.benches import EVERYTHING_ON, side_by_side, wiring
from tests.rig.forked import exit_status, fork

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")

ORDER = ["heater_contactor", "load", "motor", "heater", "blower"]
UNKNOWN = "NOT KNOWN TO BE SAFE"
INJECTED = {
    "add normal_force 1000 N": 'The input "normal_force" read .* beyond its limit of 900 N',
    "add temperature 380 K": 'The input "temperature" read .* beyond its limit of 399 °C',
    "add supply_temperature 60 K": 'The input "supply_temperature" read .* beyond its limit of 70 °C',
    "nan friction_force": 'The input "friction_force" gave no number',
    "nan supply_temperature": 'The input "supply_temperature" gave no number',
    "open temperature": 'The thermocouple of the input "temperature" is open',
    "open normal_force": 'The signal of the input "normal_force" .* outside its range',
    "open speed": "The speed stayed short of its setpoint",
    "open emergency_stop": 'The contact "emergency_stop" is open',
    "open guard": 'The contact "guard" is open',
    "stuck temperature": 'The input "temperature" is stale',
    "silent temperature": 'The input "temperature" is stale|no samples in time',
    "silent normal_force": "it gave no samples in time",
    "overrun daq": "its buffer overran",
    "error supply": "reports an error: -300",
    "refuse load": f'failed to set the output "load".* "load" is {UNKNOWN}',
    "lost daq": f'the device was lost.* "motor", "blower" are {UNKNOWN}',
    "lost supply": f'"supply".* "heater" is {UNKNOWN}',
    "frozen supply": f'"supply".* "heater" is {UNKNOWN}',
}
SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
BAD_STEPS = {
    "NeverReturns": "The control cycle stood still",
    "Raises": "ZeroDivisionError",
    "AsksTooMuch": "A setpoint was refused: .* 5000 N is beyond",
}


class LostTooMuchError(AssertionError):
    pass


class Watched:
    """A run with every output on, and what its bench has handed it."""

    def __init__(self, bench, *later_steps):
        self.bench = bench
        self.process = bench.start(EVERYTHING_ON, 'UntilTold("1 s")', *later_steps)
        bench.wait_until_on()
        self.task = next(task for task in bench.chassis.tasks.values() if "normal_force" in task.channels)
        bench.wait_for(lambda: self.task.taken > 0.3 * self.task.rate)

    def go_on(self):
        (self.bench.folder / "go").touch()

    def ends(self, status, reason="", exit_status=3):
        code, printed, recording = self.bench.finish()
        assert (code, recording.status) == (exit_status, status)
        if printed:
            assert (printed["status"], printed["reason"]) == (status, recording.seal.reason)
            assert re.search(reason, printed["reason"]), printed["reason"]
        else:
            assert status == "interrupted"
        assert "DaqResourceWarning" not in (self.bench.folder / "err.txt").read_text("utf-8")
        assert find_run(recording.manifest.id).state()["status"] == status
        if printed and UNKNOWN not in printed["reason"]:
            assert self.bench.plant.safe
        wait_until(lambda: self.bench.plant.safe)
        kept = recording.read(recording.manifest.streams[0]).time
        assert len(kept) == round((kept[-1] - kept[0]) * recording.manifest.streams[0].rate_hz) + 1
        if (lost := self.task.taken / self.task.rate - kept[-1]) > 0.2:
            raise LostTooMuchError(f"{lost:.2f} s of samples")
        return printed


def again_if_held_up(case):
    """A computer that has just stood still has more samples on their way to the disk, and loses those too."""

    @wraps(case)
    def attempts(bench):
        for _ in range(4):
            with suppress(LostTooMuchError):
                return case(bench)
        return case(bench)

    return attempts


def injected(bench, fault):
    changes = ('changes_within = "60 s"', 'changes_within = "1 s"'), ('"3 s"   ', '"2 s"   ')
    run = Watched(bench(wiring("chase", *changes if fault in ("stuck temperature", "open speed") else ())))
    run.bench.inject(fault)
    run.ends("faulted", INJECTED[fault])
    run.bench.end()  # so that it takes no time from the cases to come


def signalled(bench, name):
    run = Watched(bench())
    os.kill(run.process.pid, signal.SIGTSTP)  # Ctrl-Z, which must not freeze it
    os.kill(run.process.pid, getattr(signal, name))
    run.ends("aborted", name)


def signals_during_the_shutdown(bench):
    run, went_safe = Watched(bench()), []
    set_levels = run.bench.plant.set_levels

    def signal_at_each_output(levels):
        for name in [name for name, level in levels.items() if level == 0 and name not in went_safe]:
            went_safe.append(name)
            os.kill(run.process.pid, signal.SIGINT)
        set_levels(levels)

    run.bench.plant.set_levels = signal_at_each_output
    os.kill(run.process.pid, signal.SIGINT)
    run.ends("aborted", "SIGINT")
    assert went_safe == ORDER


@again_if_held_up
def sigkill(bench):
    run = Watched(bench())
    os.kill(run.process.pid, signal.SIGKILL)
    run.ends("interrupted", exit_status=-9)
    assert run.bench.chassis.expired
    assert "a new run, resets it" in call("rig", "check", run.bench.file).err
    run.bench.start(EVERYTHING_ON, 'Wait("0.2 s")', out="again")
    assert run.bench.finish("again")[0] == 0


def frozen_process(bench):
    run = Watched(bench())
    os.kill(run.process.pid, signal.SIGSTOP)
    wait_until(lambda: run.bench.plant.safe)
    became_safe = run.bench.plant.changed_at
    assert Recording(run.bench.folder / "run").status == "running"
    os.kill(run.process.pid, signal.SIGCONT)
    run.ends("faulted", "watchdog .* has expired|does not answer|stale")
    assert run.bench.plant.changed_at == became_safe  # nothing came on again


def supply_that_stays_on(bench):
    run = Watched(bench())
    run.bench.inject("ignore heater")
    os.kill(run.process.pid, signal.SIGTERM)
    run.ends("faulted", f'"heater" is {UNKNOWN}.* with 120')


def failed_write_to_an_instrument(bench):
    run = Watched(bench(), "Set(heater=False)", 'Wait("10 min")')
    run.bench.inject("refuse heater")
    run.go_on()
    run.ends("faulted", 'refused "VOLT 0": -222')


def bad_step(bench, step):
    run = Watched(bench(wiring(timeout=1)), f'{step}("1 s")')
    run.go_on()
    run.ends("faulted", BAD_STEPS[step])


@again_if_held_up
def full_disk(bench):
    """The operating system refuses to let the files grow."""
    run = Watched(bench())
    size = (run.bench.folder / "run" / "daq.arrows").stat().st_size
    psutil.Process(run.process.pid).rlimit(psutil.RLIMIT_FSIZE, (size + 3000, size + 3000))
    run.ends("faulted", "The recording could not be written")


def frozen_device_server(tmp_path):
    """Here the emulator is a process too, and is watched from outside as a lab would."""
    (tmp_path / "mine.toml").write_text(wiring(timeout=1), "utf-8")
    folder, out = tmp_path / "emulator", tmp_path / "run"

    def outputs():
        return json.loads((folder / "outputs.json").read_text("utf-8"))

    with ExitStack() as running:
        server = fork(tmp_path, "emulate", "chase", "--dir", folder, "--rig", tmp_path / "mine.toml")
        running.callback(server.kill)
        wait_until((folder / "rig.toml").exists)
        assert outputs() == {"safe": True, "outputs": dict.fromkeys(ORDER, 0)}
        run = fork(folder, "run", "j661", "--rig", folder / "rig.toml", "--yes", "--out", out)
        running.callback(run.kill)
        wait_until(lambda: outputs()["outputs"]["motor"])
        os.kill(server.pid, signal.SIGSTOP)
        wait_until(lambda: exit_status(run) is not None)
        recording = Recording(out)
        assert (exit_status(run), recording.status, recording.manifest.origin) == (3, "faulted", "simulated")
        assert re.search(f"does not answer.*{UNKNOWN}", recording.seal.reason)
        os.kill(server.pid, signal.SIGCONT)
        wait_until(lambda: outputs()["safe"])
        server.terminate()
        wait_until(lambda: exit_status(server) is not None)
        assert exit_status(server) == 0


CAUSED = (
    sigkill,
    frozen_process,
    supply_that_stays_on,
    failed_write_to_an_instrument,
    signals_during_the_shutdown,
    full_disk,
)


def test_injected(bench):
    side_by_side({fault: partial(injected, bench, fault) for fault in reversed(INJECTED)})  # slowest first


def test_caused(bench, tmp_path):
    side_by_side(
        {"frozen_device_server": partial(frozen_device_server, tmp_path)}
        | {case.__name__: partial(case, bench) for case in CAUSED}
        | {step: partial(bad_step, bench, step) for step in BAD_STEPS}
        | {name: partial(signalled, bench, name) for name in SIGNALS}
    )


def test_stop_command(bench):
    run = Watched(bench())
    stopped = call("stop", "--json")
    assert run.bench.plant.safe
    assert (stopped.status, stopped.json["runs"][0]["status"]) == (0, "aborted")
    run.ends("aborted", "frictionbench stop")


def test_samples_go_to_the_disk_with_every_cycle(bench):
    """This is what bounds the loss, whatever luck a kill has."""
    run = Watched(bench())
    os.kill(run.process.pid, signal.SIGTERM)
    run.ends("aborted", "SIGTERM")
    blocks = pa.ipc.open_stream(run.bench.folder / "run" / "daq.arrows")
    assert min([len(block) for block in blocks][1:-1]) <= 0.051 * run.task.rate


def test_blocked_display(bench):
    import pty
    import termios

    emulated, (screen, terminal) = bench(), pty.openpty()
    arguments = ("run", emulated.script(EVERYTHING_ON, 'Wait("10 min")'), "--rig", emulated.file, "--yes")
    process = spawn(*arguments, "--out", emulated.folder / "run", stderr=terminal)
    emulated.processes.append(process)
    threading.Thread(target=_drain, args=(screen,), daemon=True).start()
    wait_until(lambda: all(emulated.plant.levels.values()))
    termios.tcflow(terminal, termios.TCOOFF)  # as Ctrl-S does
    blocked_at = find_run().state()["time_s"]
    wait_until(lambda: find_run().state()["time_s"] > blocked_at + 1)
    assert call("stop").status == 0
    assert emulated.plant.safe
    termios.tcflow(terminal, termios.TCOON)
    process.communicate(timeout=90)
    os.close(terminal)
    assert (process.returncode, Recording(emulated.folder / "run").status) == (3, "aborted")


def _drain(screen):
    try:
        while os.read(screen, 4096):
            pass
    except OSError:
        os.close(screen)


@contextmanager
def ended_afterwards(process):
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def test_closed_page(bench):
    """Whoever launched the run is killed, with its whole process group."""
    emulated = bench()
    script = emulated.script(EVERYTHING_ON, 'Wait("10 min")')
    code = "import sys, time; from ui.launch import launch_run; launch_run(sys.argv[1:]); time.sleep(1000)"
    command = [sys.executable, "-c", code, script, "--rig", emulated.file]
    with ended_afterwards(subprocess.Popen(command, start_new_session=True)) as page:
        wait_until(lambda: all(emulated.plant.levels.values()))
        run = find_run()
        emulated.processes.append(psutil.Process(run.state()["pid"]))
        os.killpg(page.pid, signal.SIGKILL)
    closed_at = run.state()["time_s"]
    wait_until(lambda: run.state()["time_s"] > closed_at + 0.3)
    run.abort()
    assert (run.wait(90)["status"], emulated.plant.safe) == ("aborted", True)


def test_the_published_matrix_names_every_case():
    page = (Path(__file__).parents[2] / "docs" / "safety.md").read_text("utf-8")
    tests = [name for name in globals() if name.startswith("test_") and "published" not in name]
    cases = (
        *INJECTED,
        *SIGNALS,
        *BAD_STEPS,
        *(case.__name__ for case in (*CAUSED, frozen_device_server)),
        *tests,
    )
    assert [case for case in cases if f"`{case}`" not in page] == []
