"""Exhibits on a terminal. Text is never read as markup, and control characters never reach the screen."""

import json
import re
import sys
from collections.abc import Sequence
from itertools import islice

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from labstore.exhibits import Exhibit, Fact, Facts, Note, Phrase, Table, text_of
from labstore.kinds import UnitSystem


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
    """In pieces, because a result may have 50,000 rows."""
    pieces = json.JSONEncoder(indent=2, allow_nan=False).iterencode(document)
    while text := "".join(islice(pieces, 50_000)):
        sys.stdout.write(text)
    print()


def print_facts(facts: Sequence[Fact], system: UnitSystem) -> None:
    lines = RichTable.grid(padding=(0, 2))
    lines.add_column(style="dim")
    lines.add_column(overflow="fold")
    for fact in facts:
        remark = plain(("  (", fact.remark, ")") if fact.remark else "", system)
        lines.add_row(plain(fact.label), Text.assemble(plain(fact.value, system, "bold"), remark))
    console().print(lines)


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
        table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in exhibit.columns:
            table.add_column(
                plain(column.heading(system)), justify="right" if column.kind else "left", overflow="fold"
            )
        for row in exhibit.texts(system):
            table.add_row(*map(plain, row))
        console().print(table)
        if exhibit.caption:
            say(exhibit.caption, system, "dim")
