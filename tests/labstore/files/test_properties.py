"""Tables in random dialects come back as they were, and damage gives only our own error."""

import csv
import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labstore.errors import InputError
from labstore.exporters.samples import export_samples
from labstore.importers.preview import preview
from tests.file_samples import loaded, sections, values, written

COLUMNS = {
    "time": ("Time", "s"),
    "torque": ("Torque", "Nm"),
    "wear": ("Wear", "m"),
    "temperature": ("Temp", "°C"),
}
TITLES = ["Rig 2", "", "Load: 50 N", "Prüfung vom 31.01.2025", "# exported 10:00:00"]


@st.composite
def tables(draw):
    cents = st.integers(-500_000, 500_000).filter(
        lambda c: not -100_000 < c <= -99_900
    )  # -999 means no value
    rows = draw(st.lists(st.tuples(cents, cents, cents), min_size=1, max_size=25))
    columns = [
        [n * 0.25 for n in range(len(rows))],
        *([c / 100 for c in own] for own in zip(*rows, strict=True)),
    ]
    return dict(zip(COLUMNS, columns, strict=True))


@st.composite
def in_a_dialect(draw, table):
    def one_of(*choices):
        return draw(st.sampled_from(choices))

    separator, decimal, style = (
        one_of(",", ";", "\t", "|", " "),
        one_of(".", ","),
        one_of(".2f", ",.2f", ".7e", ""),
    )
    signs = str.maketrans({".": decimal, ",": one_of("'", "." if decimal == "," else ",")})
    order, heading = draw(st.permutations(list(table))), one_of("{} [{}]", "{} ({})", "{}_{}", None)
    rows = [[heading.format(*COLUMNS[role]) if heading else COLUMNS[role][0] for role in order]]
    rows += [] if heading else [[COLUMNS[role][1] for role in order]]
    rows += zip(
        *([format(value, style).translate(signs) for value in table[role]] for role in order), strict=True
    )
    text, trailing = io.StringIO(), one_of([], [""]) if separator != " " else []
    text.writelines(f"{title}\n" for title in draw(st.lists(st.sampled_from(TITLES), max_size=3)))
    writer = csv.writer(
        text, delimiter=separator, quoting=one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), lineterminator="\n"
    )
    writer.writerows([*row, *trailing] for row in rows)
    text.write(one_of("", "\n\n", "End of test\n"))
    lines = text.getvalue().replace("\n", one_of("\n", "\r\n", "\r"))
    return lines.encode(one_of("utf-8", "utf-8-sig", "utf-16", "cp1252"))


@settings(max_examples=80)
@given(st.data())
def test_a_table_in_any_dialect_is_read_back(tmp_path, data):
    table = data.draw(tables())
    found = loaded(written(tmp_path, data.draw(in_a_dialect(table))))
    assert values(found, *table) == list(table.values())


@given(st.integers(120, 300), st.sampled_from(["\n", "\r\n"]))
def test_a_log_cut_at_any_byte_gives_no_wrong_number(tmp_path, size, end):
    rows = [(n / 2, 100 + n * 1.25, 200.5 + n) for n in range(40)]
    text = end.join(["Time [s],Torque [Nm],Temp [C]", *(f"{t:.1f},{m:.2f},{c:.1f}" for t, m, c in rows)])
    found = values(loaded(written(tmp_path, text[:size])), "time", "torque", "temperature")
    for got, row in zip(zip(*found, strict=True), rows, strict=False):
        assert got in (row, (*row[:2], None))
    assert len(found[0]) >= text[:size].count("\n") - 1


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    rows = "".join(f"10:00:{n:02};{'ab'[n // 6]};{n},5;1.2{n:02},0\n" for n in range(12))
    files = {"text": written(folder, "Rig 2\nTime;Section;Load;Friction force\n;;kN;N\n" + rows)}
    assert sections(loaded(files["text"])) == [("a", 6), ("b", 6)]
    for ending in ("csv", "xlsx", "parquet", "tdms", "json"):
        export_samples(files["text"], files.setdefault(ending, folder / f"export.{ending}"))
    lvm = "LabVIEW Measurement\nX_Columns|One\n***End_of_Header***\nChannels|1\nY_Unit_Label|N\nDelta_X|1\n"
    lvm += "***End_of_Header***\nX_Value|Load|Comment\n0.0|1.5\n1.0|2.5\n"
    return {name: path.read_bytes() for name, path in files.items()} | {
        "lvm": lvm.replace("|", "\t").encode()
    }


JUNK = st.one_of(
    st.binary(max_size=3), st.sampled_from([b'"', b"\n", b";", b",", b"\t", b":", b"e999", b"[", b"-"])
)


@pytest.mark.parametrize("name", ["text", "lvm", "csv", "xlsx", "parquet", "tdms", "json"])
@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 10**6]), JUNK), min_size=1, max_size=4)
)
def test_damage_gives_only_our_own_error(tmp_path, sound_files, name, damage):
    content = sound_files[name]
    for share, length, junk in damage:
        place = int(share * len(content))
        content = content[:place] + junk + content[place + length :]
    path = written(tmp_path, content)
    with suppress(InputError):
        assert preview(path).rows > 0
        signals = loaded(path).signals
        assert len({len(channel) for channel in signals.channels.values()}) <= 1
