"""The report of one test, for any procedure."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from reportlab.platypus import Flowable, PageBreak, Spacer

from labstore.errors import InputError
from labstore.exhibits import Chapter, Exhibit, Fact, Note
from procedures.document import as_document
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from ui import palette, wording
from ui.reports import panels
from ui.reports import typography as fonts
from ui.reports.frame import NOT_GIVEN, Content, Imprint, framed, imprint_facts, operators
from ui.reports.layout import Layout
from ui.reports.traceability import calibration_summary
from ui.reports.typography import paragraph

_COLOURS = {
    Conformance.CONFORMING: palette.GOOD,
    Conformance.DEVIATING: palette.BAD,
    Conformance.INCOMPLETE: palette.BAD,
    Conformance.UNCHECKED: palette.CAUTION,
}
_EMBEDDED = ("procedure", "origin", "conformance", "results", "uncertainty")
_OVERVIEW_HEIGHTS = (160.0, 270.0)


def compose(evaluations: Sequence[Evaluation], inputs: Mapping[str, Any]) -> Content:
    if len(evaluations) != 1:
        raise InputError("A test report covers one source. Several make a comparison.")
    evaluation = evaluations[0]
    results = {key: value for key, value in as_document(evaluation).items() if key in _EMBEDDED}
    specimen = evaluation.source.setup.specimen.name or evaluation.source.path.name
    title = f"{evaluation.plan.procedure.title}: {specimen}"
    return Content(title, results, partial(evaluation_report, evaluation), evaluation)


def evaluation_report(evaluation: Evaluation, imprint: Imprint) -> bytes:
    title, standing = evaluation.plan.procedure.title, evaluation.plan.procedure.standing

    def body(layout: Layout) -> Iterator[Flowable]:
        yield from _first_page(layout, evaluation, imprint, standing)
        chapters = [*evaluation.findings.chapters, _audit(evaluation), _method(evaluation, standing)]
        if not chapters[0].own_page:
            yield PageBreak()
        for chapter in chapters:
            yield from layout.chapter(chapter)

    return framed(imprint, title, "Test report", [evaluation], body)


def _first_page(
    layout: Layout, evaluation: Evaluation, imprint: Imprint, standing: str
) -> Iterator[Flowable]:
    findings, conformance = evaluation.findings, evaluation.conformance
    yield panels.headline(layout, findings.headline)
    yield Spacer(0, 8)
    if judgement := evaluation.judgement:
        colour = palette.GOOD if judgement.passed else palette.BAD
        yield panels.banner(layout, judgement.verdict.upper(), judgement.sentence, colour)
        yield Spacer(0, 6)
    sentence = wording.conformance_sentence(evaluation)
    yield panels.banner(layout, conformance.upper(), sentence, _COLOURS[conformance])
    yield Spacer(0, 10)
    people = [
        *imprint_facts(imprint),
        Fact("Operator", operators(imprint, [evaluation]) or NOT_GIVEN),
        Fact("Calibration", calibration_summary(evaluation)),
    ]
    yield from panels.two_columns(layout, _specimen_facts(evaluation), people)
    foot = list(_foot(layout, evaluation, standing))
    if overview := findings.overview:
        yield Spacer(0, 6)
        yield panels.Elastic(partial(layout.exhibit, overview), _OVERVIEW_HEIGHTS, foot)
    yield from foot


def _foot(layout: Layout, evaluation: Evaluation, standing: str) -> Iterator[Flowable]:
    if summary := evaluation.findings.summary:
        middle = (len(summary) + 1) // 2
        yield Spacer(0, 6)
        yield from panels.two_columns(layout, summary[:middle], summary[middle:])
    count = len(evaluation.warnings)
    notes = "is 1 note" if count == 1 else f"are {count} notes"
    yield Spacer(0, 4)
    yield paragraph(standing + (f" There {notes} on this test, under Audit." if count else ""), fonts.CAPTION)


def _specimen_facts(evaluation: Evaluation) -> list[Fact]:
    source = evaluation.source
    specimen = source.setup.specimen.model_dump()
    facts = [Fact("Specimen", specimen.pop("name") or NOT_GIVEN)]
    facts += [Fact(key.capitalize(), value) for key, value in specimen.items() if value]
    facts.append(Fact("Test date", _moment(source.started) if source.started else NOT_GIVEN))
    if source.manifest and source.manifest.rig.get("name"):
        facts.append(Fact("Rig", source.manifest.rig["name"]))
    return [*facts, Fact("Data", wording.ORIGINS[evaluation.origin])]


def _moment(moment: datetime) -> str:
    """A data file may give no time zone, or only the day."""
    return f"{moment:%Y-%m-%d %H:%M %z}".removesuffix(" 00:00 ").strip()


def _audit(evaluation: Evaluation) -> Chapter:
    exhibits: list[Exhibit] = [Note("", [wording.conformance_sentence(evaluation)])]
    if evaluation.deviations:
        exhibits.append(wording.deviation_table(evaluation))
    if evaluation.warnings:
        exhibits.append(Note("Notes", evaluation.warnings))
    return Chapter("Audit", exhibits)


def _method(evaluation: Evaluation, standing: str) -> Chapter:
    plan, findings = evaluation.plan, evaluation.findings
    exhibits: list[Exhibit] = [Note("", [*findings.method, standing])]
    followed = findings.audited and findings.scheduled
    if followed or plan.parameters.modified():
        schedule = [wording.schedule_table(plan, brief=True)] if findings.scheduled else []
        exhibits += [table for table in (*schedule, wording.parameter_table(plan)) if table.rows]
    return Chapter("Method", exhibits)
