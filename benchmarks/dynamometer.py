"""A whole simulated AK Master, and its evaluation."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from labstore.inspection import describe


def measure(scratch: Path) -> Iterator[Figure]:
    out = scratch / "ak_master"
    run = seconds_for(
        *FRICTIONBENCH,
        "run",
        "j2522",
        "--rig",
        "sim:dyno",
        "--speed",
        "max",
        "--yes",
        "--out",
        out,
        home=scratch,
    )
    size = f"404 stops in {describe(out)['duration_s']:.0f} s"
    yield Figure("Simulated J2522", f"{run:.1f} s", size, "60 s or less", run <= 60)
    report = seconds_for(*FRICTIONBENCH, "report", out, "--out", scratch / "ak_master.pdf", home=scratch)
    yield Figure("J2522 report", f"{report:.1f} s", size, "15 s or less", report <= 15)
