"""An evaluation, or a review of several, on the terminal."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from tempfile import SpooledTemporaryFile

from labstore.exhibits import Chapter, Chart, Fact
from labstore.jsontext import json_pieces
from labstore.kinds import UnitSystem
from procedures.evaluation import Evaluation
from procedures.reviews.review import Review, Tone
from ui import wording
from ui.cli.terminal import print_exhibit, print_facts, say

_STYLES = {Tone.GOOD: "bold green", Tone.CAUTION: "yellow", Tone.BAD: "bold red"}


def print_documents(documents: Iterable[object]) -> None:
    """As one list, which is held back until it is whole, so that an error leaves no half of it."""
    with SpooledTemporaryFile(2**24, "w+", encoding="ascii") as held:
        for number, document in enumerate(documents):
            held.write(",\n  " if number else "[\n  ")
            held.writelines(json_pieces(document, "  "))
        held.seek(0)
        shutil.copyfileobj(held, sys.stdout)
    print("\n]")


def print_evaluation(evaluation: Evaluation, system: UnitSystem, *, details: bool = False) -> None:
    source, findings = evaluation.source, evaluation.findings
    say(f"{evaluation.plan.procedure.title}: {source.setup.specimen.name or source.path.name}", style="bold")
    conformance = Fact(
        "Conformance", evaluation.conformance.upper(), wording.conformance_sentence(evaluation)
    )
    origin = Fact("Data", wording.ORIGINS[evaluation.origin])
    print_facts([*findings.headline, conformance, origin, *findings.summary], system)
    if details:
        _print_chapters(findings.chapters, system)
    elif evaluation.judgement:
        print_exhibit(evaluation.judgement.table(), system)
    if evaluation.deviations:
        print_exhibit(wording.deviation_table(evaluation), system)
    for warning in evaluation.warnings:
        say(("Warning: ", warning), system, "yellow")


def print_review(review: Review, system: UnitSystem, *, details: bool = False) -> None:
    say(review.title, style="bold")
    if review.headline:
        print_facts(review.headline, system)
    for exhibit in review.lead:
        print_exhibit(exhibit, system)
    if details:
        _print_chapters(review.chapters, system)
    for number, notice in enumerate(review.notices):  # last, where a long table cannot scroll them away
        say(("" if number else "\n", f"{notice.word}: {notice.sentence}"), style=_STYLES[notice.tone])


def _print_chapters(chapters: Sequence[Chapter], system: UnitSystem) -> None:
    for chapter in chapters:
        if exhibits := [exhibit for exhibit in chapter.exhibits if not isinstance(exhibit, Chart)]:
            say(f"\n{chapter.title.upper()}", style="bold underline")
            for exhibit in exhibits:
                print_exhibit(exhibit, system)
