"""The habits of data loggers, and of the spreadsheets that their files pass through."""

from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook

from labstore.errors import InputError
from labstore.importers import importing, limits, text
from labstore.importers.preview import preview
from tests.file_samples import loaded, sections, values, written


def log(times, heading="Time [s]"):
    return f"{heading};mu\n" + "".join(f"{moment};0.4\n" for moment in times)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(log([4, 3, 2, 1]), id="newest first"),
        pytest.param(log([9, 8, 7, 5, 6, 4, 3]), id="newest first, but for one"),
        pytest.param(log([4, 4, 3, 3, 2, 2, 1, 1, 0, 0]), id="newest first, rounded"),
        pytest.param("Cycle,Time [s]\n4,40\n3,30\n2,20\n1,10\n", id="newest first, counted"),
        pytest.param(log([0, 1, 2, 0, 3, 4, 0, 5]), id="stray zeros"),
        pytest.param(log(range(9)) + log(range(6, 12)), id="overlapping downloads"),
    ],
)
def test_rows_out_of_order_are_not_taken_for_steps(read, content):
    with pytest.raises(InputError, match="time runs backwards"):
        read(content)


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ("24/03/14 23:59:59|24/03/15 00:00:00", [0, 1]),
        ("03.04.2024 23:59:59|03.05.2024 00:00:00", [0, 1]),
        ("31-Okt-24 23:59:59|01-Nov-24 00:00:00", [0, 1]),
        ("3/14/2024 12:59:59:750|3/14/2024 13:00:00:250", [0, 0.5]),
        ("00:59:750|01:00:250", [0, 0.5]),
        ("11:59:59\u202fAM|12:00:00\u202fPM|1:00:30 p.m.", [0, 1, 3631]),
        ("9:00:00|9:00:01|9:00:01|9:00:02", [0, 0.5, 1, 1.5]),
    ],
)
def test_more_clocks(read, stamps, seconds):
    assert values(read(log(stamps.split("|"), "Time")), "time") == seconds


@pytest.mark.parametrize(("unit", "stamps"), [("mm:ss", ["0:30:00", "1:00:00"]), ("mm:ss:cc", ["0:01:50"])])
def test_minutes_that_look_like_hours_are_asked_about(read, unit, stamps):
    with pytest.raises(InputError, match='unit = "hh:mm:ss"'):
        read(log(stamps, f"Time [{unit}]"))


def test_summer_time_is_pointed_out(read):
    (warning,) = read(log(["1:59:58", "1:59:59", "3:00:00", "3:00:01"], "Time")).warnings
    assert "jumps by one hour at line 4" in warning


def test_time_with_too_few_digits_is_spread(read):
    data = read(log([8, 8.5, 9, 9.5, 10, 10, 11, 11, 12, 12, 13, 13]))
    assert values(data, "time")[6:] == [11, 11.5, 12, 12.5, 13, 13.5]
    assert "ticks only every 1 s" in data.warnings[0]


def test_steps_of_one_row_are_not_taken_for_rounded_time(read):
    rows = "".join(f"{step},{seconds},0.4\n" for step, seconds in enumerate([10] * 5 + [20] * 2))
    assert values(read("Step,Step time [s],mu\n" + rows), "time") == [10, 20, 30, 40, 50, 70, 90]


def test_time_that_stands_still_is_pointed_out(read):
    assert "the same time in every row" in read(log([0, 0, 0])).warnings[0]


def test_labviews_interval_for_no_timing_gives_way_to_a_sample_rate(tmp_path):
    with TdmsWriter(path := tmp_path / "log.tdms") as writer:
        writer.write_segment([ChannelObject("Rig", "mu", np.full(3, 0.4), {"wf_increment": 1.0})])
    assert "no timing" in loaded(path).warnings[0]
    data = loaded(path, file={"sample_rate": "4 Hz"})
    assert (values(data, "time"), data.warnings) == ([0, 0.25, 0.5], [])


