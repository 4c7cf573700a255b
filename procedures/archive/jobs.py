"""Finding the tests in an archive, and evaluating one of them without ever raising."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from labstore.catalogue.summary import Summary
from labstore.errors import InputError
from labstore.opening import locate, open_source
from labstore.recording.format import MANIFEST, SEAL
from procedures.archive.spreadsheet import is_results_file
from procedures.cataloguing import summary_of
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


def _is_recording(folder: Path) -> bool:
    """Also one that has lost its manifest, so that it is reported once and not file by file."""
    return any(os.path.lexists(folder / name) for name in (MANIFEST, SEAL))


def _sources_below(folder: Path, above: Sequence[Path] = ()) -> Iterator[Path]:
    above = [*above, folder.resolve()]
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
        elif not any(visited.is_relative_to(path.resolve()) for visited in above):  # a link may lead back
            yield from _sources_below(path, above)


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
