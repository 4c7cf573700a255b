"""Entering recordings in the catalogue with their results: after a run, after an outage, or all anew."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from labstore.catalogue import waiting
from labstore.catalogue.address import CatalogueError
from labstore.catalogue.deadline import in_time
from labstore.catalogue.locating import is_plain_name
from labstore.catalogue.summary import Summary
from labstore.errors import InputError
from labstore.exhibits import text_of
from labstore.home import recordings_folder
from labstore.jsontext import strict
from labstore.recording.format import MANIFEST, Status
from labstore.recording.reader import Recording
from procedures.evaluation import Evaluation, evaluate

_NEVER_STARTED = 30 * 86400.0  # s after which a run that has no folder is no longer waited for


@dataclass
class Reindexed:
    entered: list[str] = field(default_factory=list)  # run ids
    problems: list[str] = field(default_factory=list)


def summary_of(evaluation: Evaluation) -> Summary:
    headline = "; ".join(f"{fact.label} {text_of(fact.value)}" for fact in evaluation.findings.headline)
    conformance, results = evaluation.conformance.value, strict(evaluation.results)
    return Summary(evaluation.source.sha256, evaluation.procedure, conformance, headline, results)


def catalogue_recording(folder: Path, evaluated: Callable[[], Evaluation] | None = None) -> list[str]:
    """Enter a recording, and then any that were waiting. Never raises: it returns what went wrong.

    `evaluated` gives its evaluation, for a caller that needs that too.
    """
    try:
        recording = Recording(folder)
        if is_plain_name(recording.manifest.id):
            with suppress(OSError):  # the catalogue may well be in order where this bench's disk is not
                waiting.add(recording.manifest.id, folder)
        _enter(recording, evaluated)
    except CatalogueError as error:
        return [f"The run is recorded, and will be entered in the catalogue once that can be used. {error}"]
    except Exception as error:
        return [f"The run was not entered in the catalogue. {error}"]
    return catch_up()


def catch_up() -> list[str]:
    """Enter the runs of this bench that an outage or a crash kept out. Never raises."""
    problems: list[str] = []
    for run in waiting.runs():
        try:
            if (run.folder / MANIFEST).exists():
                recording = Recording(run.folder)
                _enter(recording)
                if recording.manifest.id != run.run_id:  # it never started, and another took its folder
                    waiting.remove(run.run_id)
            elif run.age > _NEVER_STARTED:
                waiting.remove(run.run_id)
        except CatalogueError as error:
            return [*problems, f"The run {run.run_id} is still waiting for the catalogue. {error}"]
        except Exception as error:
            problems.append(f"The run {run.run_id} was not entered in the catalogue. {error}")
            if isinstance(error, InputError):  # it would be refused again every time
                with suppress(OSError):
                    waiting.remove(run.run_id)
    return problems


def reindex(folders: Iterable[Path] = ()) -> Reindexed:
    """Enter every recording in or below these folders, by default the lab's. A bad one stops no other."""
    roots = list(folders)
    for root in roots:
        if not root.is_dir():
            raise InputError(f"{root}: no such folder. Name one that holds recordings.")
    done = Reindexed(problems=catch_up())
    for folder in _recordings_below(roots or [recordings_folder()]):
        try:
            recording = Recording(folder)
            _enter(recording)
            done.entered.append(recording.manifest.id)
        except CatalogueError:
            raise
        except Exception as error:
            done.problems.append(str(error) if isinstance(error, InputError) else f"{folder}: {error}")
    return done


def _recordings_below(roots: Iterable[Path]) -> Iterator[Path]:
    for root in roots:
        for folder, inner, files in os.walk(root):
            inner.sort()
            if MANIFEST in files:
                yield Path(folder)


def _enter(recording: Recording, evaluated: Callable[[], Evaluation] | None = None) -> None:
    from labstore.catalogue.runs import enter_run

    running = recording.status is Status.RUNNING
    if changed := recording.changed_files():
        raise InputError(
            f"{recording.folder}: {', '.join(changed)} changed after the recording was sealed. "
            "Restore it from a backup."
        )
    summary = None
    if not running:
        with suppress(Exception):  # a run that has no result is still a run, and `analyze` tells why
            summary = summary_of(evaluated() if evaluated else evaluate(recording.folder))
    in_time(lambda: enter_run(recording, summary))
    if not running and is_plain_name(recording.manifest.id):
        with suppress(OSError):
            waiting.remove(recording.manifest.id)
