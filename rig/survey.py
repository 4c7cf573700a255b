"""Looking a rig over without moving anything."""

import math
import time
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass

from labstore.recording.format import Stream
from rig.bench import Rig
from rig.device import Identity, RigFaultError

LOOK = 0.25  # s between two surveys
LINGER = 3.0  # s for which a problem is still shown, since a slow input repeats it only now and then


@dataclass(frozen=True)
class Survey:
    identities: Mapping[str, Identity]
    streams: Sequence[Stream]  # at the rates that the devices really run at
    values: Mapping[str, float]  # by input, in SI, not zeroed; one that has given nothing is absent
    open_contacts: Sequence[str]
    problem: str | None  # what would trip a run


def surveys(rig: Rig, seconds: float = 1.0) -> Generator[Survey, None, None]:
    """Samples for that long, and until every input has given a value or tripped. No output is touched."""
    with rig:
        identities = {name: device.identity for name, device in rig.devices.items()}
        rig.parked = True
        problem, problem_time, due = None, 0.0, 0.0
        while True:
            blocks = rig.read()
            try:
                rig.check(blocks)
            except RigFaultError as error:
                problem, problem_time = str(error), rig.time
                rig.forget_trip()
            if rig.time - problem_time > LINGER:
                problem = None
            is_last = rig.time >= seconds and (problem is not None or len(rig.values) == len(rig.spec.inputs))
            if is_last or time.monotonic() >= due:
                due = time.monotonic() + LOOK
                yield Survey(identities, rig.streams, dict(rig.values), rig.open_contacts, problem)
            if is_last:
                return
            if rig.free_running and seconds == math.inf:
                time.sleep(1 / rig.spec.control_rate)


def survey(rig: Rig, seconds: float = 1.0) -> Survey:
    return list(surveys(rig, seconds))[-1]
