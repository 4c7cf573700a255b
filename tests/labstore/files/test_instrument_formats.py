"""TDMS, LVM, MDF and Parquet. Every file is named log.txt: a format is known by its content."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter

from labstore.errors import InputError
from labstore.inspection import describe
from tests.file_samples import sections, values, written

START = np.datetime64("2025-01-31T10:00:00")


def tdms(*segments):
    with TdmsWriter(file := io.BytesIO()) as writer:
        for channels in segments:
            writer.write_segment([ChannelObject(g, name, np.array(v), own) for g, name, v, own in channels])
        return file.getvalue()


def wave(unit, step, late=0):
    return {"unit_string": unit, "wf_increment": step, "wf_start_time": START + np.timedelta64(late, "s")}


def test_tdms_groups_with_their_own_rates_starts_and_scaling(read):
    scaling = {
        "NI_Scaling_Status": "unscaled",
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.5,
        "NI_Scale[0]_Linear_Y_Intercept": 1.0,
    }
    fast = ("fast", "Load", np.array([0, 2, 4, 6], dtype=np.int16), wave("kN", 0.5, late=1) | scaling)
    data = read(tdms([fast, ("slow", "Temp", [20.0, 30.0, 40.0], wave("degC", 2.0))]))
    assert values(data, "time", "normal_force", "temperature") == [
        [1, 1.5, 2, 2.5],
        [1000, 2000, 3000, 4000],
        [25, 27.5, 30, 32.5],
    ]


@pytest.mark.parametrize("load_pauses_too", [False, True])
def test_a_hole_in_a_slower_channel_is_not_bridged_in_silence(read, load_pauses_too):
    def group(name, unit, step, pauses):
        time = np.arange(0, 100, step)
        time = time[(time <= 30) | (time >= 60)] if pauses else time
        return [(name, "Time", time, {"unit_string": "s"}), (name, name, 20 + time, {"unit_string": unit})]

    data = read(tdms([*group("Load", "N", 0.25, load_pauses_too), *group("Temp", "degC", 1.0, True)]))
    told = ['Column "Temp" has no samples from 30 to 60 s']
    assert [warning.partition(",")[0] for warning in data.warnings] == ([] if load_pauses_too else told)


def test_tdms_with_a_time_channel_and_labels(read):
    stamps = START + np.array([0, 1, 3]) * np.timedelta64(1, "s")
    data = read(
        tdms([("g", "Time", stamps, {}), ("g", "mu", [0.1, 0.2, 0.3], {}), ("g", "Section", list("aab"), {})])
    )
    assert (values(data, "time"), sections(data)) == ([0, 1, 3], [("a", 2), ("b", 1)])


def test_a_cut_tdms_file_gives_what_it_has_and_says_so(read):
    segment = [("g", "Load", [1.0, 2.0], wave("N", 1.0)), ("g", "mu", [0.1, 0.2], wave("", 1.0))]
    data = read(tdms(segment, segment)[:-12])
    assert values(data, "mu")[:2] == [0.1, 0.2]
    assert set(values(data, "mu")[2:]) <= {None}
    assert "cut short" in data.warnings[0]


def test_the_same_channel_in_two_groups_is_chosen_by_its_group(read):
    content = tdms([("one", "mu", [0.1], wave("", 1.0)), ("two", "mu", [0.2], wave("", 1.0))])
    with pytest.raises(InputError, match="could each be mu"):
        read(content)
    assert values(read(content, channels={"mu": "two/mu"}), "mu") == [0.2]


def test_a_channel_without_timing_is_not_laid_beside_timed_ones(read):
    with pytest.raises(InputError, match="has no time"):
        read(tdms([("a", "Load", [1.0, 2.0], wave("N", 1.0)), ("b", "mu", [0.1, 0.2, 0.3], {})]))


def lvm(*segments, x="No", step="0,5|0,5"):
    text = f"LabVIEW Measurement|\nSeparator|Tab\nDecimal_Separator|,\nX_Columns|{x}\n***End_of_Header***|\n"
    for clock, rows in segments:
        text += (
            f"|\nChannels|2\nDate|2025/01/31|2025/01/31\nTime|{clock}|{clock}\nY_Unit_Label|Newtons|°C\n"
            f"X0|0|0\nDelta_X|{step}\n***End_of_Header***\nX_Value|Load|Temp|Comment\n{rows}"
        )
    return text.replace("|", "\t").encode("cp1252")


def test_lvm_segments_are_placed_by_their_clocks(read):
    data = read(lvm(("10:00:00,0", "|1,250|20,0|first\n|2,250|21,0\n"), ("10:00:05,5", "|3,250|22,0\n")))
    assert values(data, "time", "normal_force") == [[0, 0.5, 5.5], [1.25, 2.25, 3.25]]


def test_lvm_with_a_time_column_a_special_block_and_a_cut_line(read):
    rows = "0,0|1,5|20,25\n***Start_Special***\nPacket|1\n7|8|9\n***End_Special***\n0,7|2,5|21,25\n1,4|3,5|2"
    data = read(lvm(("10:00:00", rows), x="One"))
    assert values(data, "time", "temperature") == [[0, 0.7], [20.25, 21.25]]
    assert data.rows_left_out == {"cut short": 1}


def test_lvm_channels_at_two_rates(read):
    data = read(lvm(("10:00:00", "|1|20\n|2|30\n|3|\n"), step="0,5|1"))
    assert values(data, "temperature") == [20, 25, 30]


def test_mdf_with_two_groups_a_conversion_and_invalid_samples(read, tmp_path):
    asammdf = pytest.importorskip("asammdf")
    invalid = np.array([False, True, False])
    with asammdf.MDF(version="4.10") as document:
        raw, line = np.array([1, 2, 3], dtype=np.uint8), {"a": 2.0, "b": 0.0}
        load = asammdf.Signal(raw, np.arange(3.0), "kN", "Load", conversion=line, invalidation_bits=invalid)
        document.append([load])
        document.append([asammdf.Signal(np.array([20.0, 40.0]), np.array([0.0, 2.0]), "degC", "Temp")])
        content = document.save(tmp_path / "made.mf4").read_bytes()
    assert values(read(content), "normal_force", "temperature") == [[2000, None, 6000], [20, 30, 40]]
    with pytest.raises(InputError, match="MDF file is damaged"):
        read(content[:300])


def test_mdf_without_its_extra_gives_the_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    with pytest.raises(InputError, match=r"pip install .frictionbench\[mdf\]"):
        read(b"MDF     4.10    ")


def test_parquet_from_pandas(read):
    frame = pd.DataFrame({"Load [kN]": [1, None, 3], "Section": pd.Categorical(list("abb"))})
    data = read(
        frame.set_index(pd.date_range(START, periods=3, freq="250ms", tz="CET", name="time")).to_parquet()
    )
    assert values(data, "time", "normal_force") == [[0, 0.25, 0.5], [1000, None, 3000]]
    assert sections(data) == [("a", 1), ("b", 2)]


def test_inspect_gives_a_channel_in_its_own_unit(tmp_path):
    path = written(tmp_path, tdms([("g", "Hub  (left)", [1.5, 2.0], {"wf_increment": 0.01})]))
    wanted = {"name": "Hub  (left)", "group": "g", "unit": None, "samples": 2, "first": 1.5, "rate_Hz": 100}
    assert wanted.items() <= describe(path)["channels"][0].items()


@pytest.mark.parametrize("separator", ["\t", ";"])
def test_lvm_goes_on_after_a_comment_of_two_lines(read, separator):
    text = (
        "LabVIEW Measurement\nSeparator\tTab\n***End_of_Header***\nX_Value\tLoad (N)\tComment\n"
        "0\t50\tpad\nchanged\n1\t51\nTest_Name\tB\nChannels\t1\n***End_of_Header***\n2\t52\n"
    )
    data = read(text.replace("\t", separator))
    assert (values(data, "normal_force"), data.rows_left_out) == ([50, 51, 52], {"text": 1})
