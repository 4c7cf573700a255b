"""The calculation sheet of a design."""

import re
from collections.abc import Iterator
from datetime import datetime
from importlib.metadata import version
from xml.sax.saxutils import escape

from reportlab.platypus import Flowable, KeepTogether, Paragraph, Spacer

from analysis.models.calculator.calculation import Calculation
from labstore.exhibits import Note, text_of
from labstore.lab import Lab
from ui import palette
from ui.reports import panels
from ui.reports import typography as fonts
from ui.reports.layout import Layout
from ui.reports.pages import Margins, render
from ui.reports.typography import paragraph

_SCOPE = "These figures are predictions of an ideal model. They do not replace a test of the real part."
_SUBSCRIPT = re.compile(r"(?<![a-z]{2})_([A-Za-z]+|\d)")  # after a symbol, and not within a key's name
_POWER = re.compile(r"\^(?:\((.*?)\)|(\w))")


def calculation_sheet(calculation: Calculation, file_name: str, lab: Lab) -> bytes:
    margins = Margins(
        title=f"Calculation sheet: {calculation.name or calculation.title}",
        lab=lab.name or "",
        reference=f"{file_name}  ·  {datetime.now().astimezone():%Y-%m-%d}",
        footer=f"Calculated, not measured  ·  frictionbench {version('frictionbench')}",
        stamps=["FITTED TO SIMULATED DATA"] if calculation.simulated else [],
    )
    return render(margins, lab.paper, lab.units, lambda layout: list(_story(layout, calculation)))


def _story(layout: Layout, calculation: Calculation) -> Iterator[Flowable]:
    yield paragraph(calculation.name or calculation.title, fonts.TITLE)
    yield paragraph("Calculation sheet", fonts.style(10, colour=palette.MUTED, spaceAfter=10))
    yield panels.headline(layout, calculation.headline)
    for warning in calculation.warnings:
        yield Spacer(0, 6)
        yield panels.banner(layout, "WARNING", text_of(warning, layout.system), palette.CAUTION)
    yield Spacer(0, 8)
    yield panels.sign_off(layout, [("Calculated by", None), ("Checked by", None)])
    yield paragraph(_SCOPE, fonts.CAPTION)
    for chapter in calculation.results:
        yield from layout.chapter(chapter)
    yield KeepTogether(list(_basis(layout, calculation)))


def _basis(layout: Layout, calculation: Calculation) -> Iterator[Flowable]:
    """The equations use the inputs' symbols, so the two share a page where they can."""
    yield paragraph("Inputs", fonts.CHAPTER)
    yield from layout.exhibit(calculation.inputs)
    yield paragraph("Method", fonts.CHAPTER)
    for note in calculation.equations:
        yield paragraph(note.title, fonts.HEADING)
        yield from (Paragraph(typeset(text_of(equation)), fonts.BODY) for equation in note.paragraphs)
    if calculation.sources:
        yield from layout.exhibit(Note("Sources", calculation.sources))


def typeset(equation: str) -> str:
    """As ReportLab's markup.

    >>> typeset("T_L < ω^(α − 1) static_ratio")
    'T<sub rise=2>L</sub> &lt; ω<super>α − 1</super> static_ratio'
    """
    markup = _SUBSCRIPT.sub(r"<sub rise=2>\1</sub>", escape(fonts.printable(equation)))
    return _POWER.sub(r"<super>\1\2</super>", markup)
