"""The unmodified nidaqmx and pyvisa against the emulators."""

import math
import re
import threading
from contextlib import closing
from itertools import islice, pairwise

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.recording.reader import join_blocks
from labstore.roles import Role
from rig.device import RigFaultError
from rig.emulator.chassis import Chassis, DaqmxError
from rig.emulator.daqmx import Service
from rig.emulator.server import Emulator
from rig.loading import load_rig
from rig.ni.device import NiDevice
from rig.survey import surveys
from rig.visa.session import NoAnswerError, Session
from rig.visa.tables import VisaSpec
from tests.commands import call, wait_until
from tests.rig.benches import cycle, wiring

ONLY_VISA = """
name = "Oven"
control_rate = "20 Hz"
without_watchdog = ["heater"]
devices.oven = { driver = "visa", resource = "GPIB0::5::INSTR", timeout = "5 s", poll_rate = "10 Hz" }
outputs.heater = { device = "oven", on = "OUTP 1", off = "OUTP 0", safe = "off" }
loops.temperature.on_off = { heater = "heater", band = "1 K" }
limits.temperature = { max = "300 degC" }

[inputs.temperature]
device = "oven"
role = "temperature"
query = "MEAS?"
pattern = 'U=(\\S+) mV'
unit = "mV"
range = ["0 V", "5 V"]
scale = [["0 V", "0 degC"], ["5 V", "500 degC"]]
"""


def test_check_shows_the_rig_and_moves_nothing(bench, monkeypatch):
    emulated, written = bench(), []
    monkeypatch.setattr(emulated.plant, "set_levels", written.append)
    emulated.inject("open guard")
    done = call("rig", "check", emulated.file, "--json")
    inputs = {entry["name"]: entry for entry in done.json["inputs"]}
    assert (done.status, written, emulated.chassis.tasks) == (0, [], {})
    assert inputs["normal_force"]["rate_Hz"] == pytest.approx(50_000 / 31 / 16)
    assert (inputs["temperature"]["rate_Hz"], inputs["temperature"]["value"]) == (
        10,
        pytest.approx(23, abs=1),
    )
    assert all(device["simulated"] for device in done.json["devices"])
    assert {"name": "guard", "closed": False} in done.json["contacts"]
    emulated.inject("open temperature")
    done = call("rig", "check", emulated.file)
    assert (done.status, "is open. Check its wires" in done.out) == (3, True)


def test_each_stream_keeps_its_own_clock_and_loses_nothing_in_a_backlog(bench):
    emulated = bench(speed=math.inf)
    with emulated.rig() as rig:
        blocks = rig.read()
        with emulated.plant.lock:
            emulated.plant.advance_to(2.5)
        blocks += [block for _ in range(20) for block in rig.read()]
    for stream in rig.streams[:2]:
        time = join_blocks([block for block in blocks if block.stream == stream.name]).time
        assert np.diff(time) == pytest.approx(1 / stream.rate_hz)
    assert (rig.time > 3, 40 <= rig.missed_cycles <= 50) == (True, True)


def test_the_loops_hold_the_machine_itself_at_their_setpoints(bench):
    emulated = bench(speed=math.inf)
    with emulated.rig() as rig:
        rig.arm()
        rig.hold(Role.SPEED, 40)
        rig.hold(Role.NORMAL_FORCE, 500)
        cycle(rig, 8)
        with emulated.plant.lock:
            true = emulated.plant.machine.advance(1e-6, dict.fromkeys(emulated.plant.machine.actuators, 0.5))
        assert true[:2] == pytest.approx((40, 500), rel=0.005)
        assert emulated.plant.levels["heater_contactor"] == 0
    assert emulated.plant.safe


@pytest.mark.parametrize("machine", ["dyno", "no2"])
def test_an_emulated_flywheel_has_run_down_by_the_next_run(bench, machine):
    emulated = bench(machine=machine, speed=math.inf)
    emulated.plant.machine.speed = 100.0
    emulated.plant.advance_to(0.1)
    with emulated.rig() as rig:
        rig.arm()
        cycle(rig, 0.3)
    assert rig.readings[Role.SPEED] == pytest.approx(0, abs=0.05)


