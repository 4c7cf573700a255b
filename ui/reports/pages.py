"""The page itself: its size, its margins, and what is printed on every one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from labstore.kinds import UnitSystem
from labstore.lab import Paper
from ui import palette
from ui.reports.layout import Layout
from ui.reports.typography import BOLD, REGULAR, shortened

_SIDE, _TOP, _BOTTOM = 50.0, 60.0, 52.0
_SIZES = {Paper.A4: A4, Paper.LETTER: LETTER}

rl_config.useA85 = 0  # an encoding for seven-bit mail, which is slow and makes the file larger


@dataclass(frozen=True)
class Margins:
    """What every page carries. `stamps` are warnings such as SIMULATED, which no page may lack."""

    title: str
    lab: str
    reference: str
    footer: str
    stamps: Sequence[str] = ()
    watermark: str = ""


def render(
    margins: Margins, paper: Paper, system: UnitSystem, story: Callable[[Layout], list[Flowable]]
) -> bytes:
    width, height = _SIZES[paper]
    output = BytesIO()
    frame = Frame(_SIDE, _BOTTOM, width - 2 * _SIDE, height - _TOP - _BOTTOM, 0, 0, 0, 0)
    template = PageTemplate(
        frames=[frame], onPageEnd=lambda canvas, _: _decorate(canvas, margins, width, height)
    )
    document = BaseDocTemplate(
        output,
        pagesize=(width, height),
        pageTemplates=[template],
        title=margins.title,
        author=margins.lab,
        subject=margins.reference,
        creator="frictionbench",
        initialFontName=REGULAR,
    )
    document.build(story(Layout(width - 2 * _SIDE, system)), canvasmaker=_CountingCanvas)
    return output.getvalue()


class _CountingCanvas(Canvas):
    """Each page refers to a form for its number, and the forms are filled in once the total is known."""

    def save(self) -> None:
        total = self.getPageNumber() - 1
        for page in range(1, total + 1):
            self.beginForm(f"page{page}", -200, -10, 10, 20)
            self.setFont(REGULAR, 7.5)
            self.setFillColor(HexColor(palette.MUTED))
            self.drawRightString(0, 0, f"page {page} of {total}")
            self.endForm()
        super().save()


def _decorate(canvas: Any, margins: Margins, width: float, height: float) -> None:
    room, head, foot = width - 2 * _SIDE, height - 40, 30
    canvas.saveState()
    canvas.setStrokeColor(HexColor(palette.RULE))
    canvas.setLineWidth(0.5)
    canvas.line(_SIDE, head - 6, width - _SIDE, head - 6)
    canvas.line(_SIDE, foot + 11, width - _SIDE, foot + 11)
    canvas.setFillColor(HexColor(palette.MUTED))
    canvas.setFont(REGULAR, 7.5)
    canvas.drawString(_SIDE, head, shortened(margins.lab, 7.5, room * 0.48))
    canvas.drawRightString(width - _SIDE, head, shortened(margins.reference, 7.5, room * 0.48))
    canvas.drawString(_SIDE, foot, shortened(margins.footer, 7.5, room - 70))
    canvas.setFillColor(HexColor(palette.BAD))
    canvas.setFont(BOLD, 9)
    canvas.drawCentredString(width / 2, head + 13, "  ·  ".join(margins.stamps))
    if margins.watermark:
        canvas.saveState()
        canvas.setFillAlpha(0.06)
        canvas.setFont(BOLD, 88)
        canvas.translate(width / 2, height / 2)
        canvas.rotate(52)
        canvas.drawCentredString(0, -30, margins.watermark)
        canvas.restoreState()
    canvas.translate(width - _SIDE, foot)
    canvas.doForm(f"page{canvas.getPageNumber()}")
    canvas.restoreState()
