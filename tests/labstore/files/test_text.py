"""Delimited text as machines and spreadsheets write it."""

import pytest

from labstore.errors import InputError
from labstore.importers import limits, text
from labstore.opening import open_source
from labstore.roles import Role
from tests.file_samples import sections, values, written

HEAD = "Time [s],Load [N],Temp [°C]\n"
ROWS = "0.0,10.5,20.0\n0.5,11.5,21.0\n1.0,1200.5,22.0\n1.5,13.5,23.0\n"
PLAIN = HEAD + ROWS
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
EXPECTED = [[0, 0.5, 1, 1.5], [10.5, 11.5, 1200.5, 13.5], [20, 21, 22, 23]]

SAME = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "UTF-16 big-endian": PLAIN.encode("utf-16-be"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "DOS": PLAIN.encode("cp850") + b"\x1a",
    "a stray byte": "Prüfstand für Öl\n".encode() + b"\xe4\n" + PLAIN.encode(),
    "mixed line ends": PLAIN.replace("\n", "\r", 2).replace("\n", "\r\n", 1),
    "no last line end": PLAIN.rstrip(),
    "zeros after a power cut": PLAIN.encode() + b"\0" * 5000,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "spaces, and units below": "Time Normal load Drum temp\ns N C\n" + ROWS.replace(",", " "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in GERMAN.split("\n")[:-1]
    ),
    "thousands commas": PLAIN.replace("1200.5", '"1,200.5"'),
    "thousands points": GERMAN.replace("1200", "1.200"),
    "thousands spaces": GERMAN.replace("1200", "1\u202f200"),
    "thousands apostrophes": PLAIN.replace("1200", "1'200"),
    "exponents": PLAIN.replace("1200.5", "+1.2005E+03"),
    "full-width signs": PLAIN.replace("[N]", "（N）").replace("10.5", "１０．５"),
    "a told separator": "sep=;\n" + GERMAN,
    "a title block": 'Rig 2\nDisc,3/4" ball\nLoad,50\nDate,2024-01-31\n\n' + PLAIN,
    "a stray quote": '"Rig 2\n' + PLAIN,
    "a table of settings above": "Speed [rpm],Load [N],Radius [mm]\n200,50,10\n\n" + PLAIN,
    "a footer": PLAIN + "\nMean,309,21.5\nTest ended at 12:00:00\n",
    "a row of units": "Time,Load,Temp\n[s],(N),deg C\n" + ROWS,
    "units twice": HEAD + "sec,N,C\n" + ROWS,
    "lines below the headings": "Time,Load,Temp\ns,N,C\nai0,ai1,ai2\n\nRange,2000,500\n-----\n" + ROWS,
    "groups above the headings": "Clock,Sensors,\n" + PLAIN,
    "headings on two lines": "Test,Normal,Drum\ntime,force,temp\ns,N,C\n" + ROWS,
    "a line break in a heading": 'Time [s],"Load\n[N]",Temp [C]\n' + ROWS,
    "headings as a comment": "# " + PLAIN,
    "units without brackets": "time_s,Load in N,Temp °C\n" + ROWS,
    "units after a stroke": "t/s,Fn/N,T/°C\n" + ROWS,
    "empty rows and columns": "".join(f",{line},\n,,,,\n \n" for line in PLAIN.splitlines()),
    "a column twice": "".join(f"{line},{line.split(',')[1]}\n" for line in PLAIN.splitlines()),
    "a remark beside one row": PLAIN.replace("21.0", "21.0,smoke"),
    "a column of text": HEAD[:-1] + ",Remark\n" + ROWS.replace("\n", ',"a, b\nc"\n'),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_table_however_it_is_written(read, name):
    assert values(read(SAME[name]), "time", "normal_force", "temperature") == EXPECTED


def test_a_file_without_headings_is_read_by_position(read):
    channels = {"time": {"column": 1, "unit": "min"}, "wear": {"column": 3, "unit": "m"}}
    assert values(read("Run 7\n" + ROWS, channels=channels), "time", "wear") == [[0, 30, 60, 90], EXPECTED[2]]


@pytest.mark.parametrize("encoding", ["cp1251", "gbk"])
def test_the_setups_headings_show_the_code_page(read, encoding):
    content = PLAIN.replace("Load", "Нагрузка").encode(encoding)
    assert values(read(content, channels={"normal_force": "нагрузка"}), "normal_force") == EXPECTED[1]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_number_that_reads_two_ways_is_asked_about(read, cell):
    content = f"Time [s];Load [N]\n0;998\n1;{cell}\n"
    with pytest.raises(InputError, match=r"line 3.*decimals or thousands"):
        read(content)
    for decimal in ".,":
        expected = 1.234 if decimal in cell else 1234
        assert values(read(content, file={"decimal": decimal}), "normal_force") == [998, expected]


def test_another_column_settles_it_and_the_reading_is_stated(read):
    data = read("Time [s];Load [N]\n0,0;998\n0,5;1.234\n")
    assert values(data, "normal_force") == [998, 1234]
    assert "read as 1234" in data.warnings[0]


@pytest.mark.parametrize("slip", ["0.350", "1.234"])
def test_mixed_decimal_signs_in_a_column_are_refused(read, slip):
    with pytest.raises(InputError, match=rf'line 4: column "mu" holds "{slip}"'):
        read(f"Time [s];mu\n0;0,998\n1;0,45\n2;{slip}\n")


def test_each_column_may_have_its_own_decimal_sign(read):
    assert values(read("Time [s];mu\n0.0;0,41\n0.5;0,45\n"), "time", "mu") == [[0, 0.5], [0.41, 0.45]]


def test_unquoted_decimal_commas_between_commas_are_never_taken_for_columns(tmp_path):
    source = open_source(written(tmp_path, PLAIN.replace(".", ",")))
    with pytest.raises(InputError, match="it has 3 cells, and the rows have 6"):
        source.require(source.load(Role.NORMAL_FORCE), Role.NORMAL_FORCE, purpose="this")


@pytest.mark.parametrize(
    ("last", "reason"),
    [
        ("2.0,14.5,2", "cut short"),
        ("2.0,14.5,24.", "cut short"),
        ("2.0,14", "cut short"),
        ("2.0,14.5\n", "too few cells"),
        ("2.0,14,5,24.0\n", "too many cells"),
    ],
)
def test_a_damaged_row_is_left_out_and_named(read, last, reason):
    data = read(PLAIN + last)
    assert values(data, "temperature") == EXPECTED[2]
    assert (data.rows_left_out, data.warnings) == ({reason: 1}, [f"Left out as {reason}: line 6."])


@pytest.mark.parametrize(
    ("last", "left_out"), [("0", {"cut short": 1}), ("0.4", {"cut short": 1}), ("0.41", {})]
)
def test_a_cut_shows_among_numbers_that_vary_in_length(read, last, left_out):
    rows = "".join(f"{second},{('0.412', '0.41')[second % 2]}\n" for second in range(40))
    assert read(f"Time [s],mu\n{rows}40,{last}").rows_left_out == left_out


@pytest.mark.parametrize("marker", ["n/a", "#DIV/0!", "---", "OVF", "-9999", "9.9E37", "inf"])
def test_a_marker_for_no_value_is_no_number(read, marker):
    data = read(PLAIN.replace("21.0", marker))
    assert values(data, "temperature") == [20, None, 22, 23]
    assert "no value" in data.warnings[0]


def test_a_sentinel_among_like_values_is_a_value(read):
    assert values(read("Time [s],Load [N]\n0,9990\n1,9999\n"), "normal_force") == [9990, 9999]


def test_other_text_is_refused_until_the_setup_lists_it(read):
    content = PLAIN.replace("21.0", "TC fault").replace("22.0", "-1")
    with pytest.raises(InputError, match=r'line 3: column "Temp \[°C\]" holds "TC fault"'):
        read(content)
    assert values(read(content, file={"missing": ["TC fault", -1]}), "temperature") == [20, None, None, 23]


def test_a_column_that_nobody_asks_for_causes_no_error(tmp_path):
    source = open_source(written(tmp_path, PLAIN.replace("21.0", "TC fault")))
    assert values(source.load(Role.NORMAL_FORCE), "normal_force") == EXPECTED[1]


@pytest.mark.parametrize("cell", ["−0.5", "(0.5)", "0.5-"])
def test_negative_numbers(read, cell):
    assert values(read(PLAIN.replace("21.0", cell)), "temperature")[1] == -0.5


def test_steps_with_their_own_headings_are_followed_by_name(read):
    second = (
        "\nStep 2\nRadius,21.2\nTime [s],Speed [rad/s],Temp [°C],Load [N]\n0.0,7,24.0,1.5\n0.5,7,25.0,2.5\n"
    )
    data = read(PLAIN + second)
    assert values(data, "time", "normal_force", "speed") == [
        [0, 0.5, 1, 1.5, 2, 2.5],
        [*EXPECTED[1], 1.5, 2.5],
        [None] * 4 + [7, 7],
    ]
    assert "Time starts again" in data.warnings[0]


def test_a_unit_that_changes_between_steps_is_not_missed(read):
    with pytest.raises(InputError, match="could each be normal_force"):
        read(PLAIN + PLAIN.replace("[N]", "[lbf]"))


def test_another_table_below_is_not_taken_for_samples(read):
    data = read(PLAIN + "\nSpeed [rpm],Torque [Nm],Wear [mm]\n7,8,9\n")
    assert (values(data, "time"), data.rows_left_out["part of another table"]) == (EXPECTED[0], 1)


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ("23:59:58.5|23:59:59,75|00:00:01", [0, 1.25, 2.5]),
        ("11:59:59 PM|12:00:00 AM|12:00:01 AM", [0, 1, 2]),
        ("59:59.0|59:59.5|00:00.5", [0, 0.5, 1.5]),
        ("31.12.2024 23:59:59|01.01.2025 00:00:00|01.01.2025 00:00:02", [0, 1, 3]),
        ("01/02/2025 23:59:59|02/02/2025 00:00:00|03/02/2025 00:00:00", [0, 1, 86401]),
        ("2/1/25 23:59:59|2/2/25 0:00:00|2/2/25 0:00:01", [0, 1, 2]),
        ("30-Mar-2025 10:00:00|31-Mar-2025 10:00:00|01-Apr-2025 10:00:00", [0, 86400, 172800]),
        ("2025-03-30T01:59:59+01:00|2025-03-30T03:00:00+02:00|2025-03-30T01:00:01Z", [0, 1, 2]),
        ("2025-01-31 23:59:59|2025-02-01|2025-02-01 00:00:01", [0, 1, 2]),
        ("10:00:00|10:00:00|10:00:01|10:00:01", [0, 0.5, 1, 1.5]),
    ],
)
def test_clock_times(read, stamps, seconds):
    assert values(read("Time;mu\n" + "".join(f"{s};0.4\n" for s in stamps.split("|"))), "time") == seconds