def test_the_server_is_asked_for_what_the_file_says(bench, monkeypatch):
    """The emulator takes these settings from the file, so it would not notice a wrong one."""
    asked, add = {}, Service._add
    monkeypatch.setattr(Service, "_add", lambda *call: add(*call) or asked.update({call[2]: call[1]}))
    with bench().rig() as rig:
        rig.arm()
    bridge, thermocouple, encoder, load = (
        asked[f"cDAQ1Mod{channel}"] for channel in ("1/ai0", "2/ai0", "4/ctr0", "3/ao0")
    )
    assert (bridge.min_val, bridge.max_val) == pytest.approx((-0.003, 0.003))
    assert (bridge.voltage_excit_val, bridge.nominal_bridge_resistance) == (5, 350)
    assert (bridge.units_raw, bridge.bridge_config_raw) == (15896, 10182)  # V/V, full
    settings = thermocouple.units_raw, thermocouple.thermocouple_type_raw, thermocouple.cjc_source_raw
    assert (thermocouple.max_val, *settings) == (600, 10143, 10073, 10200)  # °C, K, built in
    assert (encoder.units_raw, encoder.decoding_type_raw) == (10304, 10092)  # ticks, X4
    assert (load.min_val, load.max_val) == (0, 10)


def test_a_second_chassis_with_only_slow_inputs_follows_the_first(bench):
    second = '[devices.slow]\ndriver = "nidaqmx"\nname = "cDAQ2"\nsample_rate = "2 Hz"\ntimeout = "9 s"\n'
    moved = ('"daq"\nrole = "ambient_temperature"', '"slow"\nrole = "ambient_temperature"')
    emulated = bench(wiring("chase", moved, ("[devices.daq]", second + "[devices.daq]")), speed=math.inf)
    with emulated.rig() as rig:
        blocks = [block for _ in range(100) for block in rig.read() if block.stream == "slow.10Hz"]
    time = join_blocks(blocks).time
    assert (rig.time, np.diff(time)) == (pytest.approx(5, abs=0.1), pytest.approx(0.1))
    assert time[-1] > rig.time - 0.2


def test_a_run_is_labelled_by_the_devices_even_if_the_file_does_not_say_so(bench):
    emulated = bench()
    text, ports = wiring(), emulated.emulator.ports
    text = text.replace('# server = "bench-pc:31763"', f'server = "127.0.0.1:{ports["daq"]}"')
    for name, address in (
        ("supply", "TCPIP::heater-supply.invalid::5025::SOCKET"),
        ("balance", "ASRL3::INSTR"),
    ):
        text = text.replace(f'"{address}"', f'"TCPIP::127.0.0.1::{ports[name]}::SOCKET"\nlibrary = "@py"')
    (emulated.folder / "direct.toml").write_text(text, "utf-8")
    rig = load_rig(str(emulated.folder / "direct.toml"))
    assert not rig.simulated
    with rig:
        assert [device.identity.simulated for device in rig.devices.values()] == [True] * 3
        # Another spelling of the address has another lock, but the chassis is reserved.
        with pytest.raises(RigFaultError, match="another program is using it"), emulated.rig():
            pass
        assert rig.read()


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('name = "cDAQ1"', 'name = "cDAQ2"', "no device of that name"),
        ("cDAQ1Mod1/ai1", "cDAQ1Mod1/ai7", 'the input "friction_force": there is no such channel'),
        ("cDAQ1Mod3/ao1", "cDAQ1Mod3/ao7", 'the output "motor": there is no such channel'),
        ('expect = "HEATER SUPPLY"', 'expect = "PUMP"', 'should be "PUMP"'),
        ('"SYST:REM"', '"SYST:RAM"', 'refused "SYST:RAM": -113'),
        ('rate = "10 Hz"', 'rate = "1 kHz"', "a thermocouple module is too slow"),
        (
            "cDAQ1Mod2/ai1",
            "cDAQ1Mod1/ai2",
            'cDAQ1Mod1 has one clock, and runs it at 100 Hz for "normal_force"',
        ),
    ],
)
def test_a_file_that_does_not_match_the_bench_starts_nothing(bench, old, new, complaint):
    emulated = bench()
    with pytest.raises((RigFaultError, InputError), match=complaint), emulated.rig((old, new)) as rig:
        rig.arm()
    assert (emulated.plant.safe, emulated.chassis.tasks) == (True, {})


