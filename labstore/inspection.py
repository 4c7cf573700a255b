"""What a recording or a file holds, before any evaluation."""

import math
from pathlib import Path
from typing import Any

from labstore.importers.held import imported_in
from labstore.importers.preview import Preview, preview
from labstore.opening import SetupGiven
from labstore.recording.reader import Recording


def describe(path: Path, setup: SetupGiven = None) -> dict[str, Any]:
    return _recording(Recording(path)) if path.is_dir() else describe_preview(preview(path, setup))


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
    imported = imported_in(manifest)
    return {
        "run_id": manifest.id,
        "status": recording.status,
        "reason": (recording.seal.reason if recording.seal else None) or None,
        "origin": manifest.origin,
        "procedure": manifest.procedure.get("name") or manifest.setup.get("procedure"),
        "started": manifest.started.isoformat() if imported is None or imported.dated else None,
        "duration_s": end if imported is None or imported.timed else None,
        "format_version": manifest.format_version,
        "sha256": recording.sha256,
        "original_file": imported.file if imported else None,
        "original_sha256": imported.sha256 if imported else None,
        "changed_files": recording.changed_files(),
        "channels": channels,
    }


def describe_preview(seen: Preview) -> dict[str, Any]:
    keys = ("name", "unit", "role", "samples", "first", "rate_Hz", "position", "group")
    return {
        "path": str(seen.path),
        "format": seen.format,
        "origin": seen.origin,
        **seen.details,
        "sheets": list(seen.sheets),
        "rows": seen.rows,
        "rows_left_out": dict(seen.rows_left_out),
        "warnings": list(seen.warnings),
        "questions": list(seen.questions),
        "channels": [{key: getattr(column, key) for key in keys} for column in seen.columns],
    }
