"""An instrument on a socket. It knows the commands that the rig file gives for it, and no others."""

import math
import re
import socket
import socketserver
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from labstore.units import from_si
from rig.device import EMULATED
from rig.emulator.plant import Plant
from rig.spec import wired_to
from rig.visa.tables import VALUE, VisaGauge, VisaInput, VisaOutput, VisaSpec

_NO_READING = "9.91E37"


class Instrument:
    def __init__(self, name: str, plant: Plant) -> None:
        spec = plant.spec.devices[name]
        assert isinstance(spec, VisaSpec)
        self.name, self.spec, self.plant = name, spec, plant
        self._inputs = wired_to(name, plant.spec.inputs, VisaInput)
        self._outputs = wired_to(name, plant.spec.outputs, VisaOutput)
        self._gauges = wired_to(name, plant.spec.gauges, VisaGauge)
        self._errors: deque[str] = deque(maxlen=20)
        self._fed_at: float | None = None  # None while its watchdog is off
        self._expired = False
        self.owed = b""  # a serial line has no connection for a late reply to end with

    def answer(self, message: str) -> str | None:
        self.watch()
        watchdog = self.spec.watchdog
        if watchdog and self._fed_at is not None and watchdog.feed in (None, message):
            self._fed_at = time.monotonic()
        if self.plant.has_once("error", self.name):
            self._errors.append('-300,"Device-specific error"')
        if message == self.spec.identify:
            return f"{EMULATED},{self.spec.expect or self.name},0,0"
        if message == self.spec.error_query:
            return self._errors.popleft() if self._errors else '+0,"No error"'
        for name, channel in self._inputs.items():
            if message == channel.query:
                return None if self.plant.has("silent", name) else self._reading(name, channel)
        for name, gauge in self._gauges.items():
            if message == gauge.query:
                taken = self.plant.machine.gauge(name)
                return _reply(from_si(taken[0], gauge.unit, gauge.kind) if taken else math.nan, gauge.pattern)
        for name, output in self._outputs.items():
            if message == output.readback:
                return _reply(self.plant.levels[name])
        if not self._obey(message):
            self._errors.append('-113,"Undefined header"')
        return None

    def watch(self) -> None:
        watchdog = self.spec.watchdog
        if watchdog and self._fed_at is not None and time.monotonic() - self._fed_at > watchdog.time:
            self._fed_at, self._expired = None, True
            self.plant.set_levels({name: output.safe for name, output in self._outputs.items()})

    def _obey(self, command: str) -> bool:
        for name, output in self._outputs.items():
            if (level := _level_in(command, output)) is not None:
                if self.plant.has("refuse", name) or not min(output.range) <= level <= max(output.range):
                    self._errors.append('-222,"Data out of range"')
                elif not self._expired and not self.plant.has("ignore", name):
                    self.plant.set_levels({name: level})
                return True
        if watchdog := self.spec.watchdog:
            if command == watchdog.start[-1]:
                self._fed_at, self._expired = time.monotonic(), False
            elif command in watchdog.stop:
                self._fed_at = None
            if command in (*watchdog.start, watchdog.feed, *watchdog.stop):
                return True
        return command in (*self.spec.configure, *self.spec.setup)

    def _reading(self, name: str, channel: VisaInput) -> str:
        signal = self.plant.signal(name, np.array([self.plant.now]))
        return _reply(from_si(float(signal[0]), channel.unit, channel.signal_kind), channel.pattern)


def _level_in(command: str, output: VisaOutput) -> float | None:
    if output.command is None:
        return {output.on: 1.0, output.off: 0.0}.get(command)
    found = re.fullmatch(
        re.escape(output.command).replace(re.escape(VALUE), r"(-?[\d.]+(?:e[-+]\d+)?)"), command
    )
    return float(found[1]) if found else None


def _reply(value: float, pattern: str | None = None) -> str:
    """The number, within the literal text of a pattern that is to pick it out again."""
    number = f"{value:.7f}" if math.isfinite(value) else _NO_READING
    if pattern is None:
        return number
    before, _, after = re.split(r"(?<!\\)\((?!\?)(.*?)(?<!\\)\)", pattern.strip("^$"), maxsplit=1)
    return number.join(
        re.sub(r"\\(.)", r"\1", re.sub(r"(\\s| )[*+?]?", " ", part)) for part in (before, after)
    )


def serve(instrument: Instrument) -> tuple[int, Callable[[], object]]:
    """Returns the port, and the way to stop."""

    class Line(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            with suppress(OSError):
                _converse(self.request, instrument)

    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Line)
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()

    def stop() -> None:
        server.shutdown()
        server.server_close()

    return server.server_address[1], stop


def _converse(line: socket.socket, instrument: Instrument) -> None:
    plant, end, unread = instrument.plant, instrument.spec.termination.encode("latin-1"), b""
    while (received := line.recv(4096)) and not plant.has("lost", instrument.name):
        *complete, unread = (unread + received).split(end)
        for message in [] if plant.has("frozen", instrument.name) else complete:
            with plant.lock:
                reply = instrument.answer(message.decode("latin-1"))
            if reply is not None:
                encoded = reply.encode("latin-1") + end
                if not plant.has_once("late", instrument.name):
                    owed, instrument.owed = instrument.owed, b""
                    line.sendall(owed + encoded)
                    continue
                line.sendall(encoded[:1])  # late and split, which leaves half a number behind
                if instrument.spec.is_serial:
                    instrument.owed = encoded[1:]
                else:
                    time.sleep(1.5 * instrument.spec.timeout)
                    line.sendall(encoded[1:])
