"""Finding the tests in an archive, and evaluating one of them without ever raising."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from labstore.catalogue.summary import Summary
from labstore.errors import InputError
from labstore.opening import locate, open_source
from labstore.recording.format import MANIFEST, SEAL
from procedures.archive.spreadsheet import is_results_file
from procedures.cataloguing import catch_up, summary_of
from procedures.evaluation import Evaluation, declared_procedure, evaluate_source, judged
from procedures.reviews.outcome import Outcome, outcome_of
from procedures.specification import Specification

_NO_DATA = re.compile(r"|\.(toml|pdf|md|json|py|png|jpe?g|docx?|zip|ini|db|sqlite|lock|tdms_index)", re.I)


@dataclass(frozen=True)
class Job:
    path: Path
    procedure: str | None = None  # for a source that does not say which test it holds
    setup: Path | None = None
    spec: Specification | None = None
    summarise: bool = False  # for the catalogue

    @property
    def assumed_procedure(self) -> str | None:
        return self.procedure or (self.spec.procedure if self.spec else None)

    def evaluation(self) -> Evaluation:
        source = open_source(self.path, self.setup)
        return evaluate_source(source, None if declared_procedure(source) else self.assumed_procedure)


@dataclass(frozen=True)
class Entry:
    """Either an outcome or an error."""

    path: Path
    outcome: Outcome | None = None
    error: str = ""
    summary: Summary | None = None


def jobs_for(names: Sequence[str | Path], like: Job) -> list[Job]:
    """A job for each source, and for each recording and data file in or below each other folder.

    Unless `like` has a setup, a file that is found in a folder takes the one beside it.
    """
    jobs = []
    for name in names:
        try:
            path = locate(name)
        except InputError:
            path = Path(name)  # its job says so, and the others are still done
        if path.is_dir() and not _is_recording(path):
            found = list(_sources_below(path))
            if not found:
                raise InputError(
                    f"{path}: there is no recording and no data file in this folder or below it."
                )
            jobs += [replace(like, path=one, setup=like.setup or _setup_beside(one)) for one in found]
        else:
            jobs.append(replace(like, path=path))
    return jobs


def catalogued(materials: Sequence[str], lots: Sequence[str], procedure: str | None = None) -> list[Path]:
    """The recordings of these materials and lots, in that order and then from the oldest."""
    from labstore.catalogue.runs import RunFilter, all_runs

    catch_up()
    found: dict[tuple[str | None, str | None], list[Path]] = {}
    choices: list[Sequence[str | None]] = [materials or (None,), lots or (None,)]
    for material, lot in product(*choices):
        wanted = RunFilter(material=material, lot=lot, procedure=procedure)
        found[material, lot] = [run.folder for run in all_runs(wanted)]
    for place, (word, names) in enumerate((("material", materials), ("lot", lots))):
        for name in names:
            if not any(folders for pair, folders in found.items() if pair[place] == name):
                raise InputError(f'The catalogue has no such run of the {word} "{name}". Check the name.')
    return [folder for folders in found.values() for folder in folders]


def _is_recording(folder: Path) -> bool:
    """Also one that has lost its manifest, so that it is reported once and not file by file."""
    return any(os.path.lexists(folder / name) for name in (MANIFEST, SEAL))


def _sources_below(folder: Path) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir(), key=lambda path: _natural(path.name))
    except OSError:
        yield folder  # its job gives the reason
        return
    for path in paths:
        if path.name.startswith((".", "~$", "__pycache__")):
            continue
        if not path.is_dir():
            if path.is_file() and not _NO_DATA.fullmatch(path.suffix) and not is_results_file(path):
                yield path
        elif _is_recording(path):
            yield path
        elif not folder.resolve().is_relative_to(path.resolve()):  # a link may lead back up
            yield from _sources_below(path)


def _natural(name: str) -> list[str | int]:
    """
    >>> sorted(["lot_10", "Lot_9"], key=_natural)
    ['Lot_9', 'lot_10']
    """
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]+)", name.casefold()))]


def _setup_beside(path: Path) -> Path | None:
    candidates = () if path.is_dir() else (path.with_suffix(".toml"), path.with_name("setup.toml"))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def do(job: Job) -> Entry:
    try:
        evaluation = job.evaluation()
        summary = summary_of(evaluation) if job.summarise and evaluation.source.manifest else None
        return Entry(
            job.path, outcome_of(judged(evaluation, job.spec) if job.spec else evaluation), "", summary
        )
    except (InputError, OSError) as error:
        return failure(job, str(error))
    except Exception as error:
        return failure(job, f"the evaluation failed with {type(error).__name__}: {error}")


def failure(job: Job, message: str) -> Entry:
    return Entry(job.path, error=message if message.startswith(str(job.path)) else f"{job.path}: {message}")
