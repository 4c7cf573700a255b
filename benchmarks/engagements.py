"""Evaluating a long clutch test: against pandas reading the same recording, and at ten times the size."""

import sys
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.harness import FRICTIONBENCH, Figure, cost_of
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.writer import RecordingWriter
from labstore.roles import Role
from labstore.units import Floats
from procedures.registry import built_in
from rig.loading import load_rig
from rig.sim.machines import build_machine

ENGAGEMENTS = 5000
CYCLE, RATE = 30.0, 1000  # s and Hz
ENGAGEMENTS_PER_BLOCK = 4  # as a simulation at full speed writes them
NOISY_BLOCKS = 50  # each is compressed alone, so that they recur makes the file no smaller
READ_WITH_PANDAS = "import sys, pandas, pyarrow; pyarrow.ipc.open_stream(sys.argv[1]).read_pandas()"


def _one_cycle() -> tuple[Floats, Floats]:
    """An engagement of the simulated machine as a run logs it: fast under pressure, and slowly between."""
    machine = build_machine("no2")
    idle = dict.fromkeys(machine.actuators, 0.0)
    phases = [(28.0, {"motor": 0.8738, "heater": 0.6}), (1.3, {"apply": 0.404}), (0.7, {})]
    true = [
        machine.advance(1 / RATE, idle | on) for lasting, on in phases for _ in range(round(lasting * RATE))
    ]
    rows = np.r_[0 : 28 * RATE : RATE // 2, 28 * RATE - 20 : 30 * RATE]
    return rows / RATE, np.array(true)[rows].T


def write_recording(folder: Path, engagements: int) -> Path:
    """One engagement over and over under changing noise, since simulating so many would take hours."""
    sensors, (time_of_one, true) = build_machine("no2").sensors, _one_cycle()
    noise, resolution = (np.array([[getattr(s, name)] for s in sensors]) for name in ("noise", "resolution"))
    roles: list[Role] = [sensor.role for sensor in sensors]
    channels = tuple(Channel(name=role, unit=role.kind.unit, role=role) for role in roles)
    stream = Stream(name="machine", rate_hz=RATE, channels=channels)
    settings = {"engagements": engagements, "cycle": "30 s", "breakaway": "no", "slip_speeds": ""}
    procedure, setup = built_in("j286").plan(settings).record(), load_rig("sim:no2").spec.setup
    manifest = Manifest(origin=Origin.SIMULATED, streams=(stream,), procedure=procedure, setup=setup)
    values = np.tile(true, ENGAGEMENTS_PER_BLOCK)
    noisy = values + noise * np.random.default_rng(0).standard_normal((NOISY_BLOCKS, *values.shape))
    blocks = cycle(np.rint(noisy / resolution) * resolution)
    with RecordingWriter(folder, manifest, compress=True) as writer:
        writer.event(0.0, "section", name="dynamic")
        for first in range(0, engagements, ENGAGEMENTS_PER_BLOCK):
            times = np.add.outer(CYCLE * (first + np.arange(ENGAGEMENTS_PER_BLOCK)), time_of_one).ravel()
            writer.append(Block(stream.name, times, next(blocks)))
        writer.seal(Status.COMPLETE)
    return folder / stream.file_name


def measure(scratch: Path) -> Iterator[Figure]:
    stream = write_recording(scratch / "usual", ENGAGEMENTS)
    reading = sys.executable, "-c", READ_WITH_PANDAS, stream
    evaluating = *FRICTIONBENCH, "analyze", stream.parent, "--json"
    turns = [(cost_of(*reading, home=scratch), cost_of(*evaluating, home=scratch)) for _ in range(3)]
    (reference, _), (seconds, memory) = map(min, zip(*turns, strict=True))
    yield Figure(
        f"Evaluating {ENGAGEMENTS:,} clutch engagements",
        f"{seconds:.1f} s: {seconds / reference:.1f} times",
        f"{reference:.1f} s to read them into pandas",
        "within 3 times",
        seconds <= 3 * reference,
    )
    stream = write_recording(scratch / "tenfold", 10 * ENGAGEMENTS)
    longer, larger = cost_of(*FRICTIONBENCH, "analyze", stream.parent, "--json", home=scratch)
    yield Figure(
        "The same at ten times the size",
        f"{longer / seconds:.1f} times the time and {larger / memory:.1f} times the memory",
        f"{seconds:.1f} s and {memory:.0f} MB",
        "at most 12 and 2 times",
        longer <= 12 * seconds and larger <= 2 * memory,
    )
