"""Durable recording, against a bare write of the same bytes and against two other lab frameworks."""

import os
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from platformdirs import user_cache_path

from benchmarks.harness import Figure, in_turns
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.writer import RecordingWriter
from labstore.units import Floats

CHANNELS, RATE, ROWS = 16, 10_000, 1_000
BLOCKS, ROUNDS, PEER_ROUNDS = 600, 9, 3
TARGET = 0.6
PEERS = {"QCoDeS": ("0.58.0", BLOCKS), "PyMeasure": ("0.16.0", 60)}  # its version, and the blocks it writes

_ENVIRONMENT = user_cache_path("frictionbench") / f"benchmark-peers-{sys.implementation.cache_tag}"
_PYTHON = _ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def measure(scratch: Path) -> Iterator[Figure]:
    blocks = np.random.default_rng(0).standard_normal((BLOCKS, CHANNELS + 1, ROWS))
    blocks[:, -1] = np.arange(BLOCKS * ROWS).reshape(BLOCKS, ROWS) / RATE
    timings = (partial(_rate, write, blocks, scratch) for write in (_raw, _recorded))
    raw, ours = map(median, in_turns(ROUNDS, *timings))
    yield Figure(
        f"Durable recording of {CHANNELS} channels in {ROWS / RATE} s blocks at {RATE // 1000} kHz, hashed",
        f"{ours:.0f} MB/s: {ours / raw:.2f} of the raw write",
        f"`ndarray.tofile` and fsync: {raw:.0f} MB/s",
        f"{TARGET} or more",
        ours >= TARGET * raw,
    )
    for name, (version, count) in PEERS.items():
        work = f"The same, beside {name} {version}"
        try:
            _install(name, version)
            timings = (
                partial(_rate, write, blocks[:count], scratch)
                for write in (_raw, _recorded, partial(_by_peer, name))
            )
            raw, ours, theirs = map(median, in_turns(PEER_ROUNDS, *timings))
        except subprocess.CalledProcessError as error:
            sys.stderr.write(error.stderr or "")
            yield Figure(work, "not measured", "it could not be installed or run", "ahead", holds=False)
        else:
            reference = f"{theirs:.3g} MB/s: {theirs / raw:.3f} of the raw write"
            yield Figure(work, f"{ours / theirs:.1f} times as fast", reference, "ahead", ours > theirs)


def _rate(write: Callable[[Path, Floats], float], blocks: Floats, scratch: Path) -> float:
    """In MB/s. `write` gives its own seconds, since only it knows where setting up ends."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return blocks.nbytes / 1e6 / write(Path(folder), blocks)


def _raw(folder: Path, blocks: Floats) -> float:
    with (folder / "raw").open("xb", buffering=0) as file:
        began = time.perf_counter()
        for block in blocks:
            block.tofile(file)
            os.fsync(file.fileno())
        return time.perf_counter() - began


def _recorded(folder: Path, blocks: Floats) -> float:
    channels = tuple(Channel(name=f"channel_{number}", unit="V") for number in range(CHANNELS))
    stream = Stream(name="daq", rate_hz=RATE, channels=channels)
    with RecordingWriter(folder, Manifest(origin=Origin.SIMULATED, streams=(stream,))) as writer:
        began = time.perf_counter()
        for block in blocks:
            writer.append(Block(stream.name, block[-1], block[:-1]), sync=True)
        writer.seal(Status.COMPLETE)
        return time.perf_counter() - began


def _by_peer(name: str, folder: Path, blocks: Floats) -> float:
    with (file := folder / "blocks.npy").open("xb") as opened:
        np.save(opened, blocks)
        os.fsync(opened.fileno())  # or the peer's own syncs would pay for it
    return float(
        _in_environment(Path(__file__).with_name("_peers.py"), name.lower(), folder, file).split()[-1]
    )


def _install(name: str, version: str) -> None:
    if (stamp := _ENVIRONMENT / f"installed-{name}-{version}").exists():
        return
    print(f"Installing {name} into {_ENVIRONMENT}, once.", file=sys.stderr)
    if not _PYTHON.exists():
        venv.create(_ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
    _in_environment("-m", "pip", "install", f"{name}=={version}")
    stamp.touch()


def _in_environment(*arguments: str | Path) -> str:
    return subprocess.run(
        [_PYTHON, "-P", *arguments], check=True, capture_output=True, text=True, errors="replace"
    ).stdout
