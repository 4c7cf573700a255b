"""The boxes that a report opens and closes with."""

from collections.abc import Sequence
from io import BytesIO

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER
from reportlab.platypus import Flowable, Image

from labstore.exhibits import Fact, text_of
from ui import palette
from ui.reports import typography as fonts
from ui.reports.flowables import grid
from ui.reports.layout import Layout
from ui.reports.typography import paragraph, style, width_of

_ALL = ((0, 0), (-1, -1))
_SMALL = style(8.5, colour=palette.MUTED, alignment=TA_CENTER)
_LOGO_BOX = (130.0, 40.0)


def title_block(layout: Layout, title: str, subtitle: str, logo: bytes | None) -> Flowable:
    words = [paragraph(title, fonts.TITLE), paragraph(subtitle, style(10, colour=palette.MUTED))]
    looks = [
        (f"{side}PADDING", *_ALL, 10 if side == "BOTTOM" else 0)
        for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")
    ]
    if logo is None:
        return grid([[words]], [layout.width], *looks)
    picture = Image(BytesIO(logo), *_LOGO_BOX, kind="proportional", mask="auto")
    room = picture.wrap(*_LOGO_BOX)[0] + 12
    return grid([[words, picture]], [layout.width - room, room], *looks, ("ALIGN", (1, 0), (1, 0), "RIGHT"))


def headline(layout: Layout, facts: Sequence[Fact]) -> Flowable:
    """The answer, in large figures side by side."""
    values = [text_of(fact.value, layout.system) for fact in facts]
    # A long figure gets a wider box, so that all can stay large.
    lengths = [width_of(value, 1, fonts.BOLD) for value in values]
    shares = [max(length, 0.6 * max(lengths), 1.0) for length in lengths]
    widths = [layout.width * share / sum(shares) for share in shares]
    size = max(min(30.0, *((width - 18) / share for width, share in zip(widths, shares, strict=True))), 11.0)
    large = style(size, bold=True, alignment=TA_CENTER, leading=size * 1.25)
    cells = [
        [
            paragraph(fact.label, _SMALL),
            paragraph(value, large),
            paragraph(text_of(fact.remark, layout.system), _SMALL),
        ]
        for fact, value in zip(facts, values, strict=True)
    ]
    return grid(
        [cells],
        widths,
        ("BACKGROUND", *_ALL, HexColor(palette.PANEL)),
        ("INNERGRID", *_ALL, 3, HexColor("#ffffff")),
        ("TOPPADDING", *_ALL, 9),
        ("BOTTOMPADDING", *_ALL, 9),
    )


def banner(layout: Layout, word: str, sentence: str, colour: str) -> Flowable:
    cells = [paragraph(word, style(10, bold=True, colour=colour)), paragraph(sentence, style(9))]
    return grid(
        [cells],
        [100, layout.width - 100],
        ("BOX", *_ALL, 0.9, HexColor(colour)),
        ("VALIGN", *_ALL, "MIDDLE"),
        ("LEFTPADDING", *_ALL, 9),
        ("TOPPADDING", *_ALL, 5),
        ("BOTTOMPADDING", *_ALL, 6),
    )


def two_columns(layout: Layout, left: Sequence[Fact], right: Sequence[Fact]) -> list[Flowable]:
    # Side by side they cannot break across pages, so long texts go one below the other.
    if any(len(text_of(fact.value)) > 200 or text_of(fact.value).count("\n") > 5 for fact in (*left, *right)):
        return [layout.facts([*left, *right], layout.width, 100)]
    half = (layout.width - 14) / 2
    cells = [layout.facts(facts, half, 88) if facts else "" for facts in (left, right)]
    return [grid([cells], [half + 14, half], ("LEFTPADDING", *_ALL, 0), ("RIGHTPADDING", *_ALL, 0))]


def sign_off(layout: Layout, people: Sequence[tuple[str, str | None]]) -> Flowable:
    """A line for each of (duty, name) to sign on."""
    rows = [[paragraph(text, fonts.LABEL) for text in ("", "Name", "", "Date", "", "Signature")]]
    rows += [
        [paragraph(text, fonts.CELL) for text in (duty, name or "", "", "", "", "")] for duty, name in people
    ]
    return grid(
        rows,
        [layout.width * share for share in (0.16, 0.30, 0.02, 0.16, 0.02, 0.34)],
        ("TOPPADDING", (0, 1), (-1, -1), 16),
        *(("LINEBELOW", (n, 1), (n, -1), 0.5, HexColor(palette.MUTED)) for n in (1, 3, 5)),
    )
