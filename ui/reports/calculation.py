"""The calculation sheet of a design."""

from collections.abc import Iterator
from datetime import datetime
from importlib.metadata import version

from reportlab.platypus import Flowable, Spacer

from analysis.models.calculator.calculation import Calculation
from labstore.exhibits import text_of
from labstore.lab import Lab
from ui import palette
from ui.reports import panels
from ui.reports import typography as fonts
from ui.reports.layout import Layout
from ui.reports.pages import Margins, render
from ui.reports.typography import paragraph

_SCOPE = (
    "These figures are predictions for rigid parts and a steady, uniform µ. They are not measurements, and "
    "they do not replace a test of the real brake or clutch."
)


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
    for chapter in (*calculation.chapters, *calculation.basis):
        yield from layout.chapter(chapter)
