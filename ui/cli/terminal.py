"""Exhibits on a terminal. Text is never read as markup, and control characters never reach the screen."""

import re
import sys
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from labstore.exhibits import Exhibit, Fact, Facts, Note, Phrase, Table, text_of
from labstore.jsontext import json_pieces
from labstore.kinds import UnitSystem

_LONG_TABLE = 200  # rows. Rich takes about a millisecond to fit each one to the screen
_UNBROKEN = 24  # characters, so that a run's id stays on one line and can be copied
_GAP = 3  # characters between two columns


def console(*, stderr: bool = False) -> Console:
    screen = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not screen.is_terminal:
        screen.width = 160  # a log or a pipe has no edge to wrap at
    return screen


def plain(phrase: Phrase | None, system: UnitSystem = UnitSystem.SI, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text_of(phrase, system)), style=style)


def say(phrase: Phrase, system: UnitSystem = UnitSystem.SI, style: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(plain(phrase, system, style), soft_wrap=True)


def print_json(document: object) -> None:
    sys.stdout.writelines(json_pieces(document))
    print()


def print_facts(facts: Sequence[Fact], system: UnitSystem) -> None:
    lines = RichTable.grid(padding=(0, 2))
    lines.add_column(style="dim")
    lines.add_column(overflow="fold")
    for fact in facts:
        remark = plain(("  (", fact.remark, ")") if fact.remark else "", system)
        lines.add_row(plain(fact.label), Text.assemble(plain(fact.value, system, "bold"), remark))
    _show(lines)


def print_exhibit(exhibit: Exhibit, system: UnitSystem) -> None:
    """Charts are left to the PDF and the app."""
    if isinstance(exhibit, Table | Facts | Note) and exhibit.title:
        say(f"\n{exhibit.title}", style="bold")
    if isinstance(exhibit, Facts):
        print_facts(exhibit.facts, system)
    elif isinstance(exhibit, Note):
        for part in exhibit.paragraphs:
            say(part, system)
    elif isinstance(exhibit, Table):
        (_print_long if len(exhibit.rows) > _LONG_TABLE else _print_fitted)(exhibit, system)
        if exhibit.caption:
            say(exhibit.caption, system, "dim")


def _print_fitted(table: Table, system: UnitSystem) -> None:
    headings, rows = [column.heading(system) for column in table.columns], table.texts(system)
    room = console().width - _GAP * (len(headings) - 1)
    widths = _widths(list(zip(headings, *rows, strict=True)), room)
    if widths is None:  # too wide for the screen, so each row becomes a paragraph
        for row in rows:
            print_facts([Fact(*pair) for pair in zip(headings, row, strict=True) if pair[1]], system)
            say("")
        return
    fitted = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, heading, width in zip(table.columns, headings, widths, strict=True):
        justify: JustifyMethod = "right" if column.kind else "left"
        fitted.add_column(plain(heading), justify=justify, overflow="fold", width=width)
    for row in rows:
        fitted.add_row(*map(plain, row))
    _show(fitted)


def _widths(columns: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """The widest columns give way first, and none so far that a word or a number is cut in two."""
    widths = [max(map(cell_len, "\n".join(cells).split("\n"))) for cells in columns]
    least = [min(max(map(cell_len, " ".join(cells).split()), default=0), _UNBROKEN) for cells in columns]
    if sum(least) > room:
        return None
    for _ in range(sum(widths) - room):
        yielding = [place for place, width in enumerate(widths) if width > least[place]]
        widths[max(yielding, key=widths.__getitem__)] -= 1
    return widths


def _print_long(table: Table, system: UnitSystem) -> None:
    rows = [[column.heading(system) for column in table.columns], *table.texts(system)]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    form = "   ".join(
        f"{{:{'>' if column.kind else '<'}{width}}}"
        for column, width in zip(table.columns, widths, strict=True)
    )
    print(plain("\n".join(form.format(*row).rstrip() for row in rows)).plain)


def _show(table: RichTable) -> None:
    screen = console()
    if screen.is_terminal:
        screen.print(table)
        return
    with screen.capture() as captured:
        screen.print(table)
    print(re.sub(r"(?m) +$", "", captured.get()), end="")  # Rich pads each line to the table's width
