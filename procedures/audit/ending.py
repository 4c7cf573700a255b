"""What a run's own status and events say against it, whatever its procedure."""

from collections.abc import Iterator
from itertools import zip_longest

from labstore.recording.format import Status
from labstore.source import Source
from labstore.units import format_duration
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
    return [*_pauses(source), *_ending(source)]


def _pauses(source: Source) -> Iterator[Deviation]:
    events = [event for event in source.events if event.kind in ("pause", "resume")]
    for pause, following in zip_longest(events, events[1:]):
        if pause.kind == "pause":
            length = (
                f"for {format_duration(following.time - pause.time)}" if following else "and never resumed"
            )
            message = f"The test was paused {length}. A pause unloads the specimen and cuts the heater."
            yield Deviation("interruption", message, str(pause.details.get("section", "")), pause.time)


def _ending(source: Source) -> list[Deviation]:
    if source.status is None or source.status not in _ENDINGS:
        return []
    ended = next((event.time for event in source.events if event.kind == "end"), None)
    message = f"{_ENDINGS[source.status]} {source.end_reason}".strip()
    return [Deviation("end", message, time=ended, unfinished=True)]
