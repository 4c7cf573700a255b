"""The answer of a test or of a review, as every page leads with it."""

from dataclasses import replace

import streamlit as st

from labstore.exhibits import Chart, Fact
from labstore.recording.format import Origin
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from procedures.reviews.review import Review
from ui import wording
from ui.app import show
from ui.app.exhibits import show_chapters, show_exhibits
from ui.app.show import Tone

_TONES = {Conformance.CONFORMING: Tone.GOOD, Conformance.UNCHECKED: Tone.CAUTION}


def show_answer(evaluation: Evaluation) -> None:
    show.tiles(evaluation.findings.headline)
    banners = []
    if evaluation.findings.passed is False:
        banners.append(
            show.banner_html(Tone.BAD, "FAIL", "The test does not meet the procedure's own limits.")
        )
    if judgement := evaluation.judgement:
        tone = Tone.GOOD if judgement.passed else Tone.BAD
        banners.append(show.banner_html(tone, judgement.verdict.upper(), judgement.sentence))
    conformance, sentence = evaluation.conformance, wording.conformance_sentence(evaluation)
    banners.append(show.banner_html(_TONES.get(conformance, Tone.BAD), conformance.upper(), sentence))
    if evaluation.origin is Origin.SIMULATED:
        banners.append(show.banner_html(Tone.CAUTION, "SIMULATED", "Computed by a model, not measured."))
    st.html(f'<div class="fb-banners">{"".join(banners)}</div>')


def identity_of(evaluation: Evaluation) -> list[Fact]:
    source = evaluation.source
    manifest = source.manifest
    facts = [Fact("Specimen" if key == "name" else key.capitalize(), v) for key, v in source.setup.specimen]
    facts += [
        Fact("Started", f"{source.started:%Y-%m-%d %H:%M}" if source.started else None),
        Fact("Rig", manifest.rig.get("name") if manifest else None),
        Fact("Operator", manifest.operator if manifest else None),
    ]
    return [fact for fact in facts if fact.value]


def show_review(review: Review, key: str) -> None:
    if review.headline:
        show.tiles(review.headline)
    show.banners(*(show.banner_html(Tone[n.tone.name], n.word, n.sentence) for n in review.notices))
    charts = [one for chapter in review.chapters for one in chapter.exhibits if isinstance(one, Chart)]
    show_exhibits([*review.lead, *charts], key)
    details = st.expander("Details and method", key=f"details-{key}", on_change="rerun")
    if details.open:
        with details:
            rest = (
                replace(c, exhibits=[e for e in c.exhibits if not isinstance(e, Chart)])
                for c in review.chapters
            )
            show_chapters([chapter for chapter in rest if chapter.exhibits], f"{key}-details")
