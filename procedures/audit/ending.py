"""What a run's own status and events say against it, whatever its procedure."""

from labstore.recording.format import Status
from labstore.source import Source
from procedures.findings import Deviation

_ENDINGS = {
    Status.RUNNING: "The run is still in progress.",
    Status.ABORTED: "The run was aborted.",
    Status.FAULTED: "The run ended in a fault.",
    Status.INTERRUPTED: "The recording was interrupted: it was never closed, or has been cut short.",
}


def is_unfinished(source: Source) -> bool:
    return source.status in _ENDINGS


def ending_deviations(source: Source) -> list[Deviation]:
    if source.status is None or source.status not in _ENDINGS:
        return []
    ended = next((event.time for event in source.events if event.kind == "end"), None)
    message = f"{_ENDINGS[source.status]} {source.end_reason}".strip()
    return [Deviation("end", message, time=ended, unfinished=True)]
