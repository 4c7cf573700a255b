"""What the app may open. The browser only ever names one of these; it never gives a path."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from labstore.catalogue.locating import run_folder
from labstore.catalogue.runs import RunFilter, find_run, search_runs
from labstore.catalogue.tables import Run
from labstore.errors import InputError
from labstore.home import home
from labstore.opening import open_source
from labstore.recording.format import Origin, Status
from labstore.source import Source
from procedures.evaluation import Evaluation, evaluate
from rig.loading import SIMULATED_PREFIX, load_rig
from rig.sim.machines import MACHINES
from sample_data import SAMPLES, sample
from ui.app import show

SAMPLE_PREFIX = "sample:"
HOW_TO_CHOOSE = "Choose, or type a part of a name"
_MOST_OFFERED = 500  # runs in a list to choose from


def files_in(folder: str, ending: str) -> dict[str, Path]:
    """By name, the files that the lab has put into a folder of its data folder."""
    return {path.name: path for path in sorted((home() / folder).glob(f"*{ending}")) if path.is_file()}


@cache
def _simulated_name(rig: str) -> str:
    return load_rig(rig).spec.name


def rig_field(key: str) -> str:
    """The chosen rig as `run --rig` takes it."""
    offered = {str(path): name for name, path in files_in("rigs", ".toml").items()}
    offered |= {rig: _simulated_name(rig) for rig in (SIMULATED_PREFIX + machine for machine in MACHINES)}
    return st.selectbox("Rig", offered, format_func=offered.__getitem__, key=key, persist_state="session")


def setup_field(title: str, placeholder: str, key: str) -> Path | None:
    offered = files_in("setups", ".toml")
    name = st.selectbox(title, offered, index=None, placeholder=placeholder, key=key)
    return offered[name] if name else None


def is_sample(run_id: str) -> bool:
    return run_id.startswith(SAMPLE_PREFIX)


def samples() -> dict[str, str]:
    return {
        SAMPLE_PREFIX + name: about.description for name, about in SAMPLES.items() if sample(name).is_dir()
    }


def folder_of(run_id: str) -> Path:
    if run_id in samples():
        return sample(run_id.removeprefix(SAMPLE_PREFIX))
    if folder := run_folder(run_id):
        return folder
    if run := find_run(run_id):
        raise InputError(
            f"The recording of {run_id} is not at {run.folder}. Restore it, or mount its folder."
        )
    raise InputError(f'There is no run "{run_id}". Choose one on the Runs page.')


def name_of(run: Run) -> str:
    parts = (show.moment(run.started), run.procedure, run.specimen, run.lot, run.id[-6:])
    remarks = [run.status] if run.status != Status.COMPLETE else []
    remarks += [run.origin] if run.origin == Origin.SIMULATED else []
    return " · ".join(filter(None, parts)) + "".join(f" ({remark})" for remark in remarks)


def choices(procedure: str | None = None, including: str | None = None) -> dict[str, str]:
    """The newest runs that have ended, and then the samples, by id, each with the words to choose it by."""
    runs = list(search_runs(RunFilter(procedure=procedure), size=_MOST_OFFERED).rows)
    if including and all(run.id != including for run in runs) and (wanted := find_run(including)):
        runs.insert(0, wanted)
    offered = {run.id: name_of(run) for run in runs if run.status != Status.RUNNING}
    for run_id, description in samples().items():
        if procedure in (None, SAMPLES[run_id.removeprefix(SAMPLE_PREFIX)].procedure):
            offered[run_id] = f"Sample: {description} (simulated)"
    return offered


class Fingerprint(NamedTuple):
    """Changes whenever one of the recording's files does, so that nothing stale is shown."""

    folder: str
    sizes_and_times: tuple[tuple[int, int], ...]


def fingerprint(run_id: str) -> Fingerprint:
    folder = folder_of(run_id)
    files = (path.stat() for path in sorted(folder.rglob("*")))
    return Fingerprint(str(folder), tuple((file.st_size, file.st_mtime_ns) for file in files))


def evaluation_of(run_id: str) -> Evaluation:
    return _evaluated(fingerprint(run_id))


def source_of(run_id: str) -> Source:
    return _opened(fingerprint(run_id))


@st.cache_resource(max_entries=64, show_spinner="Evaluating…")
def _evaluated(recording: Fingerprint) -> Evaluation:
    return evaluate(recording.folder).without_samples()


@st.cache_resource(max_entries=4, show_spinner=False)
def _opened(recording: Fingerprint) -> Source:
    return open_source(recording.folder)
