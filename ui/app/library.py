"""What the app may open. The browser only ever names one of these; it never gives a path."""

import hashlib
import re
import shutil
import time
from pathlib import Path

import streamlit as st

from labstore.catalogue.runs import RunFilter, find_run, search_runs
from labstore.catalogue.tables import Run
from labstore.errors import InputError
from labstore.files import write_whole
from labstore.home import home
from labstore.opening import open_source
from labstore.source import Source
from procedures.evaluation import Evaluation, evaluate
from rig.remote.client import find_runs
from rig.sim.machines import MACHINES
from sample_data import SAMPLES, sample

SAMPLE_PREFIX = "sample:"
_UPLOADS_KEPT = 24 * 3600  # s; an import keeps its own copy


def files_in(folder: str, ending: str) -> dict[str, Path]:
    """By name, the files that the lab has put into a folder of its data folder."""
    return {path.name: path for path in sorted((home() / folder).glob(f"*{ending}")) if path.is_file()}


def rigs() -> dict[str, str]:
    """Each rig as the operator knows it, and as `run --rig` takes it."""
    own = {name: str(path) for name, path in files_in("rigs", ".toml").items()}
    return own | {f"sim:{machine}": f"sim:{machine}" for machine in MACHINES}


def plain_file_name(name: str) -> str:
    """
    >>> plain_file_name("../Lot 4: a.csv")
    '_Lot 4_ a.csv'
    """
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ")[-100:] or "file"


def keep_upload(name: str, content: bytes) -> Path:
    uploads = home() / "uploads"
    for old in uploads.glob("*"):
        if time.time() - old.stat().st_mtime > _UPLOADS_KEPT:
            shutil.rmtree(old, ignore_errors=True)
    path = uploads / hashlib.sha256(content).hexdigest()[:16] / plain_file_name(name)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    return path


def is_sample(run_id: str) -> bool:
    return run_id.startswith(SAMPLE_PREFIX)


def samples() -> dict[str, str]:
    return {
        SAMPLE_PREFIX + name: about.description for name, about in SAMPLES.items() if sample(name).is_dir()
    }


def folder_of(run_id: str) -> Path:
    if run_id in samples():
        return sample(run_id.removeprefix(SAMPLE_PREFIX))
    # A run that has only just ended is not in the catalogue yet.
    if recent := next((run for run in find_runs(ended=True) if run.run_id == run_id), None):
        return Path(recent.state()["recording"])
    if run := find_run(run_id):
        return run.folder
    raise InputError(f'There is no run "{run_id}". Choose one on the Runs page.')


def name_of(run: Run) -> str:
    parts = (f"{run.started.astimezone():%Y-%m-%d %H:%M}", run.procedure, run.specimen, run.lot, run.id[-6:])
    return " · ".join(part for part in parts if part) + (" (simulated)" if run.origin == "simulated" else "")


def choices(procedure: str | None = None, including: str | None = None) -> dict[str, str]:
    """The newest runs by id, and then the samples, each with the words to choose it by."""
    runs = list(search_runs(RunFilter(procedure=procedure), size=500).rows)
    if including and all(run.id != including for run in runs) and (wanted := find_run(including)):
        runs.insert(0, wanted)
    offered = {run.id: name_of(run) for run in runs}
    for run_id, description in samples().items():
        if procedure in (None, SAMPLES[run_id.removeprefix(SAMPLE_PREFIX)].procedure):
            offered[run_id] = f"Sample: {description} (simulated)"
    return offered


def evaluation_of(run_id: str) -> Evaluation:
    return _evaluated(*fingerprint(run_id))


def source_of(run_id: str) -> Source:
    return _opened(*fingerprint(run_id))


def fingerprint(run_id: str) -> tuple[str, tuple[tuple[int, int], ...]]:
    """Changes whenever one of the recording's files does, so that nothing stale is shown."""
    folder = folder_of(run_id)
    if not folder.is_dir():
        raise InputError(f"The recording of {run_id} is not at {folder}. Restore it, or mount its folder.")
    files = (path.stat() for path in sorted(folder.rglob("*")))
    return str(folder), tuple((file.st_size, file.st_mtime_ns) for file in files)


@st.cache_resource(max_entries=64, show_spinner="Evaluating…")
def _evaluated(folder: str, files: object) -> Evaluation:
    return evaluate(folder).without_samples()


@st.cache_resource(max_entries=4, show_spinner=False)
def _opened(folder: str, files: object) -> Source:
    return open_source(folder)
