"""NI TDMS files. npTDMS applies the scaling, and reads as much of a cut file as there is."""

import logging
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from labstore.importers import limits
from labstore.importers.dates import if_set
from labstore.importers.headings import read_channel
from labstore.importers.table import Heading, RawFile
from labstore.importers.waveforms import Waveform, cells_of, tables_of
from labstore.units import Floats

_NEVER_SET = np.datetime64("1905-01-01")  # LabVIEW's clock starts in 1904


def read_tdms(path: Path) -> RawFile:
    log_manager.set_level(logging.ERROR)  # it would print what is reported here
    with path.open("rb") as file:  # given a name, it would trust an index file that may be stale
        channels = _channels(TdmsFile.read_metadata(file))
        limits.check_table(path, len(channels), sum(map(len, channels)))
        file.seek(0)
        document = TdmsFile.read(file)
    channels = _channels(document)
    starts = [start for channel in channels if (start := _start(channel)) is not None]

    @cache
    def times(first: float, step: float, count: int) -> Floats:
        return first + step * np.arange(count, dtype=np.float64)

    waveforms = []
    for channel in channels:
        own = channel.properties
        cells, unit = cells_of(np.asarray(channel[:]))
        unit = unit or str(own.get("unit_string") or own.get("NI_UnitDescription") or own.get("Unit") or "")
        time, time_unit = None, str(own.get("wf_xunit_string") or "s")
        if float(own.get("wf_increment", 0)) > 0:
            start = _start(channel)
            late = 0.0 if start is None else float((start - min(starts)) / np.timedelta64(1, "s"))
            first = float(own.get("wf_start_offset", 0)) + (late if time_unit == "s" else 0.0)
            time = times(first, float(own["wf_increment"]), len(cells))
        heading = read_channel(channel.name, unit, channel.group_name)
        waveforms.append(Waveform(heading, cells, time, Heading("time", "time", time_unit)))
    first_start = min(starts).astype("datetime64[s]").item() if starts else None
    cut = document.file_status.incomplete_final_segment
    return RawFile(
        path,
        "tdms",
        tables_of(waveforms, cut=cut),
        warnings=["The file was cut short, so its last samples are missing."] if cut else [],
        properties={name: str(value) for name, value in document.properties.items()},
        started=if_set(first_start.replace(tzinfo=UTC)) if isinstance(first_start, datetime) else None,
    )


def _channels(document: Any) -> list[Any]:
    return [channel for group in document.groups() for channel in group.channels() if len(channel)]


def _start(channel: Any) -> np.datetime64 | None:
    start = channel.properties.get("wf_start_time")
    return start if isinstance(start, np.datetime64) and start > _NEVER_SET else None
