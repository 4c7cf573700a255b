"""A conversation with one instrument, for one thread. After any failure it starts afresh."""

import math
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode

from labstore.errors import InputError
from rig.device import RigFaultError
from rig.visa.tables import VisaSpec

SCPI_NOT_A_NUMBER = 9e37  # instruments send 9.9E37 for an overload, and 9.91E37 for no reading
LONGEST_QUEUE = 32
_QUERY_ERRORS = range(-499, -399)  # left behind by a query that timed out


class NoAnswerError(RigFaultError):
    """The instrument may yet answer another time."""


class Session:
    def __init__(self, name: str, spec: VisaSpec, emulator_port: int | None) -> None:
        self._name, self._spec = name, spec
        self.resource = f"TCPIP::127.0.0.1::{emulator_port}::SOCKET" if emulator_port else spec.resource
        self._library = "@py" if emulator_port else spec.library
        self._instrument: Any = None
        self._may_owe_reply = False

    def ask(self, query: str) -> str:
        with self._talking(query) as instrument:
            if self._may_owe_reply:  # not before a command: a safe value must go out even if no reply comes
                self._catch_up()
            return str(instrument.query(query)).strip()

    def number(self, query: str, pattern: str | None = None) -> float:
        reply = self.ask(query)
        found = re.search(pattern or r"^(.*)$", reply)
        text = (found[1] or "") if found else ""
        try:
            number = float({"ON": 1, "OFF": 0}.get(text.upper(), text))
        except ValueError:
            self._hang_up()  # the replies may be out of step
            raise NoAnswerError(
                f'"{query}" was answered with {reply[:60]!r}, which is not a number'
            ) from None
        return number if abs(number) < SCPI_NOT_A_NUMBER else math.nan

    def tell(self, command: str) -> None:
        """Send a command and see that it arrived: a write to a closed socket reports success."""
        try:
            self._tell(command)
        except NoAnswerError:
            self._tell(command)

    def errors(self) -> list[str]:
        """Empty the error queue."""
        found: list[str] = []
        for _ in range(LONGEST_QUEUE if self._spec.error_query else 0):
            entry = self.ask(self._spec.error_query)
            code = re.match(r"[-+]?\d+(?=[\s,]|$)", entry)
            if code and int(code[0]) == 0:
                break
            if not code or int(code[0]) not in _QUERY_ERRORS:
                found.append(entry[:120])
        return list(dict.fromkeys(found))

    def close(self) -> None:
        self._hang_up()
        self._may_owe_reply = False

    def _hang_up(self) -> None:
        instrument, self._instrument = self._instrument, None
        if instrument is not None:
            self._may_owe_reply = self._spec.is_serial
            with suppress(Exception):
                instrument.close()

    def _tell(self, command: str) -> None:
        with self._talking(command) as instrument:
            instrument.write(command)
        if not self._spec.error_query:
            self.ask(self._spec.identify)
        elif errors := self.errors():
            raise RigFaultError(f'The instrument "{self._name}" refused "{command}": {"; ".join(errors)}.')

    @contextmanager
    def _talking(self, message: str) -> Iterator[Any]:
        try:
            self._instrument = self._instrument or self._opened()
            yield self._instrument
        except InputError:
            raise
        except Exception as error:  # the backends raise many types, even plain Exception
            # A late reply would answer the next query, and clear() does not mend that. Reopening does.
            self._hang_up()
            cause = f"no answer in {self._spec.timeout:g} s" if _timed_out(error) else str(error).rstrip(".")
            raise NoAnswerError(f'"{message}" to {self.resource} failed: {cause}') from error

    def _catch_up(self) -> None:
        """A serial instrument cannot tell that its port was reopened, and still sends what it owes."""
        self._instrument.query(self._spec.identify)  # once it answers at all, hear it out
        for _ in range(LONGEST_QUEUE):
            try:
                self._instrument.read()
            except pyvisa.VisaIOError as error:
                if not _timed_out(error):
                    raise
                self._may_owe_reply = False
                return
        raise OSError("it keeps sending unasked")

    def _opened(self) -> Any:
        spec, milliseconds = self._spec, math.ceil(1000 * self._spec.timeout)
        missing = (
            f'devices.{self._name}: "{self.resource}" cannot be opened here. '
            "GPIB and USB need the maker's VISA library, such as NI-VISA; a serial port needs that or "
            '"pip install pyserial".'
        )
        try:
            manager = pyvisa.ResourceManager(self._library)
        except (ValueError, OSError) as error:
            raise InputError(missing) from error
        try:
            instrument: Any = manager.open_resource(self.resource, open_timeout=milliseconds)
        except ValueError as error:
            raise InputError(missing) from error
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_invalid_resource_name:
                raise
            raise InputError(
                f'devices.{self._name}: "{self.resource}" is no VISA address. '
                'Write it as in "TCPIP::HOST::5025::SOCKET", "GPIB0::5::INSTR" or "ASRL3::INSTR".'
            ) from error
        instrument.timeout, instrument.encoding = milliseconds, "latin-1"
        instrument.read_termination = instrument.write_termination = spec.termination
        if spec.baud_rate and isinstance(instrument, pyvisa.resources.SerialInstrument):
            instrument.baud_rate = spec.baud_rate
        if self.resource.upper().endswith("::SOCKET"):
            _send_at_once(instrument)
        return instrument


def _timed_out(error: Exception) -> bool:
    return getattr(error, "error_code", None) == StatusCode.error_timeout


def _send_at_once(instrument: Any) -> None:
    """Without TCP_NODELAY, a query that follows a command waits about 40 ms."""
    with suppress(Exception):
        instrument.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)
    with suppress(Exception):  # pyvisa-py 0.8 cannot set that attribute
        connection = instrument.visalib.sessions[instrument.session].interface
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
