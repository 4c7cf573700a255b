"""Carrying a prepared run out while other processes watch and steer it."""

import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack

from labstore.errors import InputError
from labstore.kinds import UnitSystem
from labstore.recording.format import Status
from labstore.units import Floats
from procedures.running.operator import Desk
from procedures.running.reporting import progress_document, prompt_document
from procedures.running.request import PreparedRun
from procedures.running.runner import Outcome, Runner
from rig.device import RigFaultError
from rig.remote.protocol import Document, packed
from rig.remote.server import Channel


class Host:
    def __init__(self, prepared: PreparedRun, runner: Runner, desk: Desk | None) -> None:
        self._prepared, self._runner, self._desk = prepared, runner, desk

    def run(self, warn: Callable[[str], None], *, needs_channel: bool) -> Outcome:
        """A rig that cannot be started gives a faulted outcome whose folder holds nothing."""
        prepared, history = self._prepared, self._runner.history
        channel = Channel(prepared.run_id, self._state(UnitSystem.SI), self._respond)
        with ExitStack() as hosting:
            try:
                hosting.enter_context(channel)
            except OSError as error:
                if needs_channel:
                    raise
                warn(f'"frictionbench status" and "stop" will not find this run: {error}.')
            outcome = Outcome(prepared.folder, Status.FAULTED, "An error stopped it.")
            try:
                prepared.begin()
                outcome = self._runner.run(prepared.folder, **prepared.description)
            except RigFaultError as error:
                outcome = Outcome(prepared.folder, Status.FAULTED, f"The rig could not be started. {error}")
            except (InputError, OSError) as error:
                outcome = Outcome(prepared.folder, Status.FAULTED, f"It was not started. {error}")
                raise
            finally:
                ended = {"status": outcome.status, "reason": outcome.reason or None, "activity": None}
                state = self._state(UnitSystem.SI) | ended | {"paused": False, "prompt": None}
                channel.leave(
                    state, {"recent": _packed(history.recent()), "history": _packed(history.whole())}
                )
        return outcome

    def _state(self, system: UnitSystem) -> Document:
        prepared, runner, rig = self._prepared, self._runner, self._runner.rig
        question = self._desk.question if self._desk else None
        return {
            "run_id": prepared.run_id,
            "procedure": prepared.plan.procedure.name,
            "rig": rig.spec.name,
            "simulated": rig.simulated,
            "recording": str(prepared.folder.resolve()),
            "pid": os.getpid(),
            "status": Status.RUNNING,
            "reason": None,
            "activity": self._activity(asking=question is not None),
            "paused": runner.pause_wanted,
            "prompt": prompt_document(question, system) if question else None,
            "open_contacts": rig.open_contacts,
            "warnings": list(prepared.warnings),
            **progress_document(runner.state(), system),
        }

    def _activity(self, *, asking: bool) -> str:
        runner = self._runner
        if runner.is_ending:
            return "ending"
        if runner.rig.paused:
            return "paused" if runner.pause_wanted else "resuming"
        return "asking" if asking else "testing" if runner.has_begun else "starting"

    def _respond(self, request: Document) -> Document:
        runner = self._runner
        match request:
            case {"command": "state", "units": "si" | "us" as units}:
                return self._state(UnitSystem(units))
            case {"command": "recent"}:
                return _packed(runner.history.recent())
            case {"command": "history"}:
                return _packed(runner.history.whole())
            case {"command": "pause"}:
                runner.pause()
            case {"command": "resume"}:
                runner.resume()
            case {"command": "abort", "reason": str(reason)}:
                runner.abort(
                    reason[:500].encode(errors="replace").decode() or "It was stopped by the operator."
                )
            case {"command": "answer", "number": int(number), "text": str(text)}:
                if self._desk is None:
                    raise InputError("This run was started with --yes, so it asks nothing.")
                self._desk.answer(number, text)
            case _:
                raise InputError("The run does not know this request.")
        return {}


def _packed(columns: Mapping[str, Floats]) -> Document:
    return packed({name: column.tobytes() for name, column in columns.items()})