def test_headings_far_above_the_data_with_a_named_clock(read):
    settings = "-\tFilter: off\n" * 40
    data = read(f"Time  1 - default sample rate\tLoad\ns\tN\n{settings}\n0\t+  5,5\n0,5\t+ 10,5\n")
    assert values(data, "time", "normal_force") == [[0, 0.5], [5.5, 10.5]]


def test_a_scanners_channels_below_its_settings(tmp_path):
    content = "Start Action:,Immediately\nScan,Time,101 <Load> (N)\n1,9:00:00:000,5\n2,9:00:00:500,6\n"
    columns = preview(written(tmp_path, content)).columns
    assert [(c.role, c.group) for c in columns] == [(None, None), ("time", None), ("normal_force", None)]


def test_import_refuses_a_file_past_the_limit_before_hashing_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    monkeypatch.delattr(importing, "sha256_of")
    with pytest.raises(InputError, match="the limit is"):
        importing.import_file(written(tmp_path, log([0, 1])))


def test_units_that_change_without_their_headings_are_not_missed(read):
    with pytest.raises(InputError, match="could each be temperature"):
        read("Time,Temp\ns,C\n0,90\n1,91\ns,F\n2,198\n3,199\n")


@pytest.mark.parametrize("rows", ["0\t5\n0.5\t6\n", "1\t0\t5\n2\t0.5\t6\n"])
def test_a_hash_marks_a_comment_or_heads_row_numbers(read, rows):
    assert values(read("#\tTime [s]\tLoad [N]\n" + rows), "time", "normal_force") == [[0, 0.5], [5, 6]]


@pytest.mark.parametrize("heading", ["Load [N]*10", "Load/10 [N]"])
def test_a_scaled_column_is_not_taken_at_face_value(read, heading):
    assert "normal_force" not in read(f"Time [s],{heading}\n0,5\n1,6\n").signals.channels


@pytest.mark.parametrize(
    ("role", "unit", "size"),
    [
        ("torque", "mNm", 0.001),
        ("torque", "kg-cm", 0.098066),
        ("torque", "oz-in", 0.007062),
        ("pressure", "Mpa", 1e6),
        ("pressure", "bar(g)", 1e5),
    ],
)
def test_more_units(read, role, unit, size):
    assert values(read(f"Time [s],{role} [{unit}]\n0,1\n"), role) == [pytest.approx(size, abs=2e-6)]


@pytest.mark.parametrize("start", ["Fade average,", "Mean value,", "Fade,Average", "Ø,"])
def test_a_sections_mean_is_no_reading(read, start):
    data = read(f"Section,No.,Temp [C],mu\nFade,1,100,0.4\nFade,2,200,0.3\n{start},150,0.35\n")
    assert (values(data, "mu"), data.rows_left_out) == ([0.4, 0.3], {"a total or a mean": 1})


def test_a_row_that_may_be_a_sample_with_a_remark_is_not_left_out_in_silence(read):
    data = read("Remark,Time [s],Load [N]\n,0,50\nmax,1,60\n,2,50\n")
    assert data.warnings == ["Left out as a total or a mean: line 3."]


def test_a_mean_is_left_out_deep_in_a_long_file(read, monkeypatch):
    monkeypatch.setattr(text, "FIRST_PIECE_BYTES", 2**13)
    monkeypatch.setattr(text, "PIECE_BYTES", 2**13)
    rows = [f"Wear,{row},0.4\n" for row in range(4000)]
    rows.insert(2000, "Mean,1999,0.9\n")
    assert values(read("Section,Time [s],mu\n" + "".join(rows)), "mu") == [0.4] * 4000


def test_a_section_may_be_called_maximum(read):
    rows = "".join(f"{'Burnish' if row < 5 else 'Maximum'},{row},0.4\n" for row in range(20))
    assert sections(read("Section,Time [s],mu\n" + rows)) == [("Burnish", 5), ("Maximum", 15)]


def test_a_ditto_mark_is_the_label_above(read):
    data = read('Section,Temp [C],mu\nFade,100,0.4\n"""",150,0.4\nRecovery,150,0.4\nditto,100,0.4\n')
    assert sections(data) == [("Fade", 2), ("Recovery", 2)]


