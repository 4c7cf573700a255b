"""The drivers at full stretch, through the real nidaqmx and pyvisa. The emulator shares the computer."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks._emulated import running, wait_until
from benchmarks.harness import Figure
from labstore.recording.reader import Recording
from rig.emulator.chassis import Chassis
from rig.emulator.faults import Fault
from rig.emulator.server import Emulator
from rig.examples import example
from rig.promptness import keep_threads_prompt, precedence

CHANNELS, RATE, SECONDS, TRIPS = 64, 10_000, 60, 10
SCRIPT = """
from procedures import Set, Wait, own_procedure
procedure = own_procedure("All on", lambda _: [Set(load="300 N", speed="300 rpm", heater=True), Wait("{} s")])
"""
SPARE = """
[inputs.spare_{0}]
device = "daq"
quantity = "voltage"
signal = "voltage"
channel = "cDAQ1Mod7/ai{0}"
range = ["-10 V", "10 V"]
"""


def measure(scratch: Path) -> Iterator[Figure]:
    yield from under_load(scratch)
    yield _killing(scratch, _script(scratch))


def under_load(scratch: Path) -> Iterator[Figure]:
    """The figures that other work on the computer could spoil: streaming, the loop and the time to trip."""
    script = _script(scratch)
    quick = example("chase").replace('control_rate = "20 Hz"', 'control_rate = "100 Hz"')
    keep_threads_prompt()
    with precedence(real_time=True):  # for the emulator: other programs do not slow a real device
        figures = [*_streaming(scratch, script, quick), _tripping(scratch, script, quick)]
    yield from figures


def _script(scratch: Path) -> Path:
    script = scratch / "all_on.py"
    script.write_text(SCRIPT.format(SECONDS), encoding="utf-8")
    return script


def _streaming(scratch: Path, script: Path, wiring: str) -> Iterator[Figure]:
    wiring = wiring.replace('sample_rate = "100 Hz"', f'sample_rate = "{RATE} Hz"')
    wiring += "".join(SPARE.format(number) for number in range(CHANNELS - 2))  # beside the two load cells
    out = scratch / "streaming"
    with Emulator("chase", wiring, scratch / "emulator") as emulator, running(emulator, out, script) as run:
        chassis = emulator.devices["daq"]
        assert isinstance(chassis, Chassis)
        wait_until(lambda: not emulator.plant.safe)
        task = next(task for task in chassis.tasks.values() if len(task.channels) == CHANNELS)
        run.wait()
    recording = Recording(out)
    times = [(block.time[0], len(block.time)) for block in recording.blocks(recording.manifest.streams[0])]
    kept, due = sum(count for _, count in times), task.taken - round(times[0][0] * RATE)  # after zeroing
    whole = recording.status == "complete" and kept == due and kept >= SECONDS * RATE
    work = f"{CHANNELS} analog channels and an encoder at {RATE // 1000} kS/s for {SECONDS} s"
    yield Figure(work, f"{kept:,} samples each, {recording.status}", f"{due:,} sent", "none lost", whole)
    yield _missed("100 Hz loop meanwhile", recording)


def _missed(work: str, recording: Recording) -> Figure:
    timing = next(event.details for event in recording.events if event.kind == "timing")
    missed, cycles = timing["missed_cycles"], timing["missed_cycles"] + timing["cycles"]
    holds = recording.status == "complete" and missed < 0.01 * cycles
    return Figure(work, f"{missed} missed: {missed / cycles:.2%}", f"{cycles} cycles", "under 1 %", holds)


def _tripping(scratch: Path, script: Path, wiring: str) -> Figure:
    wiring = wiring.replace('sample_rate = "100 Hz"', 'sample_rate = "2000 Hz"')
    delays = []
    for trip in range(TRIPS):
        with Emulator("chase", wiring, scratch / "emulator") as emulator:
            plant = emulator.plant
            with running(emulator, scratch / f"trip{trip}", script):
                _wait_until_heating(emulator)
                time.sleep(0.5 + 0.001 * trip)  # so that the crossings fall all over a cycle
                crossed = time.monotonic()
                plant.inject([Fault("add", "friction_force", 800.0)])
                _wait_until_safe(emulator)
                delays.append(1000 * (plant.changed_at - crossed))
    measured = f"{max(delays):.0f} ms at worst, median {median(delays):.0f} ms"
    work = "From a limit being crossed to all five outputs safe, at 2 kS/s and 100 Hz"
    return Figure(work, measured, f"{TRIPS} trips", "under 50 ms", max(delays) < 50)


def _killing(scratch: Path, script: Path) -> Figure:
    emulator = Emulator("chase", example("chase"), scratch / "emulator")
    with emulator, running(emulator, scratch / "killed", script) as run:
        _wait_until_heating(emulator)
        killed = time.monotonic()
        run.kill()
        _wait_until_safe(emulator)
        delay = emulator.plant.changed_at - killed
    return Figure(
        "From SIGKILL to all outputs safe", f"{delay:.2f} s", "1.5 s watchdogs", "under 2 s", delay < 2
    )


def _wait_until_heating(emulator: Emulator) -> None:
    wait_until(lambda: emulator.plant.levels["heater"])


def _wait_until_safe(emulator: Emulator) -> None:
    wait_until(lambda: emulator.plant.safe)