def test_a_date_in_a_column_of_its_own(read):
    data = read("Date,Time,mu\n2025-01-30,08:00:00,0.4\n2025-01-31,09:00:00,0.4\n")
    assert values(data, "time") == [0, 90_000]


def test_a_log_without_time_takes_a_sample_rate(read):
    assert values(read("mu\n0.4\n0.5\n0.4\n", file={"sample_rate": "4 Hz"}), "time") == [0, 0.25, 0.5]


def test_a_spoilt_first_row_is_named(read):
    assert read(PLAIN.replace("0.0,", "about 0,", 1)).warnings == ["Left out as text with a number: line 2."]


def test_two_part_times_need_their_unit(read):
    with pytest.raises(InputError, match="hours and minutes, or minutes and seconds"):
        read("Time,mu\n10:00,0.4\n10:01,0.4\n")
    assert values(read("Time [mm:ss],mu\n10:00,0.4\n10:01,0.4\n"), "time") == [0, 1]


def test_a_clock_that_agrees_with_the_seconds_leaves_nothing_to_ask(read):
    assert values(read("Timestamp,Time [s],mu\n10:00:00,5,0.4\n10:00:09,14,0.4\n"), "time") == [5, 14]


def test_time_may_start_again_with_a_section_and_nowhere_else(read):
    content = "Time [s],Section,mu\n0,a,0.4\n1,a,0.4\n0,b,0.4\n1,b,0.4\n"
    assert values(read(content), "time") == [0, 1, 2, 3]
    with pytest.raises(InputError, match="line 4: time runs backwards"):
        read(content.replace(",b,", ",a,"))


