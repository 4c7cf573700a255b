"""Choosing catalogued runs by their material and lot."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from labstore.errors import InputError
from labstore.recording.format import Status
from procedures.cataloguing import catch_up


@dataclass
class Selected:
    folders: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def catalogued(materials: Sequence[str], lots: Sequence[str], procedure: str | None = None) -> Selected:
    """The complete runs of these materials and lots, in that order and then from the oldest."""
    if not (materials or lots):
        return Selected()
    from labstore.catalogue.runs import RunFilter, all_runs

    selected, found = Selected(warnings=catch_up()), set()
    choices: list[Sequence[str | None]] = [materials or [None], lots or [None]]
    for material, lot in dict.fromkeys(product(*choices)):
        for run in all_runs(RunFilter(material=material, lot=lot, procedure=procedure)):
            if run.status == Status.COMPLETE:
                selected.folders.append(run.folder)
                found |= {("material", material), ("lot", lot)}
            else:  # one false start would fail every review of its material for good
                selected.warnings.append(f"The run {run.id} is left out: its status is {run.status}.")
    for word, name in (*product(["material"], materials), *product(["lot"], lots)):
        if (word, name) not in found:
            raise InputError(f'The catalogue has no complete run of the {word} "{name}". Check the name.')
    return selected
