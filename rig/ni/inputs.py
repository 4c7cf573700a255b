"""Hardware-timed inputs: the channels that share one sample clock."""

import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from nidaqmx import constants as ni
from nidaqmx import errors
from nidaqmx.stream_readers import AnalogMultiChannelReader, CounterReader

from labstore.recording.format import Block
from labstore.units import Floats
from rig.device import stream_name, stream_of
from rig.ni.connection import Connection
from rig.ni.encoder import Tachometer
from rig.ni.tables import NiInput

BUFFER_TIME = 10.0  # s that the device can hold while nobody reads
SMALLEST_BUFFER = 20_000  # samples, for a module that runs far faster than it was asked to
LONGEST_READ = 1.0  # s of samples in one block, when catching up
BACKLOG_CHECKS = 5  # cycles between two looks for a backlog, while the cycles are on time
_NOT_SUPPORTED = (-200452, -200197)
_TERMINALS = {"default": "DEFAULT", "differential": "DIFF", "rse": "RSE", "nrse": "NRSE"}


class _Encoder(NamedTuple):
    task: Any
    reader: Any
    tachometer: Tachometer


class ClockedInputs:
    """One analog task, and a counter on its clock for each encoder."""

    def __init__(
        self, connection: Connection, inputs: Mapping[str, NiInput], rate: float, index: int
    ) -> None:
        self._connection, self._inputs = connection, inputs
        self._analog = [name for name, channel in inputs.items() if channel.signal != "encoder"]
        self._thermocouples = [name for name in self._analog if inputs[name].signal == "thermocouple"]
        self._task = connection.task(f"analog{index}")
        for name in self._analog:
            with connection.doing(f'set up the input "{name}"'):
                _add_analog(self._task.ai_channels, inputs[name])
        _clock(self._task, rate)
        self._task.control(ni.TaskMode.TASK_COMMIT)  # only then is its rate settled
        # Devices coerce the rate. Where one cannot go as slowly as it was asked to, samples are averaged.
        self._clock_rate = float(self._task.timing.samp_clk_rate)
        self._averaged = max(int(self._clock_rate / rate + 1e-6), 1)
        self.rate = self._clock_rate / self._averaged
        self._reader = AnalogMultiChannelReader(self._task.in_stream)
        self._reader.verify_array_shape = False
        self._encoders = {name: self._encoder(name) for name in inputs if name not in self._analog}
        self._rows = {name: row for row, name in enumerate(inputs)}
        self._analog_rows = np.array([self._rows[name] for name in self._analog])
        self._scaled = [(row, channel) for row, channel in enumerate(inputs.values()) if channel.is_scaled]
        self._ranges = np.array([inputs[name].signal_range for name in self._analog]).T[:, :, None]
        name = stream_name(connection.name, rate, connection.spec.sample_rate)
        self.stream = stream_of(name, self.rate, inputs)
        self.trouble: str | None = None
        self.failure: Exception | None = None  # the library's, once the last block's samples had been read
        self._taken = self._reads_unchecked = 0
        self._first_time = self._heard_at = 0.0
        self.commit()

    def unreserve(self) -> None:
        for task in (*(encoder.task for encoder in self._encoders.values()), self._task):
            task.control(ni.TaskMode.TASK_UNRESERVE)

    def commit(self) -> None:
        """Reserves the hardware and makes the start quick. Each time, a chassis chooses the clock anew."""
        self._task.control(ni.TaskMode.TASK_COMMIT)
        for name, encoder in self._encoders.items():
            with self._connection.doing(f'set up the input "{name}"'):
                _clock(encoder.task, self._clock_rate, source=self._task.timing.samp_clk_term)
                encoder.task.control(ni.TaskMode.TASK_COMMIT)

    def start(self, now: float) -> None:
        for encoder in self._encoders.values():  # first, so that they miss no tick
            encoder.task.start()
        self._task.start()
        self._first_time = now + (self._averaged - 1) / 2 / self._clock_rate
        self._heard_at = time.perf_counter()

    def wait_for(self, count: int) -> Block:
        """At least `count` samples, and any backlog with them."""
        now, waiting = time.perf_counter(), 0
        is_late, self._heard_at = now - self._heard_at > 1.5 * count / self.rate, now
        self._reads_unchecked += 1
        if is_late or self._reads_unchecked >= BACKLOG_CHECKS:  # asking costs as much as a read
            waiting = min(self._waiting(), math.ceil(LONGEST_READ * self.rate))
            self._reads_unchecked = BACKLOG_CHECKS if waiting > count else 0
        return self._read(max(count, waiting))

    def poll(self, now: float) -> Block | None:
        if now < self._first_time + self._taken / self.rate:
            return None
        if count := self._waiting():
            self._heard_at = time.perf_counter()
            return self._read(count)
        if time.perf_counter() - self._heard_at > (limit := 3 / self.rate + self._connection.spec.timeout):
            self.trouble = f'The input "{self._analog[0]}" is stale: no sample has come for {limit:.1f} s.'
        return None

    def _waiting(self) -> int:
        return int(self._task.in_stream.avail_samp_per_chan) // self._averaged

    def _read(self, count: int) -> Block:
        timeout, raw_count = self._connection.spec.timeout, count * self._averaged
        signals = np.empty((len(self._analog), raw_count))
        self._reader.read_many_sample(signals, raw_count, timeout)
        rows = np.empty((len(self._inputs), raw_count))
        rows[self._analog_rows] = signals
        for row, channel in self._scaled:
            rows[row] = channel.value_of(rows[row])
        try:
            self._check(signals)
            for name, (_, reader, tachometer) in self._encoders.items():
                ticks = np.empty(raw_count)
                reader.read_many_sample_double(ticks, raw_count, timeout)
                rows[self._rows[name]] = tachometer.speed(-ticks if self._inputs[name].reverse else ticks)
        except errors.Error as error:
            self.failure = error
            rows[[self._rows[name] for name in self._encoders]] = np.nan
        times = self._first_time + np.arange(self._taken, self._taken + count) / self.rate
        self._taken += count
        if self._averaged > 1:
            rows = rows.reshape(len(rows), count, self._averaged).mean(axis=2)
        return Block(self.stream.name, times, rows)

    def _check(self, signals: Floats) -> None:
        if self._thermocouples and not self.trouble:
            self.trouble = self._open_thermocouple()
        beyond = (signals < self._ranges[0]) | (signals > self._ranges[1])
        if not self.trouble and beyond.any():
            row = int(beyond.any(axis=1).argmax())
            self.trouble = self._inputs[self._analog[row]].range_problem(self._analog[row], signals[row])

    def _open_thermocouple(self) -> str | None:
        try:
            if not self._task.in_stream.open_thrmcpl_chans_exist:
                return None
        except errors.DaqError as error:
            if error.error_code not in _NOT_SUPPORTED:
                raise
            self._thermocouples = []  # this module cannot tell; an open one reads beyond its range
            return None
        opened = {channel.casefold() for channel in self._task.in_stream.open_thrmcpl_chans}
        names = [name for name in self._thermocouples if self._inputs[name].channel.casefold() in opened]
        return (
            f'The thermocouple of the input "{(names or self._thermocouples)[0]}" is open. Check its wires.'
        )

    def _encoder(self, name: str) -> _Encoder:
        spec = self._inputs[name]
        with self._connection.doing(f'set up the input "{name}"'):
            task = self._connection.task(spec.channel.replace("/", "-"))
            channel = task.ci_channels.add_ci_ang_encoder_chan(
                spec.channel,
                decoding_type=ni.EncoderType.X_4,
                units=ni.AngleUnits.TICKS,
                pulses_per_rev=spec.pulses,
            )
            if spec.pins:
                channel.ci_encoder_a_input_term, channel.ci_encoder_b_input_term = spec.pins
        reader = CounterReader(task.in_stream)
        reader.verify_array_shape = False
        return _Encoder(task, reader, Tachometer(spec.pulses, self._clock_rate, spec.window))


