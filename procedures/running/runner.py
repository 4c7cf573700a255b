"""Running a plan: steps, control and recording, one cycle at a time. It computes no result."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from labstore.recording.format import Manifest, Origin, Status
from labstore.recording.writer import RecordingWriter, require_free_folder
from labstore.roles import Role
from labstore.setupfile import Setup, merge_setups
from labstore.tomlfile import validate
from procedures.procedure import Plan
from procedures.running.live import LiveState
from procedures.running.operator import Operator
from procedures.running.pacing import Pacer
from procedures.running.preflight import problems_of
from procedures.running.recorder import Recorder
from procedures.steps.base import Cycles, Prompt, Step, StepFailedError
from rig.bench import Rig
from rig.device import RigFaultError

BLOCK_TIME = 0.1  # s of wall time between writes
LONGEST_BLOCK = 120.0  # s of test time, however fast a simulation runs
FAST_LOGGING_TAIL = 1.0  # s after the load is released
_PRESSING = frozenset((Role.NORMAL_FORCE, Role.PRESSURE, Role.TORQUE))


@dataclass(frozen=True)
class Outcome:
    folder: Path
    status: Status
    reason: str


def require_runnable(plan: Plan[Any], rig: Rig) -> None:
    if problems := problems_of(plan, rig.spec):
        listed = "\n".join(problems)
        raise InputError(f"{plan.procedure.name} cannot run on {rig.spec.name}. Nothing was moved.\n{listed}")


class Runner:
    """One run. `abort` and `state` may be called from any thread, and `abort` from a signal handler."""

    def __init__(
        self, plan: Plan[Any], rig: Rig, *, operator: Operator | None = None, speed: float = math.inf
    ) -> None:
        require_runnable(plan, rig)
        self.plan = plan
        self.rig = rig
        self.memory: dict[str, float] = {}
        self.setup = Setup()
        self._operator = operator
        self._pacer = Pacer(speed if rig.free_running else math.inf)
        self._abort_reason: str | None = None
        self._current: tuple[str, Step, float, float] | None = (
            None  # with its start, and the time planned before
        )
        self._pressed_at = -math.inf
        self._finished = False

    def run(
        self,
        folder: Path,
        *,
        setup: Mapping[str, Any] | None = None,
        snapshot: Mapping[str, Any] | None = None,
        **manifest: Any,
    ) -> Outcome:
        """`snapshot` joins the rig's record, and `manifest` takes further fields of the manifest."""
        require_free_folder(folder)
        with self.rig as rig:
            described = Manifest(
                origin=Origin.SIMULATED if rig.simulated else Origin.MEASURED,
                streams=tuple(rig.streams),
                procedure=self.plan.record(),
                rig={"name": rig.spec.name, "file": rig.text, **(snapshot or {})},
                setup=merge_setups(rig.spec.setup, setup or {}),
                **manifest,
            )
            self.setup = validate(Setup, described.setup, "the setup")
            block_time = (
                min(BLOCK_TIME * self._pacer.speed, LONGEST_BLOCK) if rig.free_running else BLOCK_TIME
            )
            with RecordingWriter(folder, described, compress=block_time >= 10) as writer:
                self._recorder = Recorder(writer, block_time, self.plan.procedure.idle_interval)
                status, reason = self._run_safely()
                try:
                    writer.seal(status, reason)
                except OSError as error:
                    status, reason = (
                        Status.FAULTED,
                        f"{reason} The recording could not be sealed: {error}.".strip(),
                    )
                    with suppress(OSError):
                        writer.seal(status, reason)
        return Outcome(folder, status, reason)

    def abort(self, reason: str) -> None:
        self._abort_reason = self._abort_reason or reason

    def state(self) -> LiveState:
        if self._current is None:
            return LiveState()
        section, step, began, planned_before = self._current
        time = self.rig.time
        done = planned_before + min(time - began, step.timing().expected)
        left = 0.0 if self._finished else max(self.plan.timing.expected - done, 0.0)
        progress = 1 - left / (self.plan.timing.expected or 1.0)
        return LiveState(time, section, step.describe(), progress, left, dict(self.rig.readings))

    def note(self, kind: str, **details: Any) -> None:
        self._recorder.event(self.rig.time, kind, **details)

    def ask(self, prompt: Prompt) -> Cycles:
        gauge = self.rig.gauge(prompt.name)
        values = gauge.result() if gauge else ()
        taken_by = ("simulator" if self.rig.simulated else "instrument") if values else None
        if self._operator:
            answer = self._operator.ask(prompt, values)
            speed, self._pacer.speed = self._pacer.speed, 1.0 if self.rig.free_running else math.inf
            while not answer.done():
                yield
            self._pacer.speed = speed
            if answer.result() != values:
                values = answer.result()
                taken_by = "operator" if values else None
        self.note("measurement", name=prompt.name, values=list(values), unit=prompt.kind.unit, by=taken_by)

    def _run_safely(self) -> tuple[Status, str]:
        """Whatever ends the run, the outputs go safe before anything else is done."""
        try:
            status, reason = self._run_steps()
        except (RigFaultError, StepFailedError) as error:
            status, reason = Status.FAULTED, str(error)
        except KeyboardInterrupt:
            status, reason = Status.ABORTED, "It was interrupted from the keyboard."
        except Exception as error:
            status, reason = Status.FAULTED, f"An error stopped it: {type(error).__name__}: {error}"
        finally:
            failures = self.rig.make_safe()
            self._recorder.close()
        try:
            self._recorder.check()
        except RigFaultError as error:
            failures += [str(error)] if str(error) != reason else []
        return (Status.FAULTED, " ".join([reason, *failures]).strip()) if failures else (status, reason)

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
        planned, last_section = 0.0, ""
        for section, step in self.plan.leaves():
            if section != last_section:
                self.note("section", name=section)
                last_section = section
            self._current = section, step, self.rig.time, planned
            yield from step.run(self)
            planned += step.timing().expected

    def _acquire(self) -> None:
        rig = self.rig
        blocks = rig.read()
        if not _PRESSING.isdisjoint(rig.setpoints):
            self._pressed_at = rig.time
        idle = rig.time - self._pressed_at > FAST_LOGGING_TAIL
        try:
            rig.check(blocks)
        except RigFaultError:
            idle = False  # the samples that tripped the rig are kept whole
            raise
        finally:
            self._recorder.add(blocks, rig.time, idle=idle)
        self._recorder.check()
        self._pacer.wait_for(rig.time)
