"""An NI device or chassis as one of a rig's devices."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from nidaqmx import constants as ni
from nidaqmx.stream_readers import DigitalMultiChannelReader

from labstore.errors import InputError
from labstore.recording.format import Block, Stream
from rig.device import EMULATED, Clock, Device, Identity, RigFaultError, WatchdogExpiredError, by_rate
from rig.locks import lock_file
from rig.ni.connection import Connection
from rig.ni.inputs import ClockedInputs
from rig.ni.outputs import Outputs
from rig.ni.tables import NiContact, NiInput, NiOutput, NiSpec
from rig.spec import RigSpec, wired_to

MOST_CLOCKS = 3  # of a chassis, for analog inputs
FASTEST_THERMOCOUPLE = 100.0  # Hz; in a faster task a module repeats its values and does not say so
CONTACT_INTERVAL = 0.015  # s, at least, between two looks: a contact bounces for about as long


class NiDevice(Device):
    def __init__(self, name: str, rig: RigSpec) -> None:
        spec = rig.devices[name]
        assert isinstance(spec, NiSpec)
        self._name, self._rig, self._spec = name, rig, spec
        self._inputs = wired_to(name, rig.inputs, NiInput)
        self._contacts = wired_to(name, rig.contacts, NiContact)
        self._rates = by_rate(self._inputs, spec.sample_rate)
        _require_clocks(name, self._inputs, self._rates)
        self.clock = Clock.OWN if max(self._rates, default=0) >= rig.control_rate else Clock.NONE
        self._groups: list[ClockedInputs] = []
        self._connected: Connection | None = None
        self._outputs: Outputs | None = None

    @property
    def _connection(self) -> Connection:
        if self._connected is None:
            server = (
                f"127.0.0.1:{self._rig.emulated[self._name]}" if self._rig.emulated else self._spec.server
            )
            self._connected = Connection(self._name, self._spec, server, lock_file(self._rig, self._name))
        return self._connected

    def open(self, *, driving: bool) -> Sequence[Stream]:
        with self._connection.doing("say what it is"):
            device = self._connection.device()
            product = device.product_type
            simulated = device.is_simulated or EMULATED in product
            self.identity = Identity(f"{product}, serial number {device.serial_num:X}", simulated)
        if driving:
            self._resetting_if_expired(self._set_up_inputs)
        else:
            self._set_up_inputs()
        return [group.stream for group in self._groups]

    def arm(self) -> None:
        self._resetting_if_expired(self._set_up_outputs)

    def start(self, now: float) -> None:
        with self._connection.doing("start sampling"):
            if self._contacts:
                self._contact_task.start()
            self._contacts_read_at = -math.inf
            began = time.perf_counter()
            for group in self._groups:  # each clock starts when it is told to
                group.start(now if group is self._groups[0] else now + time.perf_counter() - began)

    def read(self, now: float) -> Sequence[Block]:
        blocks: list[Block] = []
        try:
            with self._connection.doing("read"):
                self._read_into(blocks, now)
        except RigFaultError as error:
            if not blocks:
                raise
            self.trouble = self.trouble or str(error)  # what came before the failure is still recorded
        return blocks

    def write(self, outputs: Mapping[str, float]) -> None:
        assert self._outputs
        self._outputs.write(outputs)

    def make_safe(self, output: str) -> None:
        if self._outputs is None:
            self.arm()
        assert self._outputs
        self._outputs.make_safe(output)

    def reset(self) -> None:
        with self._connection.doing("reset"):
            self._connection.device().reset_device()

    def close(self) -> None:
        if self._outputs:
            self._outputs.close()
        if self._connected:
            self._connected.close()
        self._outputs = self._connected = self.trouble = None

    def _resetting_if_expired(self, set_up: Callable[[], None]) -> None:
        """A watchdog that ended an earlier run blocks the device. A person has now started a new one."""
        earlier = self._connection.task_count
        try:
            set_up()
        except WatchdogExpiredError:
            with self._connection.doing("clear its tasks"):
                self._connection.clear_from(earlier)
            self.reset()
            set_up()

    def _set_up_inputs(self) -> None:
        with self._connection.doing("set up its inputs"):
            self._groups = [
                ClockedInputs(self._connection, {name: self._inputs[name] for name in names}, rate, index)
                for index, (rate, names) in enumerate(self._rates.items())
            ]
            if self._contacts:
                self._contact_task = self._connection.task("contacts")
                for contact in self._contacts.values():
                    self._contact_task.di_channels.add_di_chan(contact.channel)
                self._contact_task.control(ni.TaskMode.TASK_COMMIT)
                self._contact_reader = DigitalMultiChannelReader(self._contact_task.in_stream)
                self._contact_reader.verify_array_shape = False

    def _set_up_outputs(self) -> None:
        if self._outputs:
            self._outputs.close()
        self._outputs = Outputs(self._connection, wired_to(self._name, self._rig.outputs, NiOutput))
        with self._connection.doing("take its outputs over"):
            self._unreserve_inputs()  # a chassis starts its watchdog only while no task is reserved
            self._outputs.arm()
            for group in self._groups:
                group.commit()

    def _unreserve_inputs(self) -> None:
        for group in self._groups:
            group.unreserve()
        if self._contacts:
            self._contact_task.control(ni.TaskMode.TASK_UNRESERVE)

    def _read_into(self, blocks: list[Block], now: float) -> None:
        for group in self._groups:
            if self.clock is Clock.OWN and not blocks:
                blocks.append(group.wait_for(max(round(group.rate / self._rig.control_rate), 1)))
                now = float(blocks[0].time[-1])
            elif block := group.poll(now):
                blocks.append(block)
            self.trouble, group.trouble = self.trouble or group.trouble, None
            if group.failure:
                raise group.failure
        if self._contacts and now - self._contacts_read_at >= CONTACT_INTERVAL:
            self._contacts_read_at = now
            self._read_contacts()

    def _read_contacts(self) -> None:
        levels = np.empty(len(self._contacts), dtype=bool)
        self._contact_reader.read_one_sample_one_line(levels, self._spec.timeout)
        self.contacts = {
            name: high == (contact.closed == "high")
            for (name, contact), high in zip(self._contacts.items(), levels.tolist(), strict=True)
        }


def _require_clocks(device: str, inputs: Mapping[str, NiInput], rates: Mapping[float, list[str]]) -> None:
    """Before connecting, since NI-DAQmx would only say that a resource is reserved, or say nothing."""
    if len(rates) > MOST_CLOCKS:
        raise InputError(
            f"devices.{device}: its inputs have {len(rates)} rates, and a chassis has only "
            f"{MOST_CLOCKS} clocks. Let some of them share a rate."
        )
    first: dict[str, tuple[float, str]] = {}
    for rate, names in rates.items():
        if not (analog := [name for name in names if inputs[name].signal != "encoder"]):
            raise InputError(
                f"inputs.{names[0]}: an encoder borrows the clock of the analog inputs. "
                "Give its device one that runs at the device's sample_rate."
            )
        for name in analog:
            if inputs[name].signal == "thermocouple" and rate > FASTEST_THERMOCOUPLE:
                raise InputError(
                    f"inputs.{name}: a thermocouple module is too slow for {rate:g} Hz, and would repeat "
                    'its values. Give the input a rate of its own, such as rate = "10 Hz".'
                )
            module = inputs[name].module
            other_rate, other = first.setdefault(module.casefold(), (rate, name))
            if other_rate != rate:
                raise InputError(
                    f'inputs.{name}: {module} has one clock, and runs it at {other_rate:g} Hz for "{other}". '
                    "Give both the same rate, or move one to another module or card."
                )
