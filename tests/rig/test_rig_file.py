import ctypes.util
import sys

import pytest

from labstore.errors import InputError
from rig.examples import EXAMPLES, example
from rig.loading import load_rig, read_spec, rig_file
from tests.commands import call

SUPPLY_WATCHDOG = example("chase")[
    example("chase").index("[devices.supply.watchdog]") : example("chase").index("[devices.balance]")
]


def changed(*changes):
    text = example("chase")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


@pytest.mark.parametrize("machine", EXAMPLES)
def test_an_example_is_guarded_and_describes_its_simulated_machine(machine):
    spec = read_spec(call("rig", "example", machine).out, machine)
    assert (spec.unguarded, spec.setup) == ([], load_rig(f"sim:{machine}").spec.setup)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"nidaqmx"', '"nidaq"', 'devices.daq: there is no driver "nidaq". Did you mean "nidaqmx"'),
        ('device = "daq"', 'device = "dac"', 'inputs.speed: there is no device "dac"'),
        ("pulses = 3600", "", 'inputs.speed: the signal "encoder" needs the key "pulses"'),
        ("pulses = 3600", 'pulses = 1\ntype = "K"', '"type" is not for the signal "encoder"'),
        ('"VOLT {value}"', '"VOLT\u2009{value}"', "cannot be sent the character"),
        ('"\\r\\n"', "'\\r\\n'", "write it in double quotes"),
        ('"\\r\\n"', '"\\n\\n"', "may come only once"),
        ('["heater"]', '["heater_contactor"]', 'list the outputs that "heater_contactor" enables'),
        ("pulses = 3600", "pulse = 3600", 'Did you mean "pulses"'),
        ('"cDAQ1Mod1/ai0"', '"cDAQ1Mod1/ai0:3"', "is not one channel"),
        ('"cDAQ1Mod1/ai1"', '"cdaq1mod1/AI0"', "inputs.normal_force has the same address or channel"),
        ('role = "friction_force"', 'role = "normal_force"', "has the role normal_force already"),
        ('scale = [["0 mV/V", "0 lbf"], ["2.004 mV/V", "250 lbf"]]', "", "needs a scale from bridge signal"),
        ('"2.004 mV/V"', '"0 mV/V"', "order of rising signal"),
        ('"2.004 mV/V"', '"2 V"', '"V" is not a unit of bridge signal'),
        ('"250 lbf"', '"100 lbf"', "a limit of 900 N could never trip"),
        ("444.1, 0.35", "444.1, 300", "must only rise or only fall"),
        ('gives = "N"', 'gives = "m"', '"m" is not a unit of force'),
        ('"600 degC"', '"300 degC"', "limits.temperature: the input reads only from"),
        ('safe = "0 V"', "", 'the key "outputs.load.safe" is missing'),
        ('safe = "0 V"', "safe = 0", "0 has no unit"),
        ('safe = "0 V"', 'safe = "11 V"', "outside the output's range"),
        ('safe = "low"', "safe = 0", '"low" or "high"'),
        ('safe = "low"', 'safe = "high"', "its safe value must be off"),
        ("range = [0, 120]", "range = [120, 0]", "outputs.heater: it heats, so its safe value must be off"),
        ("safe = 0\n", "safe = 5\n", "outputs.heater: it heats, so its safe value must be off"),
        ("VOLT {value}", "VOLT", "give a command with {value}"),
        ("VOLT {value}", "VOLT {value}\\nOUTP ON", "a command is one line"),
        ('unit = "degC"', 'unit = "furlong"', "not a unit of temperature"),
        ("(\\S+)", "\\S+", "one pair of parentheses"),
        ('output = "load"', 'output = "blower"', "its output is a switch"),
        ('"1000 N" ', '"1000" ', "loops.normal_force: 1000 has no unit"),
        ('watchdog = "1.5 s"', "", 'no watchdog guards heater_contactor, load, motor, blower: .*"blower"]'),
        ('watchdog = "1.5 s"', 'watchdog = "1 s"\nwatchdog_covers = "digital"', "guards load, motor:"),
        ('watchdog = "1.5 s"', 'watchdog = "60 ms"', "three control cycles"),
        ('sample_rate = "100 Hz"', 'sample_rate = "100 Hz"\nserver = "unix:/x"', "takes a host and a port"),
        ("[limits]", "[emulated]\ndaq = 1\n[limits]", "every device needs a port"),
        ("[inputs.speed]", "[inputs]\nx = 1\n[inputs.speed]", "each entry should be a table"),
    ],
)
def test_a_mistake_is_named(old, new, complaint):
    with pytest.raises(InputError, match=f"(?s)^rig.toml: .*{complaint}"):
        read_spec(changed((old, new)), "rig.toml")


def test_a_heater_with_no_watchdog_needs_a_guarded_contactor_or_an_acknowledgement():
    no_watchdog, no_contactor = (SUPPLY_WATCHDOG, ""), ('enables = ["heater"]', "")
    assert read_spec(changed(no_watchdog), "").unguarded == []
    with pytest.raises(InputError, match=r'without_watchdog = \["heater"\]'):
        read_spec(changed(no_watchdog, no_contactor), "")
    accepted = ("control_rate", 'without_watchdog = ["heater"]\ncontrol_rate')
    assert read_spec(changed(no_watchdog, no_contactor, accepted), "").unguarded == ["heater"]


@pytest.mark.skipif(
    sys.platform == "win32" or ctypes.util.find_library("nidaqmx"), reason="NI-DAQmx may be here"
)
def test_without_the_driver_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    (tmp_path / "rig.toml").write_text(example("chase"), "utf-8")
    assert call("check", "j661", "--rig", tmp_path / "rig.toml").status == 0
    done = call("rig", "check", tmp_path / "rig.toml")
    assert (done.status, "Install NI-DAQmx" in done.err) == (2, True)


def test_a_simulated_input_can_have_a_slow_stream_and_a_correction(tmp_path):
    text = rig_file("sim:chase").read_text("utf-8")
    text = text.replace('role = "ambient_temperature"', 'role = "ambient_temperature", rate = "2 Hz"')
    (tmp_path / "rig.toml").write_text(text, "utf-8")
    rig = load_rig(str(tmp_path / "rig.toml"))
    rig.corrections = {"ambient_temperature": [1.0, 2.0, 0.1]}
    with rig:
        slow = [block for _ in range(11) for block in rig.read() if block.stream == "machine.2Hz"]
    assert [block.time.item() for block in slow] == [0, 0.5, 1]
    assert [block.values.item() for block in slow] == pytest.approx([1 + 46 + 52.9] * 3, abs=0.5)
