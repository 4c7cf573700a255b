"""Finding this user's runs, watching them and steering them, from any process."""

import json
import socket
import time
from contextlib import suppress
from pathlib import Path

from labstore.errors import InputError, suggestion
from rig.remote import protocol
from rig.remote.protocol import Document

PATIENCE = 5.0  # s for a run to reply
_LOST = "Its process ended without closing the recording."


class NoReplyError(InputError):
    """The run's process lives, but it is frozen or overloaded."""


class RunClient:
    """One run, in progress or ended. A command that the run cannot obey raises InputError, saying why."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.run_id = path.stem
        entry = self._entry()
        self.began: float = entry["began"]  # s since the epoch
        self.rig: str = entry["state"]["rig"]
        self.launch: str | None = entry["launch"]

    def state(self, units: str = "si") -> Document:
        """The document that docs/running-tests.md describes. It never raises, whatever became of the run."""
        try:
            if live := self._ask("state", units=units):
                return live
        except NoReplyError:
            return {**self._entry()["state"], "activity": "unresponsive"}
        state: Document = self._entry()["state"]
        if state["status"] == "running":
            state |= {"status": "interrupted", "reason": _LOST, "activity": None}
            with suppress(OSError, ValueError, KeyError):  # a full disk may have left room only for the seal
                seal = json.loads((Path(state["recording"]) / "seal.json").read_bytes())
                state |= {"status": seal["status"], "reason": seal["reason"] or None}
        return state

    def recent(self) -> dict[str, list[float]]:
        """`time`, `mu` and each role over the last minute, cycle by cycle, in SI. NaN is unknown."""
        return self._columns("recent")

    def history(self) -> dict[str, list[float]]:
        """The same for the whole run in at most 1,000 means, each with its `NAME.min` and `NAME.max`."""
        return self._columns("history")

    def pause(self) -> None:
        self._command("pause")

    def resume(self) -> None:
        self._command("resume")

    def answer(self, number: int, text: str) -> None:
        """`number` is the prompt's, from `state`. The machine starts again. No text takes the default."""
        self._command("answer", number=number, text=text)

    def abort(self, reason: str = "It was stopped by the operator.") -> None:
        self._command("abort", reason=reason)

    def wait(self, seconds: float) -> Document:
        """Its state once it has ended, or when the time is up."""
        deadline = time.monotonic() + seconds
        while (state := self.state())["status"] == "running" and time.monotonic() < deadline:
            time.sleep(0.05)
        return state

    def is_alive(self) -> bool:
        if "port" not in self._entry():
            return False
        from filelock import FileLock, Timeout

        try:
            with FileLock(protocol.lock_beside(self._path), timeout=0):
                return False
        except Timeout:
            return True

    def _entry(self) -> Document:
        try:
            content = self._path.read_bytes()
        except PermissionError:  # on Windows, for the moment in which the run replaces it
            time.sleep(0.1)
            content = self._path.read_bytes()
        entry: Document = json.loads(content)
        return entry

    def _columns(self, name: str) -> dict[str, list[float]]:
        with suppress(NoReplyError):
            if live := self._ask(name):
                return protocol.unpacked(live)
        with suppress(OSError, ValueError):  # a run that was killed has left none
            return protocol.unpacked(json.loads(protocol.charts_beside(self._path).read_bytes())[name])
        return {"time": []}

    def _command(self, command: str, **arguments: object) -> None:
        if self._ask(command, **arguments) is None:
            raise InputError(f"The run {self.run_id} has ended.")

    def _ask(self, command: str, **arguments: object) -> Document | None:
        """None if the run has ended. Its port may then be another program's, so that is looked at first."""
        entry = self._entry()
        if "port" not in entry or not self.is_alive():
            return None
        try:
            with socket.create_connection((protocol.LOOPBACK, entry["port"]), PATIENCE) as line:
                protocol.send(line, {"key": entry["key"], "command": command, **arguments})
                reply = protocol.receive(line, protocol.LONGEST_REPLY)
        except (OSError, ValueError) as error:
            time.sleep(0.05)  # a dying process may close its sockets before it lets go of its lock
            if not self.is_alive():
                return None
            raise NoReplyError(
                f"The run {self.run_id} does not reply. Make the machine safe with its emergency stop, "
                f"then end the process {entry['state']['pid']}."
            ) from error
        if "refused" in reply:
            raise InputError(reply["refused"])
        document: Document = reply["reply"]
        return document


def find_runs(*, ended: bool = False) -> list[RunClient]:
    """Those in progress, the newest first. With `ended`, also those that ended in the last week or so."""
    runs = []
    for path in protocol.running_folder().glob("*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):  # cut by a power failure, or just forgotten
            run = RunClient(path)
            runs += [run] if ended or run.is_alive() else []
    return sorted(runs, key=lambda run: -run.began)


def find_run(run_id: str | None = None) -> RunClient:
    """The run of that id, or else the only one in progress."""
    runs = {run.run_id: run for run in find_runs(ended=run_id is not None)}
    if run_id is not None:
        if run_id not in runs:
            raise InputError(f'There is no recent run "{run_id}". {suggestion(run_id, runs)}')
        return runs[run_id]
    if not runs:
        raise InputError(f"No run is in progress with the data folder {protocol.running_folder().parent}.")
    if len(runs) > 1:
        raise InputError(f"Several runs are in progress. Name one: {', '.join(runs)}.")
    return runs.popitem()[1]
