"""Analog and digital outputs, and the device's watchdog over them."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from nidaqmx import constants as ni
from nidaqmx.stream_writers import AnalogSingleChannelWriter, DigitalSingleChannelWriter
from nidaqmx.types import AOExpirationState, DOExpirationState

from rig.device import RigFaultError, WatchdogExpiredError
from rig.ni.connection import Connection
from rig.ni.tables import NiOutput

FEEDS = 10  # to one watchdog time


class Outputs:
    """Each output has a task of its own, so that one that fails does not keep another from going safe."""

    def __init__(self, connection: Connection, outputs: Mapping[str, NiOutput]) -> None:
        self._connection, self._outputs = connection, outputs
        self._guarded = {name: output for name, output in outputs.items() if connection.spec.guards(output)}
        self._writers: dict[str, Callable[[float], object]] = {}
        self._written: dict[str, float] = {}
        self._live: set[str] = set()  # driven, and not known to be safe since
        self._retired = False
        self._watchdog: Any = None
        self._fed_at = 0.0
        self._closed = threading.Event()

    def arm(self) -> None:
        connection, time_allowed = self._connection, self._connection.spec.watchdog
        tasks = {name: self._task(name, output) for name, output in self._outputs.items()}
        if time_allowed and self._guarded:  # a chassis wants it started before any other task
            with connection.doing("start its watchdog"):
                self._watchdog = self._started_watchdog(time_allowed)
            self._feed()  # a card may start it without a word about an earlier expiry
            threading.Thread(target=self._feed_while_safe, args=(time_allowed,), daemon=True).start()
        for name, task in tasks.items():
            with connection.doing(f'start the output "{name}"'):
                task.start()

    def write(self, values: Mapping[str, float]) -> None:
        if self._retired:
            return
        self._live.update(values)
        if self._watchdog and time.monotonic() - self._fed_at > (self._connection.spec.watchdog or 0) / FEEDS:
            self._feed()  # first, so that nothing is switched on again after it has expired
        for name, value in values.items():
            if value != self._written.get(name) and not self._retired:
                self._write(name, value, f'set the output "{name}"')

    def make_safe(self, name: str) -> None:
        self._retired |= bool(self._live)
        try:
            self._write(name, self._outputs[name].safe, "write")
        except WatchdogExpiredError:
            if name not in self._guarded:  # otherwise the watchdog has done it
                raise
        self._live.discard(name)

    def close(self) -> None:
        self._closed.set()
        if self._watchdog and not self._live.isdisjoint(self._guarded):
            # Where a write failed, the watchdog is the last resort, and it may end with this process.
            self._connection.abandon(self._watchdog)
            time.sleep(max(self._fed_at + 1.2 * (self._connection.spec.watchdog or 0) - time.monotonic(), 0))

    def _write(self, name: str, value: float, what: str) -> None:
        if name not in self._writers:
            raise RigFaultError("its task could not be set up.")
        with self._connection.doing(what):
            self._writers[name](value)
        self._written[name] = value

    def _feed(self) -> None:
        with self._connection.doing("feed its watchdog"):
            self._watchdog.reset_timer()
            self._fed_at = time.monotonic()
            if self._watchdog.expired:
                raise WatchdogExpiredError(self._connection.name)

    def _feed_while_safe(self, time_allowed: float) -> None:
        """Before the first cycle and after the last. In between, only the control cycle may feed it."""
        with suppress(RigFaultError, ValueError):  # the cycle reports faults; the latter is a closed channel
            while not self._closed.wait(time_allowed / FEEDS):
                if not self._live:
                    self._feed()

    def _task(self, name: str, output: NiOutput) -> Any:
        timeout = self._connection.spec.timeout
        with self._connection.doing(f'set up the output "{name}"'):
            task = self._connection.task(output.channel.replace("/", "-"))
            if output.is_switch:
                task.do_channels.add_do_chan(output.channel)
                line = DigitalSingleChannelWriter(task.out_stream)
                self._writers[name] = lambda value: line.write_one_sample_one_line(value > 0.5, timeout)
            else:
                add = getattr(task.ao_channels, f"add_ao_{output.signal}_chan")
                add(output.channel, min_val=min(output.range), max_val=max(output.range))
                analog = AnalogSingleChannelWriter(task.out_stream)
                self._writers[name] = lambda value: analog.write_one_sample(value, timeout)
        return task

    def _started_watchdog(self, time_allowed: float) -> Any:
        watchdog = self._connection.watchdog_task(time_allowed)
        lines, analog = [], []
        for output in self._guarded.values():
            if output.is_switch:
                lines.append(
                    DOExpirationState(output.channel, ni.Level.HIGH if output.safe else ni.Level.LOW)
                )
            else:
                signal = ni.WatchdogAOExpirState[output.signal.upper()]
                analog.append(AOExpirationState(output.channel, output.safe, signal))
        if lines:
            watchdog.cfg_watchdog_do_expir_states(lines)
        if analog:
            watchdog.cfg_watchdog_ao_expir_states(analog)
        watchdog.start()
        return watchdog