def test_a_card_whose_watchdog_is_only_digital_says_so(bench):
    digital = ('name = "cDAQ1"', 'watchdog_covers = "digital"\nname = "cDAQ1"')
    emulated = bench(wiring("chase", digital, ('["heater"]', '["heater", "load", "motor"]')))
    with pytest.raises(RigFaultError, match="no watchdog for these"), emulated.rig(digital[::-1]) as rig:
        rig.arm()
    with emulated.rig() as rig:
        rig.arm()
        (watchdog,) = (task for task in emulated.chassis.tasks.values() if task.time_allowed)
        assert watchdog.expiration == {"heater_contactor": 0, "blower": 0}


def test_a_chassis_is_free_of_other_tasks_as_its_watchdog_starts(bench, monkeypatch):
    emulated = bench()
    monkeypatch.setattr(NiDevice, "_unreserve_inputs", lambda _: None)
    with pytest.raises(RigFaultError, match="-201477"), emulated.rig() as rig:
        rig.arm()


def test_a_card_that_has_its_own_word_for_an_expired_watchdog_is_reset(bench, monkeypatch):
    def feed(chassis, _):
        if chassis.expired:
            raise DaqmxError(-200644, "An expired watchdog cannot be reset.")

    monkeypatch.setattr(Chassis, "_require_unexpired", lambda _: None)
    monkeypatch.setattr(Chassis, "feed", feed)
    emulated = bench(wiring(watchdog=60))
    emulated.chassis.expired = True
    with emulated.rig() as rig:
        rig.arm()
        assert not emulated.chassis.expired


@pytest.mark.parametrize("line", ["", "\nbaud_rate = 9600"], ids=["socket", "serial"])
def test_a_late_reply_never_answers_the_next_query(bench, line):
    emulated = bench(wiring("chase", ('"HEATER SUPPLY"', f'"HEATER SUPPLY"{line}'), timeout=1))
    session = Session("supply", emulated.plant.spec.devices["supply"], emulated.emulator.ports["supply"])
    emulated.inject("late supply")
    with pytest.raises(NoAnswerError, match="no answer in 1 s"):
        session.number("MEAS:TEMP?")
    assert [session.number(query) for query in ("VOLT?", "MEAS:TEMP?")] == pytest.approx([0, 23], abs=0.01)
    session.close()


def test_a_silent_instrument_holds_up_no_cycle_and_goes_stale(bench, monkeypatch):
    emulated, threads, talk = bench(wiring(watchdog=30)), set(), Session._talking

    def noting(session, message):
        threads.add((session.resource, threading.current_thread().name))
        return talk(session, message)

    monkeypatch.setattr(Session, "_talking", noting)
    with emulated.rig(('poll_rate = "2 Hz"', 'poll_rate = "20 Hz"\nstale_after = "1.5 s"')) as rig:
        rig.arm()
        cycle(rig, until=lambda: "supply_temperature" in rig.values)
        emulated.inject("silent supply_temperature")
        before = rig.cycles
        with pytest.raises(RigFaultError, match='"supply" are stale'):
            cycle(rig)
        assert rig.cycles - before > 2
    assert sorted(thread for _, thread in threads) == ["visa balance", "visa supply"]


def test_a_rig_of_one_instrument_keeps_time_and_reset_switches_it_off(bench):
    emulated = bench(ONLY_VISA)
    with emulated.rig() as rig:
        rig.arm()
        cycle(rig, until=lambda: rig.readings)
        assert rig.readings[Role.TEMPERATURE] == pytest.approx(23, abs=1)
        rig.hold(Role.TEMPERATURE, 100)
        cycle(rig, until=lambda: emulated.plant.levels["heater"])
        times = [time for _ in range(8) for block in rig.read() for time in block.time]
        assert all(0 < earlier < later <= rig.time + 1e-3 for earlier, later in pairwise(times))
    assert emulated.plant.safe
    emulated.plant.set_levels({"heater": 1.0})  # as a killed run leaves it
    assert (call("rig", "reset", emulated.file).status, emulated.plant.safe) == (0, True)