@pytest.mark.parametrize(
    ("heading", "steps", "seconds"),
    [
        ("Time", [[20], [20], [20]], [20, 40, 60]),
        ("Time", [[1, 2], [10, 11]], [1, 2, 10, 11]),
        ("Time", [[1, 2], [2, 3]], [1, 2, 2, 3]),
        ("Step time", [[10], [20], [30]], [10, 30, 60]),
        ("Step time", [[1, 2], [10, 11], [0, 1]], [1, 2, 12, 13, 14, 15]),
        ("Step time", [[1, 2], [3, 4]], [1, 2, 3, 4]),
        ("Step time", [[1, 2, 3, 1, 2]], [1, 2, 3, 4, 5]),
    ],
)
def test_time_may_start_again_without_running_backwards(read, heading, steps, seconds):
    data = read("".join(f"{heading} [s],mu\n" + "".join(f"{t},0.4\n" for t in step) for step in steps))
    assert values(data, "time") == seconds
    was_joined = seconds != [time for step in steps for time in step]
    assert any("starts again" in warning for warning in data.warnings) == was_joined


@pytest.mark.parametrize("counter", ["Cycle", "Stop no.", "Engagement #"])
def test_time_may_start_again_with_a_counter(read, counter):
    content = f"{counter},Time [s],mu\n1,0,0.4\n1,1,0.4\n2,,0.4\n2,0,0.4\n2,1,0.4\n"
    assert values(read(content), "time") == [0, 1, 2, 3]
    with pytest.raises(InputError, match="line 5: time runs backwards"):
        read(content.replace(counter, "Lot"))


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("a,,,b,,", [("a", 3), ("b", 3)]),
        ("a,a,,,b,b", [("a", 2), ("b", 2)]),
        ("Fade 1,FADE-1,,fade 1,4.1,41", [("Fade 1", 4), ("4.1", 1), ("41", 1)]),
    ],
)
def test_section_labels_in_a_log(read, labels, expected):
    rows = "".join(f"{time},{label},0.4\n" for time, label in enumerate(labels.split(",")))
    assert sections(read("Time [s],Section,mu\n" + rows)) == expected


