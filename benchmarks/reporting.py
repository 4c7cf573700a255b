"""From a J661 recording to its issued PDF, against the mere import of the libraries that it needs."""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.harness import FRICTIONBENCH, Figure, in_turns, seconds_for
from sample_data import sample

ROUNDS = 5
TARGET = 3


def measure(scratch: Path) -> Iterator[Figure]:
    imports = (sys.executable, "-c", "import pandas, scipy.optimize, reportlab.platypus")
    report = (*FRICTIONBENCH, "report", sample("j661_organic"), "--out", scratch / "report.pdf")
    homes = (scratch / str(number) for number in range(ROUNDS))

    def first_report() -> float:
        """In a data folder that has a catalogue, but has seen neither this recording nor its report."""
        seconds_for(*FRICTIONBENCH, "runs", home=(home := next(homes)))
        return seconds_for(*report, home=home)

    reference, whole = map(
        median, in_turns(ROUNDS, lambda: seconds_for(*imports, home=scratch), first_report)
    )
    yield Figure(
        "J661 recording to PDF, whole command",
        f"{whole:.2f} s: {whole / reference:.1f} times",
        f"importing pandas, scipy.optimize and reportlab.platypus: {reference:.2f} s",
        f"within {TARGET} times",
        whole <= TARGET * reference,
    )
