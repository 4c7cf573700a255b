"""The report of one test, for any procedure."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial

from reportlab.platypus import Flowable, PageBreak, Spacer

from labstore.exhibits import Chapter, Exhibit, Fact, Note
from procedures.document import as_document
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from procedures.parameters import Standing
from ui import palette, wording
from ui.reports import panels
from ui.reports import typography as fonts
from ui.reports.flowables import Elastic
from ui.reports.frame import NOT_GIVEN, Content, Imprint, framed, imprint_facts
from ui.reports.layout import Layout
from ui.reports.traceability import calibration_summary
from ui.reports.typography import paragraph

_COLOURS = {
    Conformance.CONFORMING: palette.GOOD,
    Conformance.DEVIATING: palette.BAD,
    Conformance.INCOMPLETE: palette.BAD,
    Conformance.UNCHECKED: palette.CAUTION,
}
_EMBEDDED = ("procedure", "origin", "conformance", "results", "uncertainty", "verdict", "specification")
_OVERVIEW_HEIGHTS = (160.0, 270.0)


def content_of(evaluation: Evaluation) -> Content:
    results = {key: value for key, value in as_document(evaluation).items() if key in _EMBEDDED}
    specimen = evaluation.source.setup.specimen.name or evaluation.source.path.name
    title = f"{evaluation.plan.procedure.title}: {specimen}"
    return Content(title, results, partial(evaluation_report, evaluation), evaluation)


def evaluation_report(evaluation: Evaluation, imprint: Imprint) -> bytes:
    title, standing = evaluation.plan.procedure.title, evaluation.plan.procedure.standing

    def body(layout: Layout) -> Iterator[Flowable]:
        yield from _first_page(layout, evaluation, imprint, standing)
        method = _method(evaluation, checked=evaluation.source.sha256 in imprint.checks)
        chapters = [*evaluation.findings.chapters, _audit(evaluation), method]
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
    if findings.passed is False:
        yield panels.banner(layout, "FAIL", "The test does not meet the procedure's own limits.", palette.BAD)
        yield Spacer(0, 6)
    if judgement := evaluation.judgement:
        colour = palette.GOOD if judgement.passed else palette.BAD
        yield panels.banner(layout, judgement.verdict.upper(), judgement.sentence, colour)
        yield Spacer(0, 6)
    sentence = wording.conformance_sentence(evaluation)
    yield panels.banner(layout, conformance.upper(), sentence, _COLOURS[conformance])
    yield Spacer(0, 10)
    yield from panels.two_columns(layout, _specimen_facts(evaluation), imprint_facts(imprint, [evaluation]))
    foot = list(_foot(layout, evaluation, standing))
    if overview := findings.overview:
        yield Spacer(0, 6)
        yield Elastic(partial(layout.exhibit, overview), _OVERVIEW_HEIGHTS, foot)
    yield from foot


def _foot(layout: Layout, evaluation: Evaluation, standing: str) -> Iterator[Flowable]:
    if summary := evaluation.findings.summary:
        middle = (len(summary) + 1) // 2
        yield Spacer(0, 6)
        yield from panels.two_columns(layout, summary[:middle], summary[middle:])
    count = len(evaluation.warnings)
    warnings = "is 1 warning" if count == 1 else f"are {count} warnings"
    yield Spacer(0, 4)
    yield paragraph(standing + (f" There {warnings}, under Audit." if count else ""), fonts.CAPTION)


def _specimen_facts(evaluation: Evaluation) -> list[Fact]:
    source = evaluation.source
    specimen = source.setup.specimen.model_dump()
    facts = [Fact("Specimen", specimen.pop("name") or NOT_GIVEN)]
    facts += [Fact(key.capitalize(), value) for key, value in specimen.items() if value]
    facts.append(Fact("Test date", _moment(source.started) if source.started else NOT_GIVEN))
    if source.manifest and source.manifest.rig.get("name"):
        facts.append(Fact("Rig", source.manifest.rig["name"]))
    return [
        *facts,
        Fact("Calibration", calibration_summary(evaluation)),
        Fact("Data", wording.ORIGINS[evaluation.origin]),
    ]


def _moment(moment: datetime) -> str:
    """A data file may give no time zone, or only the day."""
    return f"{moment:%Y-%m-%d %H:%M %z}".removesuffix(" 00:00 ").strip()


def _audit(evaluation: Evaluation) -> Chapter:
    exhibits: list[Exhibit] = [Note("", [wording.conformance_sentence(evaluation)])]
    if evaluation.deviations:
        exhibits.append(wording.deviation_table(evaluation))
    if evaluation.warnings:
        exhibits.append(Note("Warnings", evaluation.warnings))
    return Chapter("Audit", exhibits)


def _method(evaluation: Evaluation, *, checked: bool) -> Chapter:
    plan, findings = evaluation.plan, evaluation.findings
    exhibits: list[Exhibit] = [Note("", [*findings.method, plan.procedure.standing])]
    followed = findings.audited and findings.scheduled
    if followed or plan.parameters.modified():
        schedule = [wording.schedule_table(plan, brief=True)] if findings.scheduled else []
        parameters = wording.parameter_table(plan)
        if checked:
            rows = [
                ["checked by the lab" if c is Standing.UNCONFIRMED else c for c in row]
                for row in parameters.rows
            ]
            parameters = replace(parameters, rows=rows)
        exhibits += [table for table in (*schedule, parameters) if table.rows]
    return Chapter("Method", exhibits)
