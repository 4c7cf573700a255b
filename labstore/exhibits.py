"""Figures, tables and charts, described once for the terminal, the PDF and the app. Values are in SI."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from labstore.kinds import Kind, UnitSystem
from labstore.units import NOT_KNOWN, Floats, Quantity, format_number


@dataclass(frozen=True)
class Wordings:
    """A text that was stored once for each system of units."""

    si: str
    us: str

    def text(self, system: UnitSystem) -> str:
        return self.us if system is UnitSystem.US else self.si


Phrase: TypeAlias = str | Quantity | Wordings | tuple["Phrase", ...]
"""Plain text, never markup, whose quantities are shown in the reader's units."""

Cell: TypeAlias = Phrase | float | None


def text_of(phrase: Phrase | None, system: UnitSystem = UnitSystem.SI) -> str:
    if phrase is None:
        return NOT_KNOWN
    if isinstance(phrase, tuple):
        return "".join(text_of(part, system) for part in phrase)
    return phrase if isinstance(phrase, str) else phrase.text(system)


@dataclass(frozen=True)
class Fact:
    label: str
    value: Phrase | None
    remark: Phrase = ""


@dataclass(frozen=True)
class Facts:
    title: str
    facts: Sequence[Fact]


@dataclass(frozen=True)
class Note:
    title: str
    paragraphs: Sequence[Phrase]


@dataclass(frozen=True)
class Scale:
    """A table's column or a chart's axis. Without a kind, a column holds text."""

    label: str
    kind: Kind | None = None
    decimals: int | None = None
    span: tuple[float, float] | None = None  # an axis covers at least this

    def heading(self, system: UnitSystem) -> str:
        unit = self.kind.shown(system).unit if self.kind else ""
        return f"{self.label} [{unit}]" if unit else self.label

    def text(self, cell: Cell, system: UnitSystem) -> str:
        if not isinstance(cell, int | float):
            return text_of(cell, system)
        return format_number(cell, self.kind, system, self.decimals) if self.kind else f"{cell:g}"


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Scale]
    rows: Sequence[Sequence[Cell]]
    caption: Phrase = ""

    def texts(self, system: UnitSystem) -> list[list[str]]:
        return [
            [column.text(cell, system) for column, cell in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]


class Style(StrEnum):
    LINE = "line"
    DASHED = "dashed"
    POINTS = "points"
    LINE_AND_POINTS = "line_and_points"
    RINGS = "rings"  # draws attention to points of another series
    SQUARES = "squares"
    BAND = "band"  # the area from `y` up to `upper`


@dataclass(frozen=True, eq=False)
class Series:
    """NaN breaks a line. A series with no label stays out of the legend."""

    label: str
    x: Floats | Sequence[float]
    y: Floats | Sequence[float]
    style: Style = Style.LINE
    colour: int | None = None  # a place in the palette, for series that belong together
    upper: Floats | Sequence[float] | None = None
    on_right: bool = False  # measured on the chart's right axis


@dataclass(frozen=True)
class Guide:
    """A labelled line across a chart, at a value of `y` or of `x`."""

    label: str
    y: float | None = None
    x: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Scale
    y: Scale
    series: Sequence[Series]
    right: Scale | None = None
    guides: Sequence[Guide] = ()
    caption: Phrase = ""
    half_width: bool = False  # two such charts in a row share it


Exhibit: TypeAlias = Facts | Note | Table | Chart


@dataclass(frozen=True)
class Chapter:
    title: str
    exhibits: Sequence[Exhibit]
    own_page: bool = False