@pytest.mark.parametrize("row", ["{} {} {}", "{:>8} {:>12} {:>6}", "{:<10}{:<14}{:<8}"])
def test_labels_of_several_words_or_none_between_spaces(read, row):
    labels = ["Burnish", "Burnish", "", "", "First Fade", "2nd Fade", "Fade 3", "Fade 3"]
    rows = [("Time [s]", "Section", "mu"), *((time, label, 0.4) for time, label in enumerate(labels))]
    data = read("".join(row.format(*cells) + "\n" for cells in rows))
    assert (values(data, "time", "mu"), data.warnings) == ([list(range(8)), [0.4] * 8], [])
    assert sections(data) == [("Burnish", 2), ("First Fade", 1), ("2nd Fade", 1), ("Fade 3", 2)]


def test_decimal_commas_between_spaces_beside_labels_and_whole_numbers(read):
    data = read("Temp [C] Section Time [s] Load [N]\n143,05 a 0 275\n377,04 a 1 292\n91,63 b 2 72\n")
    assert values(data, "temperature", "normal_force") == [[143.05, 377.04, 91.63], [275, 292, 72]]


def test_labels_with_numbers_do_not_hide_the_commas_of_a_table_without_headings(read):
    content = "".join(f"{time},Fade 1 of 2,0.4\n" for time in range(4))
    assert values(read(content, channels={"mu": 3}), "mu") == [0.4] * 4


def test_a_triggered_log_may_start_each_capture_at_zero(read):
    assert values(read("Time [s],mu\n" + "0,0.4\n1,0.4\n" * 3), "time") == [0, 1, 2, 3, 4, 5]