def _clock(task: Any, rate: float, source: str = "") -> None:
    size = max(round(BUFFER_TIME * rate), SMALLEST_BUFFER)
    task.timing.cfg_samp_clk_timing(
        rate, source, sample_mode=ni.AcquisitionType.CONTINUOUS, samps_per_chan=size
    )


def _add_analog(channels: Any, spec: NiInput) -> None:
    span = {"min_val": spec.signal_range[0], "max_val": spec.signal_range[1]}
    if spec.signal == "voltage":
        terminals = ni.TerminalConfiguration[_TERMINALS[spec.terminals]]
        channels.add_ai_voltage_chan(spec.channel, terminal_config=terminals, **span)
    elif spec.signal == "current":
        channels.add_ai_current_chan(spec.channel, **span)
    elif spec.signal == "bridge":
        channels.add_ai_bridge_chan(
            spec.channel,
            bridge_config=ni.BridgeConfiguration[f"{spec.bridge.upper()}_BRIDGE"],
            voltage_excit_val=spec.excitation,
            nominal_bridge_resistance=spec.resistance_ohm,
            **span,
        )
    else:
        channels.add_ai_thrmcpl_chan(
            spec.channel,
            thermocouple_type=ni.ThermocoupleType[spec.type],
            cjc_source=ni.CJCSource.BUILT_IN,
            **span,
        )