def test_reset_frees_a_chassis_that_another_program_left(bench):
    emulated = bench()
    emulated.chassis.expired = True
    assert call("rig", "check", emulated.file).status == 3
    assert (call("rig", "reset", emulated.file).status, emulated.chassis.expired) == (0, False)


@pytest.mark.parametrize(("lost", "status"), [("daq", 3), ("balance", 0)])
def test_reset_switches_a_heater_off_although_another_device_is_lost(bench, lost, status):
    emulated = bench()
    emulated.plant.set_levels({"heater": 120.0})
    emulated.inject(f"lost {lost}")
    done = call("rig", "reset", emulated.file)
    assert (done.status, emulated.plant.levels["heater"]) == (status, 0)
    assert ('"blower" are NOT KNOWN TO BE SAFE' in done.err, '"heater"' in done.err) == (bool(status), False)


def test_a_watched_rig_names_one_fault_after_another(bench, monkeypatch):
    monkeypatch.setattr("rig.survey.LOOK", 0)
    emulated = bench(wiring(timeout=30), speed=math.inf)
    with closing(surveys(emulated.rig(driving=False), math.inf)) as coming:
        for fault, told in (
            ("open temperature", "thermocouple"),
            ("open normal_force", "signal"),
            ("", "None"),
        ):
            emulated.inject(fault)
            assert any(told in str(seen.problem) for seen in islice(coming, 200))


def test_one_process_to_a_rig(bench):
    emulated = bench()
    with emulated.rig():
        done = call("rig", "check", emulated.file)
    assert (done.status, "is in use" in done.err) == (2, True)


def test_faults_come_from_a_file_and_a_mistake_in_it_is_named(bench):
    complaints = []
    emulated = bench(complain=complaints.append)
    (emulated.emulator.folder / "faults.txt").write_text("# a drill\nopen guard\n", "utf-16")
    wait_until(lambda: emulated.plant.has("open", "guard"))
    (emulated.emulator.folder / "faults.txt").write_text("\nopen gaurd\n", "utf-8")
    wait_until(lambda: any(re.search('line 2: .*Did you mean "guard"', text) for text in complaints))


def test_the_emulator_overwrites_no_rig_file_of_the_lab(tmp_path):
    (tmp_path / "rig.toml").write_text(wiring(), "utf-8")
    with pytest.raises(InputError, match="will not be overwritten"), Emulator("chase", wiring(), tmp_path):
        pass
    assert (tmp_path / "rig.toml").read_text("utf-8") == wiring()


def test_what_is_no_visa_address_is_named():
    spec = VisaSpec(driver="visa", resource="COM99", library="@py")
    with pytest.raises(InputError, match=r'devices\.balance: "COM99" is no VISA address'):
        Session("balance", spec, None).ask("*IDN?")


@pytest.mark.parametrize("entry", ['+0,"No error"', "0", "0  No Error"])
def test_an_empty_error_queue_is_known_however_it_is_worded(monkeypatch, entry):
    monkeypatch.setattr(Session, "ask", lambda *_: entry)
    assert Session("supply", VisaSpec(driver="visa", resource=""), None).errors() == []


@pytest.mark.parametrize("failing", ["read_counter_f64_ex", "read_digital_lines"])
def test_samples_that_were_read_before_a_device_failed_are_kept(bench, monkeypatch, failing):
    def lost(*_):
        raise DaqmxError(-201003, "The device cannot be reached.")

    monkeypatch.setattr(Service, failing, lost)
    with bench(speed=math.inf).rig() as rig:
        blocks = rig.read()
        with pytest.raises(RigFaultError, match="the device was lost"):
            rig.check(blocks)
    speed, load, _ = blocks[0].values
    assert (np.isfinite(load).all(), np.isnan(speed).all()) == (True, "counter" in failing)
