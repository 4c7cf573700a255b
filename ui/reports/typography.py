"""Fonts and paragraph styles. All text goes through `paragraph` or `printable`, so none is read as markup."""

import unicodedata
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.graphics.shapes import STATE_DEFAULTS
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph
from reportlab.platypus.tables import CellStyle

from ui import palette

REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"


def _register(name: str) -> set[int]:
    font: Any = TTFont(name, str(Path(__file__).with_name("fonts") / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return set(font.face.charToGlyph)


_DRAWABLE = (_register(REGULAR) & _register(BOLD)) - set(range(32)) | {ord("\n")}

# ReportLab's own defaults would list fonts in the PDF that are not embedded.
STATE_DEFAULTS["fontName"] = REGULAR
CellStyle.fontname = REGULAR


def style(size: float, *, bold: bool = False, colour: str = palette.INK, **more: Any) -> ParagraphStyle:
    font = BOLD if bold else REGULAR
    more.setdefault("leading", size * 1.32)
    return ParagraphStyle(
        "", fontName=font, bulletFontName=font, fontSize=size, textColor=HexColor(colour), **more
    )


TITLE = style(19, bold=True, colour=palette.ACCENT, spaceAfter=2)
CHAPTER = style(13, bold=True, colour=palette.ACCENT, spaceBefore=14, spaceAfter=4, keepWithNext=True)
HEADING = style(9.5, bold=True, spaceBefore=8, spaceAfter=3, keepWithNext=True)
BODY = style(9, spaceAfter=4)
CELL = style(8.2)
LABEL = style(8.2, colour=palette.MUTED)
CAPTION = style(7.5, colour=palette.MUTED, spaceBefore=3, spaceAfter=4)


def printable(text: str) -> str:
    """A character that the font lacks is spelled out, where it would otherwise print as an empty box.

    >>> printable("Ω 中")
    'Ω [U+4E2D]'
    """
    composed = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\t", " ")
    return "".join(c if ord(c) in _DRAWABLE else f"[U+{ord(c):04X}]" for c in composed)


def paragraph(text: str, look: ParagraphStyle = BODY) -> Paragraph:
    return Paragraph(escape(printable(text)).replace("\n", "<br/>"), look)


def width_of(text: str, size: float, font: str = REGULAR) -> float:
    return float(pdfmetrics.stringWidth(printable(text), font, size))


def shortened(text: str, size: float, room: float, font: str = REGULAR) -> str:
    """One line that fits, for the page's margins and a chart's legend."""
    line = printable(" ".join(text.split()))[:300]
    if width_of(line, size, font) <= room:
        return line
    while line and width_of(line + "…", size, font) > room:
        line = line[:-1]
    return line + "…"
