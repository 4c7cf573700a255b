"""Running a plan: steps, control and recording, one cycle at a time. It computes no result."""

import math
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from labstore.errors import InputError
from labstore.recording.format import Manifest, Origin, Status
from labstore.recording.writer import RecordingWriter, require_free_folder
from labstore.roles import Role
from labstore.setupfile import Setup, merge_setups
from labstore.tomlfile import validate
from procedures.procedure import Plan
from procedures.running.history import History
from procedures.running.live import LiveState, MuGauge
from procedures.running.measuring import measure
from procedures.running.operator import Operator, require_closed_contacts
from procedures.running.pacing import Pacer
from procedures.running.pausing import pause
from procedures.running.preflight import problems_of
from procedures.running.recorder import Recorder
from procedures.running.starting import get_ready, zeroed_inputs
from procedures.running.supervision import supervise
from procedures.steps.base import Cycles, Prompt, Step, StepFailedError
from rig.bench import Rig
from rig.device import RigFaultError

BLOCK_TIME = 0.1  # s of wall time between writes
DEVICE_BLOCK_TIME = 0.04  # s; every cycle at 20 Hz, even one that is a little short
DEVICE_IDLE_INTERVAL = 0.05  # s at most between kept samples, so that a crash loses no more than 0.2 s
LONGEST_BLOCK = 120.0  # s of test time, however fast a simulation runs
FAST_LOGGING_TAIL = 1.0  # s after the load is released
STALL_TIME = 2.0  # s that the cycle may stand still, beyond what a device may take to report a fault
CHARTING_INTERVAL = 0.005  # s of wall time, at least, between two points of the live history
_PRESSING = frozenset((Role.NORMAL_FORCE, Role.PRESSURE, Role.TORQUE))
_GIVING_MU = (Role.FRICTION_FORCE, Role.TORQUE)  # before they are zeroed, their mu means nothing


@dataclass(frozen=True)
class Outcome:
    folder: Path
    status: Status
    reason: str


class _Place(NamedTuple):
    section: str
    step: Step
    began: float
    planned_before: float


def require_runnable(plan: Plan[Any], rig: Rig) -> None:
    if problems := problems_of(plan, rig.spec):
        listed = "\n".join(problems)
        raise InputError(f"{plan.procedure.name} cannot run on {rig.spec.name}. Nothing was moved.\n{listed}")


