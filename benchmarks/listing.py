"""Listing and filtering a catalogue of 100,000 runs, against one of 1,000."""

import math
import os
import random
import time
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from sqlalchemy import insert

from benchmarks.harness import FRICTIONBENCH, Figure, seconds_for
from labstore.catalogue.database import writing
from labstore.catalogue.runs import RunFilter, search_runs
from labstore.catalogue.tables import Material, Run

SIZES = (1_000, 100_000)
TARGET = 3.0

_REPEATS = 30
_LAST_DAY = datetime(2026, 1, 1, tzinfo=UTC)
_MATERIALS = [f"Material {number}" for number in range(10)]
# Each fills a page, or finds as many runs, in both catalogues: only the size of the catalogue differs.
_QUERIES = (
    RunFilter(),
    RunFilter(procedure="j286"),
    RunFilter(material="Material 3"),
    RunFilter(material="Material 3", procedure="j661", status="complete"),
    RunFilter(lot="Lot 7"),
    RunFilter(lot="Lot 7", procedure="j661"),
    RunFilter(since=date(2025, 12, 1), until=date(2025, 12, 10)),
    RunFilter(text="material 3"),
)


def measure(scratch: Path) -> Iterator[Figure]:
    homes = [scratch / str(size) for size in SIZES]
    for home, size in zip(homes, SIZES, strict=True):
        with _at(home):
            _fill(size)
    pairs = (_best_of(3, homes, partial(_search_time, wanted)) for wanted in _QUERIES)
    small, large = max(pairs, key=lambda pair: pair[1] / pair[0])
    yield _figure(
        f"List and filter 100,000 runs: the worst of {len(_QUERIES)} queries, processor time", small, large
    )
    small, large = _best_of(3, homes, lambda home: seconds_for(*FRICTIONBENCH, "runs", "absent", home=home))
    yield _figure("Search 100,000 runs for a text that none has, whole command", small, large)


def _fill(size: int) -> None:
    chance = random.Random(1)
    rows = []
    for number in range(size):
        started = _LAST_DAY - timedelta(hours=number)
        names = {
            "id": f"{started:%Y%m%d-%H%M%S}-{number:06x}",
            "procedure": chance.choice(("j661", "j661", "j286", "j2522")),
            "material": _MATERIALS[number // 20 % len(_MATERIALS)],
            "lot": f"Lot {number // 20}",
            "specimen": f"Specimen {number}",
        }
        rest = {"started": started, "origin": "simulated", "status": "complete", "location": names["id"]}
        rows.append(
            {**names, **rest, "sha256": f"{number:064x}", "words": " ".join(names.values()).casefold()}
        )
    with writing() as session:
        session.connection().execute(insert(Material), [{"name": name} for name in _MATERIALS])
        session.connection().execute(insert(Run), rows)


def _at(home: Path) -> Any:
    return patch.dict(os.environ, FRICTIONBENCH_HOME=str(home), FRICTIONBENCH_DATABASE="")


def _search_time(wanted: RunFilter, home: Path) -> float:
    """Processor time: a query is about as long as the scheduler's slice, which would decide the wall time."""
    began = time.process_time()
    for _ in range(_REPEATS):
        search_runs(wanted)
    return (time.process_time() - began) / _REPEATS


def _best_of(rounds: int, homes: list[Path], timed: Callable[[Path], float]) -> list[float]:
    """The catalogues take turns, so that a busy moment of the machine falls on both."""
    best = dict.fromkeys(homes, math.inf)
    for home in homes * rounds:
        with _at(home):
            best[home] = min(best[home], timed(home))
    return list(best.values())


def _figure(work: str, small: float, large: float) -> Figure:
    measured = f"{large * 1000:.1f} ms: {large / small:.2f} times"
    return Figure(
        work, measured, f"1,000 runs: {small * 1000:.1f} ms", "3 times or less", large / small <= TARGET
    )
