"""From a J661 recording to its issued PDF, against the mere import of the libraries that it needs."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from sample_data import sample

TARGET = 3.0


def measure(scratch: Path) -> Iterator[Figure]:
    imports = (sys.executable, "-c", "import pandas, scipy.optimize, reportlab.platypus")
    report = (*FRICTIONBENCH, "report", sample("j661_organic"), "--out", scratch / "report.pdf")
    rounds = [(seconds_for(*imports, home=scratch), seconds_for(*report, home=scratch)) for _ in range(3)]
    reference, whole = map(min, zip(*rounds, strict=True))
    yield Figure(
        "J661 recording to PDF, whole command",
        f"{whole:.2f} s: {whole / reference:.1f} times",
        f"importing pandas, scipy.optimize and reportlab.platypus: {reference:.2f} s",
        "3 times or less",
        whole / reference <= TARGET,
    )
