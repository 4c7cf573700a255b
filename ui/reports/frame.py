"""What every kind of report has: its imprint, title, stamps, traceability and sign-off."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain
from typing import Any

from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from labstore.exhibits import Fact
from labstore.lab import Lab
from labstore.recording.format import Origin
from procedures.evaluation import Evaluation
from procedures.reviews.review import Review
from ui import palette
from ui.reports import panels, traceability
from ui.reports import typography as fonts
from ui.reports.issuing.record import State
from ui.reports.layout import Layout
from ui.reports.pages import Margins, render
from ui.reports.typography import paragraph

NOT_GIVEN = "not given"
_SOURCES_ON_A_PAGE = 10


@dataclass(frozen=True)
class Imprint:
    """Who issues a report, when and under what number."""

    number: str
    lab: Lab
    issued: date = field(default_factory=lambda: datetime.now().astimezone().date())
    approver: str | None = None
    operator: str | None = None  # for data that does not name one
    state: State = State.ISSUED
    replaces: str | None = None
    reason: str | None = None
    changed: str | None = None  # says which data are no longer those of the report that it replaces
    logo: bytes | None = field(default=None, repr=False)
    signed: bool = False
    checks: Mapping[str, str] = field(default_factory=dict)  # by a source's hash: who checked its procedure


@dataclass(frozen=True)
class Content:
    """What a kind of report makes of its evaluations. `verify` makes it again and compares `results`."""

    title: str
    results: Mapping[str, Any]  # strict JSON, with no path and no date of today
    draw: Callable[[Imprint], bytes]
    subject: Evaluation | Review  # for a screen to show


def framed(
    imprint: Imprint,
    title: str,
    subtitle: str,
    evaluations: Sequence[Evaluation],
    body: Callable[[Layout], Iterable[Flowable]],
) -> bytes:
    draft = ["DRAFT"] if imprint.state is State.DRAFT else []
    simulated = ["SIMULATED"] if any(e.origin is Origin.SIMULATED for e in evaluations) else []
    flaws = sorted({e.conformance.upper() for e in evaluations if e.deviations})
    one = len(evaluations) == 1
    margins = Margins(
        title=title,
        lab=imprint.lab.name or "",
        reference="Draft report" if draft else f"Report {imprint.number}",
        footer=f"{title}  ·  data {evaluations[0].source.sha256[:16]}" if one else title,
        stamps=[*draft, *simulated, *(f"{flaw} TEST{'' if one else ' INCLUDED'}" for flaw in flaws)],
        watermark=next(iter(draft + simulated), ""),
    )

    def story(layout: Layout) -> list[Flowable]:
        return [
            panels.title_block(layout, title, subtitle, imprint.logo),
            *_notices(layout, imprint, evaluations),
            *body(layout),
            *_closing(layout, imprint, evaluations),
        ]

    return render(margins, imprint.lab.paper, imprint.lab.units, story)


def imprint_facts(imprint: Imprint, evaluations: Sequence[Evaluation]) -> list[Fact]:
    lab = imprint.lab
    approver = "none: a demonstration" if imprint.state is State.DEMONSTRATION else imprint.approver
    return [
        Fact("Report number", "none: a draft" if imprint.state is State.DRAFT else imprint.number),
        Fact("Report date", imprint.issued.isoformat()),
        Fact("Laboratory", "\n".join(filter(None, (lab.name, lab.address))) or NOT_GIVEN),
        Fact("Approver", approver or NOT_GIVEN),
        Fact("Operator", operators(imprint, evaluations) or NOT_GIVEN),
    ]


def operators(imprint: Imprint, evaluations: Sequence[Evaluation]) -> str | None:
    """A recording's own word comes before the one that was typed for the report."""
    manifests = (evaluation.source.manifest for evaluation in evaluations)
    names = ((manifest.operator if manifest else None) or imprint.operator for manifest in manifests)
    return ", ".join(dict.fromkeys(filter(None, names))) or None


def _notices(layout: Layout, imprint: Imprint, evaluations: Sequence[Evaluation]) -> Iterator[Flowable]:
    notices = []
    if imprint.replaces:
        sentence = f"This report replaces {imprint.replaces}. Reason: {imprint.reason}"
        notices.append(("REVISION", sentence, palette.ACCENT))
    if imprint.changed:
        notices.append(("CHANGED DATA", imprint.changed, palette.CAUTION))
    if warning := traceability.calibration_warning(evaluations):
        notices.append(("CALIBRATION", warning, palette.CAUTION))
    for word, sentence, colour in notices:
        yield panels.banner(layout, word, sentence, colour)
        yield Spacer(0, 8)


def _closing(layout: Layout, imprint: Imprint, evaluations: Sequence[Evaluation]) -> list[Flowable]:
    """On one page where it can be, so that nobody signs a bare one."""
    chapter, sign_off = (
        traceability.chapter(evaluations, imprint.checks),
        _sign_off(layout, imprint, evaluations),
    )
    title = paragraph(chapter.title, fonts.CHAPTER)
    sources, *calibrations = (layout.exhibit(exhibit) for exhibit in chapter.exhibits)
    end = [*chain(*calibrations), *sign_off]
    if len(evaluations) <= _SOURCES_ON_A_PAGE:
        return [KeepTogether([title, *sources, *end])]
    title.keepWithNext = False  # or the long list would start a new page
    return [CondPageBreak(130), title, *sources, KeepTogether(end)]


def _sign_off(layout: Layout, imprint: Imprint, evaluations: Sequence[Evaluation]) -> list[Flowable]:
    people = [("Tested by", operators(imprint, evaluations)), ("Approved by", imprint.approver)]
    tested = "specimen that was" if len(evaluations) == 1 else "specimens that were"
    sentences = [f"The results relate only to the {tested} tested."]
    if imprint.state is State.DRAFT:
        sentences.append("This draft has not been issued.")
    else:
        sentences.append("The PDF holds them as results.json, with the hashes of their sources.")
        sentences += ["It is signed with the laboratory's certificate."] if imprint.signed else []
        sentences.append("The command “frictionbench verify” checks it against its records.")
    closing = paragraph(" ".join(sentences), fonts.CAPTION)
    return [paragraph("Sign-off", fonts.CHAPTER), panels.sign_off(layout, people), closing]