class Runner:
    """One run. Any thread may call `state`, `pause`, `resume` and `abort`, and a signal handler `abort`."""

    def __init__(
        self, plan: Plan[Any], rig: Rig, *, operator: Operator | None = None, speed: float = math.inf
    ) -> None:
        require_runnable(plan, rig)
        self.plan = plan
        self.rig = rig
        self.memory: dict[str, float] = {}
        self.pause_wanted = False
        self.history = History(channel.role for channel in rig.spec.inputs.values())
        self._operator = operator
        self._speed = speed if rig.free_running else math.inf
        self._pacer = Pacer(self._speed)
        self._gauge = MuGauge()
        self._abort_reason: str | None = None
        self._place: _Place | None = None
        self._pressed_at = self._charted_at = -math.inf
        self._zeroing = bool(zeroed_inputs(rig))
        self._finished = False
        self._ending = threading.Lock()
        self._ended: Future[tuple[Status, str]] = Future()

    def run(
        self,
        folder: Path,
        *,
        setup: Mapping[str, Any] | None = None,
        snapshot: Mapping[str, Any] | None = None,
        **manifest: Any,
    ) -> Outcome:
        """`snapshot` joins the rig's record, and `manifest` takes further fields of the manifest.

        A rig that cannot be started raises RigFaultError and leaves no recording.
        """
        require_free_folder(folder)
        tables = merge_setups(self.rig.spec.setup, setup or {})
        validate(Setup, tables, "the setup")
        self._gauge = MuGauge.of(tables)
        self.rig.driving = True
        with self.rig as rig:
            rig.arm()
            described = Manifest(
                origin=Origin.SIMULATED if rig.simulated else Origin.MEASURED,
                streams=tuple(rig.streams),
                procedure=self.plan.record(),
                rig={**rig.record(), **(snapshot or {})},
                setup=tables,
                **manifest,
            )
            block_time, idle_interval = self._logging_intervals()
            with RecordingWriter(folder, described, compress=block_time >= 10) as writer:
                writer.keep_room_for_seal()
                self._recorder = Recorder(writer, block_time, idle_interval)
                return Outcome(folder, *_sealed(writer, *self._supervised()))

    @property
    def has_begun(self) -> bool:
        return self._place is not None

    @property
    def is_ending(self) -> bool:
        return self._abort_reason is not None or self._ending.locked()

    def abort(self, reason: str) -> None:
        self._abort_reason = self._abort_reason or reason

    def pause(self) -> None:
        self.pause_wanted = True

    def resume(self) -> None:
        if not self.pause_wanted:
            raise InputError("The run is not paused.")
        require_closed_contacts(self.rig)
        self.pause_wanted = False

    def state(self) -> LiveState:
        rig, place, expected = self.rig, self._place, self.plan.timing.expected
        if place is None:
            step = "Zero the sensors, once the machine is at rest" if self._zeroing else "Start"
            shown = {role: value for role, value in dict(rig.readings).items() if role not in _GIVING_MU}
            return LiveState(rig.sample_time, step=step, time_left=expected, readings=shown)
        done = place.planned_before + min(rig.time - place.began, place.step.timing().expected)
        left = 0.0 if self._finished else max(expected - done, 0.0)
        is_resuming = rig.paused and not self.pause_wanted
        return LiveState(
            time=rig.sample_time,
            section=place.section,
            step="Regain the speed and the temperature" if is_resuming else place.step.describe(),
            progress=1 - left / (expected or 1.0),
            time_left=left,
            readings=dict(rig.readings),
            gauge=self._gauge,
            paused=rig.paused and not is_resuming,
        )

    def note(self, kind: str, **details: Any) -> None:
        self._recorder.event(self.rig.sample_time, kind, **details)

    def ask(self, prompt: Prompt) -> Cycles:
        self.rig.parked = self._operator is not None
        values, taken_by = yield from measure(self.rig, prompt, self._operator)
        self.rig.parked = False
        self.note("measurement", name=prompt.name, values=list(values), unit=prompt.kind.unit, by=taken_by)

    def _logging_intervals(self) -> tuple[float, float | None]:
        """The test time between two writes, and between two samples that are kept while no load is on."""
        idle = self.plan.procedure.idle_interval
        if self.rig.free_running:
            return min(BLOCK_TIME * self._speed, LONGEST_BLOCK), idle
        return DEVICE_BLOCK_TIME, idle and min(idle, DEVICE_IDLE_INTERVAL)

    def _supervised(self) -> tuple[Status, str]:
        def stalled(seconds: float) -> None:
            self._end(
                Status.FAULTED, f"The control cycle stood still for {seconds:.0f} s, in a step or a driver."
            )

        def interrupted() -> None:
            self.abort("It was interrupted from the keyboard.")

        supervise(self._run_safely, lambda: self.rig.cycles, self._patience, stalled, interrupted)
        while True:
            with suppress(KeyboardInterrupt):
                status, reason = self._ended.result()
                break
        if not self.rig.free_running:
            self.note("timing", cycles=self.rig.cycles, missed_cycles=self.rig.missed_cycles)
        self._recorder.close()
        try:
            self._recorder.check()
        except RigFaultError as error:
            return Status.FAULTED, reason if str(error) in reason else f"{reason} {error}".strip()
        return status, reason

    def _patience(self) -> float:
        spec = self.rig.spec
        if self.rig.free_running:  # nothing real is at stake, so a stuck step matters only to a person
            return (
                STALL_TIME + 1 / (spec.control_rate * self._pacer.speed) if self._abort_reason else math.inf
            )
        return STALL_TIME + 1 / spec.control_rate + 2 * max(d.longest_wait for d in spec.devices.values())

    def _run_safely(self) -> None:
        try:
            self._end(*self._run_steps())
        except (RigFaultError, StepFailedError) as error:
            self._end(Status.FAULTED, str(error))
        except KeyboardInterrupt:
            self._end(Status.ABORTED, "It was interrupted from the keyboard.")
        except BaseException as error:  # a script may even call sys.exit()
            self._end(Status.FAULTED, f"An error stopped it: {type(error).__name__}: {error}")

    def _end(self, status: Status, reason: str) -> None:
        """Whatever ends the run, the outputs go safe before anything else. The first ending counts."""
        if self._ending.acquire(blocking=False):
            failures = ["The outputs are NOT KNOWN TO BE SAFE."]
            try:
                failures = self.rig.make_safe()
            finally:
                ending = (
                    (Status.FAULTED, " ".join([reason, *failures]).strip()) if failures else (status, reason)
                )
                self._ended.set_result(ending)

    def _run_steps(self) -> tuple[Status, str]:
        self._acquire()
        for _ in self._cycles():
            if self._abort_reason:
                return Status.ABORTED, self._abort_reason
            self.rig.control()
            self._acquire()
        self._finished = True
        return Status.COMPLETE, ""

    def _cycles(self) -> Cycles:
        for _ in get_ready(self):
            self._zeroing = self._zeroing and not self.rig.offsets
            yield
        planned, last_section = 0.0, ""
        for section, step in self.plan.leaves():
            if section != last_section:
                self.note("section", name=section)
                last_section = section
            self._place = _Place(section, step, self.rig.time, planned)
            for _ in step.run(self):
                if self.pause_wanted:
                    yield from pause(self, section, lambda: self.pause_wanted)
                yield
            planned += step.timing().expected

    def _acquire(self) -> None:
        rig = self.rig
        blocks = rig.read()
        if not _PRESSING.isdisjoint(rig.setpoints):
            self._pressed_at = rig.sample_time
        try:
            rig.check(blocks)
        except RigFaultError:  # the samples that tripped it are all kept
            self._recorder.add(blocks, rig.sample_time, idle=False)
            raise
        if not self._zeroing:  # an offset could pass for a load
            self._recorder.add(
                blocks, rig.sample_time, idle=rig.sample_time - self._pressed_at > FAST_LOGGING_TAIL
            )
        self._recorder.check()
        if (now := time.monotonic()) - self._charted_at >= CHARTING_INTERVAL and not self._zeroing:
            self._charted_at = now
            self.history.add(rig.sample_time, rig.readings, self._gauge)
        if rig.free_running:
            speed = 1.0 if self.pause_wanted or rig.parked else self._speed  # people work in real time
            if speed != self._pacer.speed:
                self._pacer.speed = speed
            self._pacer.wait_for(rig.sample_time)


def _sealed(writer: RecordingWriter, status: Status, reason: str) -> tuple[Status, str]:
    try:
        writer.seal(status, reason)
    except OSError as error:
        status, reason = Status.FAULTED, f"{reason} The recording could not be sealed: {error}.".strip()
        with suppress(OSError):
            writer.seal(status, reason)
    return status, reason
