"""ASAM MDF files, through asammdf, which is an extra."""

import gc
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from labstore.errors import InputError, how_to_install
from labstore.importers import limits
from labstore.importers.dates import if_set
from labstore.importers.headings import read_channel
from labstore.importers.table import Heading, RawFile
from labstore.importers.waveforms import Waveform, cells_of, tables_of

_BY_TIME = 1  # a group may also be sampled by angle or by distance


def read_mdf(path: Path) -> RawFile:
    try:
        from asammdf import MDF
    except ImportError as error:
        raise InputError(f"{path}: reading MDF needs an extra. {how_to_install('mdf')}") from error
    logging.getLogger("asammdf").setLevel(logging.CRITICAL)  # it would print what it then raises
    with path.open("rb") as file, _opened(path, MDF, file) as document:
        sizes = [(len(group.channels), group.channel_group.cycles_nr) for group in document.groups]
        limits.check_table(path, sum(count for count, _ in sizes), sum(count * rows for count, rows in sizes))
        waveforms = [waveform for number in range(len(sizes)) for waveform in _group(document, number)]
        details, started = {"version": str(document.version)}, if_set(document.header.start_time)
        return RawFile(path, "mdf", tables_of(waveforms), details, started=started)


def _opened(path: Path, reader: Any, file: BinaryIO) -> Any:
    try:
        return reader(file)
    except Exception as error:  # on a damaged file, it raises anything
        cause = str(error)[:120]
        # Its half-built object fails again as it is freed, which would print a traceback.
        hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    gc.collect()
    sys.unraisablehook = hook
    raise InputError(f"{path}: this MDF file is damaged or cut short ({cause}). Copy or export it again.")


def _group(document: Any, number: int) -> Iterator[Waveform]:
    group, master = document.groups[number], document.masters_db.get(number)
    name = getattr(group.channel_group, "acq_name", "") or f"group {number + 1}"
    time, clock = None, Heading()
    if master is not None and getattr(group.channels[master], "sync_type", _BY_TIME) == _BY_TIME:
        time = np.array(document.get_master(number), dtype=np.float64)
        clock = Heading(group.channels[master].name, group.channels[master].name, "s", name)
    wanted = [(None, number, index) for index in range(len(group.channels)) if index != master]
    for signal in document.select(wanted) if wanted and group.channel_group.cycles_nr else ():
        if signal.samples.ndim == 1 and not signal.samples.dtype.names:
            samples = np.array(signal.samples)
            if signal.invalidation_bits is not None and samples.dtype.kind in "biuf":
                samples = np.where(np.asarray(signal.invalidation_bits), np.nan, samples)
            yield Waveform(read_channel(signal.name, signal.unit, name), cells_of(samples)[0], time, clock)
