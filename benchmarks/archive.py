"""How much faster an archive is evaluated on all cores than on one."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from procedures.archive.pool import cores
from sample_data import sample

RECORDINGS = 100


def measure(scratch: Path) -> Iterator[Figure]:
    archive = scratch / "archive"
    for number in range(RECORDINGS):
        shutil.copytree(sample("j661_organic"), archive / str(number))
    one, every = (
        seconds_for(*FRICTIONBENCH, "batch", archive, "--processes", str(count), "--json", home=scratch)
        for count in (1, cores())
    )
    yield Figure(
        f"`batch` of {RECORDINGS} simulated J661 recordings",
        f"{every:.1f} s on {cores()} cores: {one / every:.1f} times as fast",
        f"{one:.1f} s on one",
        "0.7 times the number of cores, or more",
        one / every >= 0.7 * cores(),
    )