def test_two_columns_of_words_between_spaces_are_not_one_label(read):
    data = read("Time[s] Section Valve mu\n0 Fade ON 0.4\n1 Fade OFF 0.3\n2 Wear ON 0.2\n")
    assert (values(data, "mu"), sections(data)) == ([0.4, 0.3, 0.2], [("Fade", 2), ("Wear", 1)])


def test_no_value_between_spaces_is_no_label(read):
    data = read("Time[s] Wear[um] Load[N] mu\n0 NaN 5 0.4\n1 NaN 5 0.4\n2 3 5\n3 NaN 5 0.4\n")
    assert data.warnings == ["Left out as too few cells: line 4."]


@pytest.mark.parametrize(
    ("label", "damaged", "reason"),
    [("Fade 2", "0.4", "too few cells"), ("Fade", "3 0.4 7", "too many cells")],
)
def test_a_damaged_row_between_spaces_does_not_shift_into_its_label(read, label, damaged, reason):
    rows = ["Wear 1 0.4"] * 3 + [f"{label} {cells}" for cells in ("2 0.4", damaged, "4 0.4")]
    data = read("Section Load[N] mu\n" + "\n".join(rows))
    assert (values(data, "normal_force"), data.rows_left_out) == ([1, 1, 1, 2, 4], {reason: 1})


@pytest.mark.parametrize("row", ["{},\t{},\t{}\n", "{};\t{};\t{}\n", "{},{},{},0|1|0\n"])
def test_the_headings_choose_between_two_separators(read, row):
    rows = [("Time [s]", "Load [N]", "mu"), (0, 5, 0.4), (1, 6, 0.3)]
    content = "".join(row.format(*cells) for cells in rows).replace("mu,0|1|0", "mu,Flags")
    assert values(read(content), "time", "normal_force") == [[0, 1], [5, 6]]


def test_settings_above_a_small_log_do_not_turn_it_sideways(read):
    content = "Load [N],600,600\nSpeed [rpm],417,417\nStep,x [s],y\nRun,0,0.4\nRun,1,0.3\nRun,2,0.2\n"
    assert values(read(content, channels={"time": 2, "mu": 3}), "mu") == [0.4, 0.3, 0.2]


def test_a_workbooks_dates_beside_its_clock_and_durations_past_a_day(tmp_path):
    def seconds(*rows):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := tmp_path / "log.xlsx")
        return values(loaded(path), "time")

    days = [(date(2024, 3, 14), time(23, 59, 59), 0.4), (date(2024, 3, 15), time(0, 0, 1), 0.4)]
    assert seconds(("Date", "Time", "mu"), *days) == [0, 2]
    next_day = datetime.fromisoformat("1900-01-01 01:00")  # 25:00, as a clock's format has it
    assert seconds(("Time", "mu"), (time(23), 0.4), (next_day, 0.4)) == [0, 7200]


def test_a_data_frames_unnamed_index_of_times(tmp_path):
    index = pd.to_datetime(["2024-03-14 10:00:00", "2024-03-14 10:00:02"])
    pd.DataFrame({"mu": [0.4, 0.4]}, index).to_parquet(path := tmp_path / "log.parquet")
    assert values(loaded(path), "time") == [0, 2]


def test_a_row_that_numbers_the_channels_is_no_sample(read):
    data = read("Time [s],Load [N],Torque [Nm],Temp [C]\n1,2,3,4\n5,50,7.5,20\n6,51,7.5,21\n")
    assert values(data, "normal_force") == [50, 51]
    assert data.warnings == ["Left out as text with a number: line 2."]


def test_rows_of_units_that_disagree_are_asked_about(read):
    content = "Time,Load,Temp\ns,N,C\nsec,lbf,C\n0,50,20\n1,51,20\n"
    with pytest.raises(InputError, match='"N or lbf" is not a unit'):
        read(content)
    assert values(read(content, channels={"normal_force": {"column": 2, "unit": "N"}}), "normal_force") == [
        50,
        51,
    ]
