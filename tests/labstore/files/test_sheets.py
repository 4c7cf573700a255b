"""Typed sheets and workbooks."""

import datetime as dt
import io

import openpyxl
import pytest

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.preview import preview
from tests.file_samples import sections, values, written

LAYOUTS = {
    "labels on every row": "Section,Temp [C],mu\nFade,100,.4\nFade,200,.3\nFade,300,.2\nRecovery,200,.35\n",
    "labels typed once": "Section,Temp [C],mu\nFade,100,.4\n,200,.3\n,300,.2\nRecovery,200,.35\n",
    "titles between the rows": "Temp [C],mu\nFade\n100,.4\n200,.3\n300,.2\nRecovery\n200,.35\n",
    "titles in the section column": "Section,Temp [C],mu\nFade,,\n,100,.4\n"
    ",200,.3\n,300,.2\nRecovery,,\n,200,.35\n",
    "a table for each": "Fade\nTemp [C],mu\n100,.4\n200,.3\n300,.2\n\nRecovery\nTemp [C],mu\n200,.35\n",
    "side by side": "Fade,,,Recovery,\nTemp [C],mu,,Temp [C],mu\n100,.4,,200,.35\n200,.3,,,\n300,.2,,,\n",
    "side by side with labels": "Section,Temp [C],mu,Section,Temp [C],mu\nFade,100,.4,Recovery,200,.35\n"
    ",200,.3,,,\n,300,.2,,,\n",
    "a column for each": "Temp [C],Fade,Recovery\n100,.4,-\n200,.3,.35\n300,.2,\n",
    "on its side": "Lot 7\n\nSection,Fade,,,Recovery\nTemp [C],100,200,300,200\nmu,.4,.3,.2,.35\n",
    "a row for each": "Temp [C],100,200,300\nFade,.4,.3,.2\nRecovery,,.35\n",
    "degrees along the top": ",Lot 7\n,,100 °C,200 °C,300 °C\n,Fade,.4,.3,.2\n,Recovery,-,.35,-\n",
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def typed(text):
    return [
        [float(c) if c.lstrip(".").isdigit() else c or None for c in line.split(",")]
        for line in text.splitlines()
    ]


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_every_row_its_section(read, name, as_workbook):
    data = read(saved(workbook(sheet=typed(LAYOUTS[name]))) if as_workbook else LAYOUTS[name])
    assert values(data, "temperature", "mu") == [[100, 200, 300, 200], [0.4, 0.3, 0.2, 0.35]]
    assert sections(data) == [("Fade", 3), ("Recovery", 1)]


def test_the_table_is_found_among_sheets_titles_and_merged_cells(read):
    rows = [
        ["Lining test"],
        [None, "Load", 150],
        [],
        *([None, *r] for r in typed(LAYOUTS["labels typed once"])),
    ]
    book = workbook(cover=[["Order", "Lot"], [4711, 42]], data=rows)
    book["data"].merge_cells("B5:B7")
    book["data"]["D6"] = "0,3"
    data = read(saved(book))
    assert (values(data, "mu"), sections(data)) == ([0.4, 0.3, 0.2, 0.35], [("Fade", 3), ("Recovery", 1)])


def test_two_sheets_of_data_are_asked_about(read, tmp_path):
    content = saved(workbook(A=[["Time [s]", "mu"], [0, 0.1]], B=[["Time [s]", "mu"], [0, 0.2]]))
    with pytest.raises(InputError, match=r'the sheets A, B each hold a table.*sheet = "A"'):
        read(content)
    assert (
        values(read(content, file={"sheet": "b"}), "mu")
        == values(read(content, file={"sheet": 2}), "mu")
        == [0.2]
    )
    seen = preview(written(tmp_path, content))
    assert (seen.sheets, len(seen.questions)) == (["A", "B"], 1)


@pytest.mark.parametrize(
    "times",
    [
        [
            dt.datetime.fromisoformat("2025-01-31 23:59:59"),
            dt.datetime.fromisoformat("2025-02-01 00:00:00.5"),
        ],
        [dt.time(23, 59, 59), dt.time(0, 0, 0, 500_000)],
        [dt.timedelta(hours=30), dt.timedelta(hours=30, seconds=1.5)],
    ],
)
def test_excels_own_times(read, times):
    data = read(saved(workbook(log=[["Time", "mu"], *([time, 0.4] for time in times)])))
    assert values(data, "time") == [0, 1.5]


def test_a_share_shown_as_percent_is_not_divided_twice(read):
    book = workbook(log=[["Time [s]", "mu [%]"], [0, 0.35]])
    book["log"]["B2"].number_format = "0%"
    assert values(read(saved(book)), "mu") == [0.35]


def test_a_fault_is_placed_by_sheet_and_row(read):
    with pytest.raises(InputError, match=r'sheet "log", row 3: column "mu" holds "about 0.4"'):
        read(saved(workbook(log=[["Time [s]", "mu"], [0, 0.4], [1, "about 0.4"]])))


def test_formulas_that_were_never_calculated_are_named(read):
    data = read(saved(workbook(log=[["Time [s]", "Load [N]", "mu"], [0, 1, "=B2/2"], [1, 1, "=B3/2"]])))
    assert "never calculated" in data.warnings[0]


def test_a_workbook_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, the workbook takes"):
        read(saved(workbook(log=[["mu"], [0.4]])))
