"""What a recording or a file holds, before any evaluation."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from labstore.importers.delimited import read_delimited
from labstore.importers.headings import role_of
from labstore.recording.reader import Recording


def describe(path: Path) -> dict[str, Any]:
    return _recording(Recording(path)) if path.is_dir() else _file(path)


def _recording(recording: Recording) -> dict[str, Any]:
    manifest, channels, end = recording.manifest, [], 0.0
    for stream in manifest.streams:
        samples, firsts = 0, [math.nan] * len(stream.channels)
        for block in recording.blocks(stream):
            firsts = firsts if samples else block.values[:, 0].tolist()
            samples, end = samples + len(block.time), max(end, float(block.time[-1]))
        for channel, first in zip(stream.channels, firsts, strict=True):
            known = first if math.isfinite(first) else None
            channels.append(
                channel.model_dump() | {"samples": samples, "first": known, "rate_Hz": stream.rate_hz}
            )
    return {
        "run_id": manifest.id,
        "status": recording.status,
        "reason": (recording.seal.reason if recording.seal else None) or None,
        "origin": manifest.origin,
        "procedure": manifest.procedure.get("name"),
        "started": manifest.started.isoformat(),
        "duration_s": end,
        "format_version": manifest.format_version,
        "sha256": recording.sha256,
        "changed_files": recording.changed_files(),
        "channels": channels,
    }


def _file(path: Path) -> dict[str, Any]:
    channels = []
    for column in read_delimited(path).columns:
        numbers = column.numbers[np.isfinite(column.numbers)]
        if samples := len(numbers) or len(column.texts):
            first = float(numbers[0]) if len(numbers) else None
            name = column.name or f"column {column.position}"
            channels.append(
                {
                    "name": name,
                    "unit": column.unit,
                    "role": role_of(column.name),
                    "samples": samples,
                    "first": first,
                }
            )
    return {"path": str(path), "channels": channels}
