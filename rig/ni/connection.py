"""Reaching NI-DAQmx, on this computer or through a gRPC server, and saying what its errors mean."""

import hashlib
import socket
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import grpc
import nidaqmx
import nidaqmx.system
from nidaqmx import errors
from nidaqmx.system.watchdog import WatchdogTask

from labstore.errors import InputError
from rig.device import RigFaultError, WatchdogExpiredError
from rig.ni.tables import NiSpec

# A chassis has one code for it. A card has one for each thing that it then refuses.
WATCHDOG_EXPIRED = (-201478, -201434, -201433, -200712, -200681, -200678, -200644)
SETUP_TIME, RESET_TIME = 10.0, 60.0  # s
_ANSWER_TIME = 0.25  # s for the server to report a timeout of its own
_QUICK_CALLS = ("Read", "Write", "GetRead", "ControlWatchdog", "GetWatchdog", "ClearTask")
_CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),  # with the next two, work that every call of the cycle would pay for
    ("grpc.enable_channelz", 0),
    ("grpc.http2.bdp_probe", 0),
)
_LOST = "the device was lost. Check its cable and power"
_LATE = "it gave no samples in time"
_IN_USE = 'another program is using it. If none is, free it with "frictionbench rig reset"'
_MEANINGS = {
    -200279: "its buffer overran, so samples were lost",
    -200284: _LATE,
    -200474: _LATE,
    -50405: _LOST,
    -201003: _LOST,
    -50103: _IN_USE,
    -201477: _IN_USE,
    -201388: "this computer has not reserved the chassis. Reserve it in NI MAX",
    -201420: "another computer has reserved the chassis. Reserve it in NI MAX",
    -200220: "there is no device of that name. Look its name up in NI MAX",
    -200170: "there is no such channel. Look its name up in NI MAX",
    -200561: "the value is beyond what the output can give",
    -200662: 'it has no watchdog for these outputs. Take the key out, or set watchdog_covers = "digital"',
}


class _ChannelWithDeadlines:
    """nidaqmx sets none, so a frozen server would hold a call for ever. An interceptor costs more a call."""

    def __init__(self, server: str, timeout: float) -> None:
        self._channel, self._timeout = grpc.insecure_channel(server, _CHANNEL_OPTIONS), timeout
        self._calls: dict[str, Callable[..., Any]] = {}  # each task asks anew for all of the hundreds

    def unary_unary(self, method: str, *args: Any, **kwargs: Any) -> Callable[..., Any]:
        if method not in self._calls:
            call = self._channel.unary_unary(method, *args, **kwargs)
            self._calls[method] = partial(call, timeout=self._deadline(method))
        return self._calls[method]

    def _deadline(self, method: str) -> float:
        call = method.rpartition("/")[2]
        slow = RESET_TIME if call == "ResetDevice" else max(SETUP_TIME, self._timeout)
        return self._timeout + _ANSWER_TIME if call.startswith(_QUICK_CALLS) else slow

    def __getattr__(self, name: str) -> Any:
        return getattr(self._channel, name)


class Connection:
    def __init__(self, name: str, spec: NiSpec, server: str | None, lock: object) -> None:
        self.name, self.spec, self.server = name, spec, server
        # A server keeps the tasks of a client that died. Only the holder of this lock on this computer
        # uses these names, so a task that has one already is known to be a leftover.
        self._prefix = (
            "frictionbench-" + hashlib.sha256(f"{socket.gethostname()} {lock}".encode()).hexdigest()[:8]
        )
        self._tasks: list[Any] = []
        self._channel = _ChannelWithDeadlines(server, spec.timeout) if server else None

    @property
    def task_count(self) -> int:
        return len(self._tasks)

    def device(self) -> Any:
        return nidaqmx.system.Device(self.spec.name, grpc_options=self._options())

    def task(self, purpose: str) -> Any:
        return self._fresh(purpose, lambda name, options: nidaqmx.Task(name, grpc_options=options))

    def watchdog_task(self, timeout: float) -> Any:
        return self._fresh(
            "watchdog", lambda name, options: WatchdogTask(self.spec.name, name, timeout, options)
        )

    def clear_from(self, first: int) -> None:
        """Clear the tasks that were made since `task_count` was `first`."""
        while len(self._tasks) > first:
            with suppress(errors.DaqError):
                self._tasks.pop().close()

    def abandon(self, task: Any) -> None:
        """Leave a task running when the connection closes."""
        self._tasks = [other for other in self._tasks if other is not task]

    def close(self) -> None:
        # A task is left only on purpose or with its device lost, and the run says so in its own words.
        warnings.filterwarnings("ignore", category=errors.DaqResourceWarning)
        with suppress(errors.RpcError):  # with no server to answer, each task would wait in vain
            self.clear_from(0)
        if self._channel:
            self._channel.close()

    @contextmanager
    def doing(self, what: str) -> Iterator[None]:
        """Turns the library's errors into ours. `what` completes "The device failed to ..."."""
        failed = f'The device "{self.name}" failed to {what}'
        try:
            yield
        except (errors.DaqNotFoundError, errors.DaqNotSupportedError) as error:
            raise InputError(
                f"devices.{self.name}: NI's driver is not on this computer. Install NI-DAQmx, with NI "
                'Package Manager or "python -m nidaqmx installdriver", or name an NI gRPC Device '
                'Server with server = "HOST:31763". To rehearse without either, use "frictionbench emulate".'
            ) from error
        except errors.RpcError as error:
            silent = error.rpc_code == grpc.StatusCode.DEADLINE_EXCEEDED
            cause = "does not answer" if silent else f"was lost or is not running ({error.description})"
            raise RigFaultError(f"{failed}: its server at {self.server} {cause}.") from error
        except errors.Error as error:
            code = getattr(error, "error_code", 0)
            if code in WATCHDOG_EXPIRED:
                raise WatchdogExpiredError(self.name) from error
            cause = _MEANINGS.get(code) or str(error).strip().partition("\n")[0].rstrip(".")
            raise RigFaultError(f"{failed}: {cause} (NI-DAQmx error {code}).") from error

    def _options(self, behaviour: str = "AUTO") -> Any:
        if self._channel is None:
            return None
        chosen = nidaqmx.SessionInitializationBehavior[behaviour]
        return nidaqmx.GrpcSessionOptions(self._channel, "", initialization_behavior=chosen)

    def _fresh(self, purpose: str, create: Callable[[str, Any], Any]) -> Any:
        name = f"{self._prefix}-{purpose}"
        try:
            task = create(name, self._options("INITIALIZE_SERVER_SESSION"))
        except errors.RpcError as error:
            if error.rpc_code != grpc.StatusCode.ALREADY_EXISTS:
                raise
            create(name, self._options("ATTACH_TO_SERVER_SESSION")).close()
            task = create(name, self._options("INITIALIZE_SERVER_SESSION"))
        self._tasks.append(task)
        return task