def test_the_time_of_a_step_gives_way_to_that_of_the_test(read):
    assert values(read("Step time [s],Time [s],mu\n0,5,0.4\n0,6,0.4\n"), "time") == [5, 6]


def test_a_spreadsheets_date_numbers_are_offered_as_days(read):
    content = "Timestamp,mu\n45000.5,0.4\n45000.50001,0.4\n"
    with pytest.raises(InputError, match='unit = "d"'):
        read(content)
    first, second = values(read(content, channels={"time": {"column": 1, "unit": "d"}}), "time")
    assert second - first == pytest.approx(0.864, abs=1e-5)


def test_a_long_file_is_read_the_same_in_pieces(read, monkeypatch):
    rows = [f"{n / 2},{n % 7}.5,{n % 90}\n" for n in range(3000)]
    rows[1000:1000] = ["\n", "Paused by the operator\n"]
    rows[2002] = "1000.0,n/a,20\n"
    rows[2502] = "1250.0,3.5\n"
    content = (HEAD + "".join(rows) + "Mean,3.5,44\n").replace("\n", "\r\n")
    whole = read(content)
    monkeypatch.setattr(text, "FIRST_PIECE_BYTES", 4001)
    monkeypatch.setattr(text, "PIECE_BYTES", 3001)
    pieces = read(content)
    roles = ("time", "normal_force", "temperature")
    assert (values(pieces, *roles), pieces.warnings) == (values(whole, *roles), whole.warnings)
    assert (len(pieces.signals), pieces.warnings[0]) == (2999, "Left out as too few cells: line 2504.")
    with pytest.raises(InputError, match="line 1504: column"):
        read(content.replace("\n750.0,2.5", "\n750.0,2.x"))


def test_long_steps_with_other_columns_keep_every_cell_in_its_row(read):
    rows = range(1500)  # so many different numbers are no longer kept as they were written
    first = "Time [s],Section,Load [N]\n" + "".join(f"{n},4.10,{n}.5\n" for n in rows)
    second = "Time [s],Temp [C],Section\n" + "".join(f"{n},{n / 4},4.1\n" for n in rows)
    data, loads, empty = read(first + second + first), [n + 0.5 for n in rows], [None] * len(rows)
    assert values(data, "normal_force") == loads + empty + loads
    assert values(data, "temperature") == empty + [n / 4 for n in rows] + empty
    assert sections(data) == [("4.10", 1500), ("4.1", 1500), ("4.10", 1500)]


@pytest.mark.parametrize(
    ("limit", "value", "complaint"),
    [
        ("FILE_BYTES", 50, "the file takes"),
        ("LINE_BYTES", 20, "a line is longer"),
        ("COLUMNS", 2, "3 columns or more"),
        ("VALUES", 10, "12 values or more"),
    ],
)
def test_limits(read, monkeypatch, limit, value, complaint):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=complaint):
        read(PLAIN)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "empty"),
        (HEAD, "no rows of numbers"),
        (b"\xd0\xcf\x11\xe0 and more", "old .xls workbook"),
        ("<html><table>", "web page"),
        (bytes(range(256)), "not a known format"),
    ],
)
def test_what_is_no_table_is_named(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


def test_a_title_in_brackets_is_no_row_of_units(read):
    data = read("[Data]\nTime [s],Load [N]\n0,50\n1,51\n")
    assert values(data, "time", "normal_force") == [[0, 1], [50, 51]]


def test_lines_that_a_spreadsheet_kept_in_one_cell(read):
    data = read('"Time [s],""Load [N]"""\r\n"0,50.5"\r\n"1,51.5"\r\n')
    assert values(data, "time", "normal_force") == [[0, 1], [50.5, 51.5]]


def test_short_steps_whose_own_headers_repeat_with_any_period(read):
    step = "Camera load = 49.7 N at 20 s\n" * 13 + "\nTime (s)\tLoad (N)\tmu\n1\t50.5\t0.1\n"
    assert values(read(f"A rig\n{step * 200}"), "normal_force") == [50.5] * 200
