"""The calls of NI's gRPC Device Server that the driver makes, answered by an emulated chassis.

Each public method of `Service` is the call of that name, and returns the fields of its response.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import grpc
import numpy as np
from nidaqmx import constants as ni
from nidaqmx._stubs import nidaqmx_pb2 as messages
from nidaqmx.utils import flatten_channel_string, unflatten_channel_string

from rig.device import EMULATED
from rig.emulator.chassis import Chassis, DaqmxError, Task

Fields = dict[str, Any]

_TASK_NAME, _OPEN_THERMOCOUPLES_EXIST, _AVAILABLE_SAMPLES = 0x1276, 0x2A96, 0x1223  # attributes
_MUST_BE_NEW, _MUST_EXIST = 1, 2  # ways to initialise a session
_READ_TIMEOUT = -200284
_NAP = 0.01  # s


class _RefusalError(Exception):
    """An error of the server itself, and not of NI-DAQmx."""


class Service:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis, self._plant = chassis, chassis.plant

    def get_system_info_attribute_uint32(self, request: Any) -> Fields:
        return {"value": 0}

    def get_device_attribute_string(self, request: Any) -> Fields:
        self._require_device(request.device_name)
        return {"value": f"cDAQ chassis in the {EMULATED}"}

    def get_device_attribute_bool(self, request: Any) -> Fields:
        return {"value": True}  # is it simulated?

    def get_device_attribute_uint32(self, request: Any) -> Fields:
        return {"value": 0}  # its serial number

    def reset_device(self, request: Any) -> None:
        self._require_device(request.device_name)
        self._chassis.reset()

    def create_task(self, request: Any) -> Fields:
        name, tasks = request.session_name, self._chassis.tasks
        is_new = name not in tasks
        if request.initialization_behavior == (_MUST_EXIST if is_new else _MUST_BE_NEW):
            status = grpc.StatusCode.FAILED_PRECONDITION if is_new else grpc.StatusCode.ALREADY_EXISTS
            raise _RefusalError(status, f"The session {name} cannot be opened in that way.")
        tasks.setdefault(name, Task(name))
        return {"task": {"name": name}, "new_session_initialized": is_new}

    def get_task_attribute_string(self, request: Any) -> Fields:
        task = self._task(request)
        return {"value": task.name if request.attribute_raw == _TASK_NAME else self._physical(task.channels)}

    def task_control(self, request: Any) -> None:
        if request.action_raw == ni.TaskMode.TASK_UNRESERVE.value:
            self._task(request).unreserve()
        else:
            self._chassis.reserve(self._task(request))

    def start_task(self, request: Any) -> None:
        self._chassis.start(self._task(request))

    def clear_task(self, request: Any) -> None:
        del self._chassis.tasks[self._task(request).name]  # its outputs keep their levels

    def create_ai_voltage_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "voltage in")

    def create_ai_current_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "current in")

    def create_ai_bridge_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "bridge in")

    def create_ai_thrmcpl_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "thermocouple in")

    def create_ci_ang_encoder_chan(self, request: Any) -> None:
        self._add(request, request.counter, "encoder in")

    def create_ao_voltage_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "voltage out")

    def create_ao_current_chan(self, request: Any) -> None:
        self._add(request, request.physical_channel, "current out")

    def create_do_chan(self, request: Any) -> None:
        self._add(request, request.lines, "digital out")

    def create_di_chan(self, request: Any) -> None:
        self._add(request, request.lines, "contact")

    def set_chan_attribute_string(self, request: Any) -> None:
        """An encoder's pins. The emulated one is wired to whichever are named."""

    def cfg_samp_clk_timing(self, request: Any) -> None:
        self._chassis.set_clock(self._task(request), request.rate, request.source, request.samps_per_chan)

    def get_timing_attribute_double(self, request: Any) -> Fields:
        return {"value": self._task(request).rate}

    def get_timing_attribute_string(self, request: Any) -> Fields:
        if terminal := self._task(request).clock_terminal:
            return {"value": terminal}
        raise DaqmxError(-200983, "The task has no clock until it is reserved.")

    def get_read_attribute_uint32(self, request: Any) -> Fields:
        task = self._task(request)
        counts_samples = request.attribute_raw == _AVAILABLE_SAMPLES
        return {"value": self._chassis.available(task) if counts_samples else len(task.channels)}

    def get_read_attribute_bool(self, request: Any) -> Fields:
        return {"value": request.attribute_raw == _OPEN_THERMOCOUPLES_EXIST and bool(self._open(request))}

    def get_read_attribute_string(self, request: Any) -> Fields:
        return {"value": self._physical(self._open(request))}

    def read_analog_f64(self, request: Any) -> Fields:
        task, wanted, plant = self._task(request), request.num_samps_per_chan, self._plant
        deadline = time.monotonic() + request.timeout
        while (ready := self._chassis.available(task)) < wanted and time.monotonic() < deadline:
            due = self._chassis.time_of(task, task.taken + wanted - 1)
            if plant.speed == math.inf and due < math.inf:
                plant.advance_to(due)
            else:
                self._pause(min((due - plant.now) / plant.speed, _NAP) if due < math.inf else _NAP)
        count = min(ready, wanted)
        samples = self._chassis.take(task, count)
        return {
            "read_array": samples,
            "samps_per_chan_read": count,
            "status": _READ_TIMEOUT * (count < wanted),
        }

    read_counter_f64_ex = read_analog_f64

    def read_digital_lines(self, request: Any) -> Fields:
        levels = bytes(map(self._chassis.line, self._task(request).channels))
        return {"read_array": levels, "samps_per_chan_read": 1, "num_bytes_per_samp": 1}

    def write_analog_scalar_f64(self, request: Any) -> None:
        self._chassis.write(self._task(request).channels[0], request.value)

    def write_digital_lines(self, request: Any) -> Fields:
        self._chassis.write(self._task(request).channels[0], float(request.write_array[0]))
        return {"samps_per_chan_written": 1}

    def create_watchdog_timer_task_ex(self, request: Any) -> Fields:
        self._require_device(request.device_name)
        if not self._chassis.spec.watchdog:
            raise DaqmxError(-200662, "The device has no watchdog.")
        created = self.create_task(request)
        self._chassis.tasks[request.session_name].time_allowed = request.timeout
        return created

    def cfg_watchdog_do_expir_states(self, request: Any) -> None:
        lines = unflatten_channel_string(request.channel_names)
        names = [self._chassis.wired_at(line, "digital out") for line in lines]
        levels = [float(state == ni.Level.HIGH.value) for state in request.expir_state_array]
        self._chassis.guard(self._task(request), names, levels)

    def cfg_watchdog_ao_expir_states(self, request: Any) -> None:
        signals = [f"{ni.WatchdogAOExpirState(kind).name.lower()} out" for kind in request.output_type_array]
        names = map(self._chassis.wired_at, unflatten_channel_string(request.channel_names), signals)
        self._chassis.guard(self._task(request), names, request.expir_state_array)

    def control_watchdog_task(self, request: Any) -> None:
        self._chassis.feed(self._task(request))

    def get_watchdog_attribute_bool(self, request: Any) -> Fields:
        return {"value": self._chassis.expired}

    def _task(self, request: Any) -> Task:
        if request.task.name not in self._chassis.tasks:
            raise DaqmxError(-200088, "The task does not exist.")
        return self._chassis.tasks[request.task.name]

    def _add(self, request: Any, physical: str, signal: str) -> None:
        self._task(request).channels.append(self._chassis.wired_at(physical, signal))

    def _open(self, request: Any) -> list[str]:
        names, inputs = self._task(request).channels, self._chassis.inputs
        return [
            name for name in names if inputs[name].signal == "thermocouple" and self._plant.has("open", name)
        ]

    def _physical(self, names: list[str]) -> str:
        return str(flatten_channel_string([self._chassis.inputs[name].channel for name in names]))

    def _require_device(self, name: str) -> None:
        if name != self._chassis.spec.name:
            raise DaqmxError(-200220, f"There is no device {name}.")

    def _pause(self, seconds: float) -> None:
        """Let the other calls in meanwhile."""
        self._plant.lock.release()
        time.sleep(max(seconds, 0.0))
        self._plant.lock.acquire()


