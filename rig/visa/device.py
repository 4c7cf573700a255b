"""A VISA instrument as one of a rig's devices. Only its own thread ever talks to it."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

import numpy as np

from labstore.recording.format import Block, Stream
from labstore.units import to_si
from rig.device import EMULATED, Device, Identity, RigFaultError, WatchdogExpiredError, stream_of
from rig.spec import RigSpec, wired_to
from rig.visa.session import NoAnswerError, Session
from rig.visa.tables import VisaGauge, VisaInput, VisaOutput, VisaSpec

Result = TypeVar("Result")
FEEDS = 8  # to one watchdog time
READBACK_TOLERANCE = 0.005  # of the output's range


class VisaDevice(Device):
    def __init__(self, name: str, rig: RigSpec) -> None:
        spec = rig.devices[name]
        assert isinstance(spec, VisaSpec)
        self._name, self._spec = name, spec
        self._inputs = wired_to(name, rig.inputs, VisaInput)
        self._outputs = wired_to(name, rig.outputs, VisaOutput)
        self._gauges = wired_to(name, rig.gauges, VisaGauge)
        self._session = Session(name, spec, rig.emulated.get(name))
        self._thread: threading.Thread | None = None

    def open(self, *, driving: bool) -> Sequence[Stream]:
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._samples: deque[tuple[float, list[float]]] = deque()  # each with the wall time of its poll
        self._wanted: dict[str, float] = {}
        self._sent: dict[str, str] = {}
        self._live: set[str] = set()  # driven, and not known to be safe since
        self._retired = self._guarding = False
        self._next_poll = self._heard_at = math.inf
        self._fed_at = self._controlled_at = self._stamped = 0.0
        self._silence = "it was not asked in time"
        self.trouble = None
        self._thread = threading.Thread(target=self._work, name=f"visa {self._name}", daemon=True)
        self._thread.start()
        self._submit(self._identify).result()
        return [stream_of(self._name, self._spec.poll_rate, self._inputs)] if self._inputs else []

    def arm(self) -> None:
        self._submit(self._take_over).result()

    def start(self, now: float) -> None:
        if self._inputs or self._outputs:  # a balance may be off until it is needed
            self._next_poll = self._heard_at = time.perf_counter()
            self._jobs.put(lambda: None)

    def read(self, now: float) -> Sequence[Block]:
        wall = time.perf_counter()
        if wall - self._heard_at > self._spec.freshness:
            self._report(
                f'The values of the instrument "{self._name}" are stale: '
                f"none has come for {self._spec.freshness:g} s ({self._silence})."
            )
        if not (samples := [self._samples.popleft() for _ in range(len(self._samples))]):
            return []
        times = np.clip(
            [now - (wall - polled) for polled, _ in samples], self._stamped, max(now, self._stamped)
        )
        self._stamped = times[-1] + 1e-6
        values = []
        for (name, channel), replies in zip(
            self._inputs.items(), np.array([s for _, s in samples]).T, strict=True
        ):
            signal = to_si(replies, channel.unit, channel.signal_kind)
            self._report(channel.range_problem(name, signal))
            values.append(channel.value_of(signal))
        return [Block(self._name, times, np.array(values))]

    def write(self, outputs: Mapping[str, float]) -> None:
        self._controlled_at = time.perf_counter()
        if not self._retired and outputs != self._wanted:
            self._live.update(outputs)
            self._wanted = dict(outputs)
            if self._jobs.empty():  # a slow instrument gets the latest values, not a backlog
                self._jobs.put(lambda: None)

    def make_safe(self, output: str) -> None:
        self._retired |= bool(self._live)
        self._wanted = {}
        self._submit(lambda: self._make_safe(output)).result()

    def gauge(self, measurement: str) -> Future[Sequence[float]] | None:
        gauge = self._gauges.get(measurement.partition("_")[0])
        return self._submit(lambda: self._gauge(gauge)) if gauge else None

    def close(self) -> None:
        if self._thread:
            self._submit(self._hand_back)
            self._jobs.put(None)
            self._thread.join()
            self._thread = None

    def _report(self, trouble: str | None) -> None:
        self.trouble = self.trouble or trouble

    def _submit(self, job: Callable[[], Result]) -> Future[Result]:
        outcome: Future[Result] = Future()

        def run() -> None:
            try:
                outcome.set_result(job())
            except NoAnswerError as error:
                outcome.set_exception(RigFaultError(self._lost(error)))
            except Exception as error:
                outcome.set_exception(error)

        self._jobs.put(run)
        return outcome

    def _lost(self, error: NoAnswerError) -> str:
        return f'The instrument "{self._name}" does not answer: {error}.'

    # All that follows runs on the instrument's thread.

    def _work(self) -> None:
        while True:
            with suppress(Empty):
                if (job := self._jobs.get(timeout=self._time_to_spare())) is None:
                    return self._session.close()
                job()
            try:
                if self._jobs.empty() and not self._must_keep_quiet():
                    self._routine()
            except NoAnswerError as error:
                self._report(self._lost(error))
            except Exception as error:  # nothing may end this thread, nor go untold
                self._report(str(error) if isinstance(error, RigFaultError) else f"{self._name}: {error!r}")

    def _time_to_spare(self) -> float:
        watchdog = self._spec.watchdog
        longest = watchdog.time / FEEDS if watchdog else 0.5
        return (
            longest
            if self._must_keep_quiet()
            else min(max(self._next_poll - time.perf_counter(), 0.0), longest)
        )

    def _must_keep_quiet(self) -> bool:
        """Any message may feed the watchdog, so none is sent for a control cycle that has stopped."""
        watchdog = self._spec.watchdog
        stopped = bool(
            watchdog and self._live and time.perf_counter() - self._controlled_at > watchdog.time / 2
        )
        return stopped or bool(self.trouble and self._live)

    def _routine(self) -> None:
        self._feed()
        for name, value in self._wanted.items():
            command = self._outputs[name].command_for(value)
            if command != self._sent.get(name) and not self._retired:
                self._session.tell(command)
                self._sent[name] = command
        if time.perf_counter() >= self._next_poll:
            self._next_poll = max(self._next_poll + 1 / self._spec.poll_rate, time.perf_counter())
            try:
                self._poll()
            except NoAnswerError as error:
                self._silence = str(error)

    def _feed(self) -> None:
        watchdog = self._spec.watchdog
        if not watchdog or not self._guarding:
            return
        now = time.perf_counter()
        if now - self._fed_at > watchdog.time:
            raise WatchdogExpiredError(self._name)
        if now - self._fed_at > watchdog.time / FEEDS:
            try:
                if watchdog.feed:
                    self._session.tell(watchdog.feed)
                else:
                    self._session.ask(self._spec.identify)
                self._fed_at = now
            except NoAnswerError as error:
                self._silence = str(error)
                if time.perf_counter() - self._fed_at > watchdog.time:
                    self._guarding = False
                    raise

    def _poll(self) -> None:
        began, replies = time.perf_counter(), []
        for channel in self._inputs.values():
            if self._retired:  # a safe value may be waiting for its turn
                return
            replies.append(self._session.number(channel.query, channel.pattern))
        if replies:
            self._samples.append(((began + time.perf_counter()) / 2, replies))
        elif not self._spec.error_query:
            self._session.ask(self._spec.identify)
        if errors := self._session.errors():
            self._report(f'The instrument "{self._name}" reports an error: {"; ".join(errors)}.')
        self._heard_at = time.perf_counter()

    def _identify(self) -> None:
        reply = self._session.ask(self._spec.identify)
        self.identity = Identity(reply[:120], EMULATED in reply)
        if self._spec.expect.casefold() not in reply.casefold():
            raise RigFaultError(
                f'The instrument at {self._session.resource} is {reply[:120]!r}, but "{self._name}" '
                f'should be "{self._spec.expect}". Check its address.'
            )
        self._session.errors()  # from before our time
        for command in self._spec.configure:
            self._session.tell(command)

    def _take_over(self) -> None:
        watchdog = self._spec.watchdog if self._outputs else None
        for output in self._outputs.values():  # first: setup may switch on what a crash left set
            with suppress(RigFaultError):  # some take no command before their setup
                self._session.tell(output.command_for(output.safe))
        for command in (*self._spec.setup, *(watchdog.start if watchdog else ())):
            self._fed_at = time.perf_counter()
            self._session.tell(command)
        self._guarding = watchdog is not None

    def _make_safe(self, name: str) -> None:
        output = self._outputs[name]
        command = self._sent[name] = output.command_for(output.safe)
        try:
            self._session.tell(command)
        except NoAnswerError:
            raise
        except RigFaultError:  # the error in its queue may have been an earlier one
            self._session.tell(command)
        if output.readback:
            value = self._session.number(output.readback)
            if not abs(value - output.safe) <= READBACK_TOLERANCE * abs(output.range[1] - output.range[0]):
                raise RigFaultError(f'"{self._name}" answers "{output.readback}" with {value:g}.')
        self._live.discard(name)

    def _gauge(self, gauge: VisaGauge) -> Sequence[float]:
        try:
            value = self._session.number(gauge.query, gauge.pattern)
        except NoAnswerError:  # it may have dropped the line in the hours since it was last asked
            value = self._session.number(gauge.query, gauge.pattern)
        if math.isnan(value):
            raise RigFaultError(f'The instrument "{self._name}" has no reading.')
        return [to_si(value, gauge.unit, gauge.kind)]

    def _hand_back(self) -> None:
        if self._guarding and self._spec.watchdog and not self._live:
            self._guarding = False
            for command in self._spec.watchdog.stop:
                self._session.tell(command)
