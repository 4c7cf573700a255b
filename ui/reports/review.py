"""The report of several tests, whatever was made of them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from reportlab.platypus import Flowable, Spacer

from labstore.exhibits import Chapter, Fact
from labstore.jsontext import strict
from procedures.evaluation import Evaluation
from procedures.reviews.outcome import Outcome
from procedures.reviews.review import Review, Tone
from procedures.specification import Specification, parse_specification
from ui import palette
from ui.reports import panels
from ui.reports.frame import NOT_GIVEN, Content, Imprint, framed, imprint_facts
from ui.reports.layout import Layout

_COLOURS = {Tone.GOOD: palette.GOOD, Tone.CAUTION: palette.CAUTION, Tone.BAD: palette.BAD}


def specification_in(inputs: Mapping[str, Any]) -> Specification | None:
    text = inputs.get("specification")
    return parse_specification(text, "the specification") if text else None


def content_of(review: Review, evaluations: Sequence[Evaluation]) -> Content:
    def draw(imprint: Imprint) -> bytes:
        subtitle = f"Report of {len(evaluations)} test{'s' * (len(evaluations) != 1)}"
        return framed(
            imprint, review.title, subtitle, evaluations, partial(_body, review, evaluations, imprint)
        )

    return Content(review.title, strict({"verdict": review.verdict, **review.results}), draw, review)


def _body(
    review: Review, evaluations: Sequence[Evaluation], imprint: Imprint, layout: Layout
) -> Iterator[Flowable]:
    if review.headline:
        yield from (panels.headline(layout, review.headline), Spacer(0, 8))
    for notice in review.notices:
        yield from (panels.banner(layout, notice.word, notice.sentence, _COLOURS[notice.tone]), Spacer(0, 5))
    yield Spacer(0, 3)
    yield from panels.two_columns(
        layout, _what_was_tested(review.outcomes), imprint_facts(imprint, evaluations)
    )
    for chapter in (Chapter("Results", review.lead), *review.chapters):
        yield from layout.chapter(chapter)


def _what_was_tested(outcomes: Sequence[Outcome]) -> list[Fact]:
    facts = []
    for key in ("material", "lot", "customer"):
        names = list(dict.fromkeys(filter(None, (getattr(outcome.specimen, key) for outcome in outcomes))))
        more = f" and {len(names) - 6} more" if len(names) > 6 else ""
        unnamed = names and not all(getattr(outcome.specimen, key) for outcome in outcomes)
        remark = "not given for every test" if unnamed else ""
        facts.append(Fact(key.capitalize(), ", ".join(names[:6]) + more or NOT_GIVEN, remark))
    days = sorted({outcome.started.date().isoformat() for outcome in outcomes if outcome.started})
    undated = "not given for every test" if days and not all(outcome.started for outcome in outcomes) else ""
    return [
        *facts,
        Fact("Test dates", " to ".join(dict.fromkeys(days[:1] + days[-1:])) or NOT_GIVEN, undated),
    ]