def serve(chassis: Chassis) -> tuple[int, Callable[[], object]]:
    """Returns the port, and the way to stop."""
    service, described = Service(chassis), messages.DESCRIPTOR.services_by_name["NiDAQmx"]
    methods = {name.replace("_", ""): getattr(service, name) for name in dir(service) if name[0] != "_"}
    handlers = {}
    for call in described.methods:
        if method := methods.get(call.name.lower()):
            request, response = (getattr(messages, kind.name) for kind in (call.input_type, call.output_type))
            handlers[call.name] = grpc.unary_unary_rpc_method_handler(
                partial(_answer, chassis, method, response), request.FromString
            )
    server = grpc.server(
        ThreadPoolExecutor(16),
        [grpc.method_handlers_generic_handler(described.full_name, handlers)],
        options=[("grpc.so_reuseport", 0), ("grpc.enable_channelz", 0), ("grpc.http2.bdp_probe", 0)],
    )
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    return port, lambda: server.stop(0).wait()


def _answer(
    chassis: Chassis, method: Callable[[Any], Fields | None], response: Any, request: Any, call: Any
) -> Any:
    plant = chassis.plant
    while plant.has("frozen", chassis.name) and call.is_active():
        time.sleep(_NAP)
    try:
        if not call.is_active():
            raise _RefusalError(grpc.StatusCode.CANCELLED, "The caller has gone.")
        if plant.has("lost", chassis.name):
            raise DaqmxError(-201003, "The device cannot be reached.")
        with plant.lock:
            fields = method(request) or {}
        return _encoded(response, fields)
    except DaqmxError as error:
        call.set_trailing_metadata([("ni-error", str(error.code))])
        call.abort(grpc.StatusCode.UNKNOWN, str(error))
    except _RefusalError as error:
        call.abort(*error.args)


def _encoded(response: Any, fields: Fields) -> bytes:
    """Samples go as the bytes that they are: protobuf would take them one Python float at a time."""
    if not isinstance(fields.get("read_array"), np.ndarray):
        return bytes(response(**fields).SerializeToString())
    samples = fields.pop("read_array").astype("<f8").tobytes()
    # On the wire, packed doubles look like the bytes that the same field of this response holds.
    packed = messages.ReadDigitalLinesResponse(read_array=samples).SerializeToString()
    return bytes(response(**fields).SerializeToString() + packed)
