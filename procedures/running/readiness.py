"""Whether a prepared run can start, as a list that a screen can show. Nothing is moved."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from procedures.procedure import Plan
from procedures.running.preflight import problems_of
from procedures.running.request import PreparedRun
from rig.bench import Rig
from rig.device import RigFaultError, WatchdogExpiredError
from rig.locks import RigInUseError, lock_devices
from rig.spec import RigSpec
from rig.survey import survey

SPARE_ROOM = 50e6  # bytes
MARGIN = 1.5  # for a test that takes longer than expected
BLOCK_OVERHEAD = 4000  # bytes a second for each stream, for the headers of its blocks
USUAL_APPLICATION = 10.0  # s, where a step does not say


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str


def checks_before(prepared: PreparedRun, *, connect: bool = True) -> list[Check]:
    """With `connect`, the devices are read for a moment too."""
    problems = problems_of(prepared.plan, prepared.rig.spec)
    schedule = Check("Schedule", not problems, " ".join(problems) or "Every step is within the rig's limits.")
    lock = _lock(prepared.rig)
    devices = _devices(prepared.rig) if connect and lock.passed else []
    return [schedule, _disk(prepared), lock, *devices]


def require_ready(prepared: PreparedRun) -> None:
    """The checks that need no connection. The run itself finds what is wrong with a device."""
    if failed := [check.detail for check in checks_before(prepared, connect=False) if not check.passed]:
        raise InputError("\n".join(failed))


def expected_size(plan: Plan[Any], spec: RigSpec) -> float:
    """Of the recording, in bytes."""
    clocks = [(c.device, c.rate or spec.devices[c.device].usual_rate) for c in spec.inputs.values()]
    streams = set(clocks)
    per_second = 8 * sum(rate for _, rate in (*clocks, *streams))  # each stream has a column of times
    whole = fast = plan.timing.expected
    if plan.procedure.idle_interval:
        fast = min(
            sum((one.longest or one.shortest or USUAL_APPLICATION) + 2 for one in plan.expected), whole
        )
    return per_second * fast + BLOCK_OVERHEAD * len(streams) * whole


def _disk(prepared: PreparedRun) -> Check:
    folder = prepared.folder.absolute()
    existing = next((place for place in (folder, *folder.parents) if place.exists()), Path())
    free = shutil.disk_usage(existing).free
    needed = MARGIN * expected_size(prepared.plan, prepared.rig.spec) + SPARE_ROOM
    detail = f"{existing} has {free / 1e6:,.0f} MB free, and the run needs about {needed / 1e6:,.0f} MB."
    return Check(
        "Disk", free >= needed, detail if free >= needed else f"{detail} Make room, or record elsewhere."
    )


def _lock(rig: Rig) -> Check:
    try:
        with lock_devices(rig.spec):
            return Check("Rig lock", True, "No other run is using the rig.")
    except RigInUseError as error:
        return Check("Rig lock", False, str(error))


def _devices(rig: Rig) -> list[Check]:
    if rig.free_running:
        return [Check("Devices", True, "The machine is simulated.")]
    try:
        seen = survey(rig, seconds=0.3)
    except WatchdogExpiredError as error:
        return [Check("Devices", True, f"{error} Starting a run resets the device.")]
    except (RigFaultError, InputError) as error:
        return [Check("Devices", False, str(error))]
    opened = (f'The contact "{name}" is open. Close it.' for name in seen.open_contacts)
    problem = seen.problem or next(opened, None)
    return [
        *(
            Check(f'Device "{name}"', True, identity.description)
            for name, identity in seen.identities.items()
        ),
        Check("Inputs", problem is None, problem or "Every input is within its limits."),
    ]
