"""The report of one test, for any procedure."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from importlib.metadata import version

from reportlab.platypus import Flowable, KeepTogether, PageBreak, Spacer

from labstore.exhibits import Chapter, Exhibit, Fact, Facts, Note
from labstore.lab import Lab
from labstore.recording.format import Origin
from procedures.evaluation import Evaluation
from procedures.findings import Conformance
from ui import palette, wording
from ui.reports import panels
from ui.reports import typography as fonts
from ui.reports.layout import Layout
from ui.reports.pages import Margins, render
from ui.reports.typography import paragraph

_COLOURS = {
    Conformance.CONFORMING: palette.GOOD,
    Conformance.DEVIATING: palette.BAD,
    Conformance.INCOMPLETE: palette.BAD,
    Conformance.UNCHECKED: palette.CAUTION,
}
_NOT_GIVEN = "not given"


@dataclass(frozen=True)
class Imprint:
    """Who issues a report, when and under what number."""

    number: str
    lab: Lab
    issued: date = field(default_factory=lambda: datetime.now().astimezone().date())
    approver: str | None = None


def evaluation_report(evaluation: Evaluation, imprint: Imprint) -> bytes:
    simulated = evaluation.origin is Origin.SIMULATED
    stamps = ["SIMULATED"] if simulated else []
    if evaluation.deviations:
        stamps.append(f"{evaluation.conformance.upper()} TEST")
    title = evaluation.plan.procedure.title
    margins = Margins(
        title=title,
        lab=imprint.lab.name or "",
        reference=f"Report {imprint.number}",
        footer=f"{title}  ·  data {evaluation.source.sha256[:16]}",
        stamps=stamps,
        watermark="SIMULATED" if simulated else "",
    )
    lab = imprint.lab
    return render(margins, lab.paper, lab.units, lambda layout: list(_story(layout, evaluation, imprint)))


def _story(layout: Layout, evaluation: Evaluation, imprint: Imprint) -> Iterator[Flowable]:
    yield from _first_page(layout, evaluation, imprint)
    chapters = [*evaluation.findings.chapters, _audit(evaluation), _method(evaluation), _data(evaluation)]
    if not chapters[0].own_page:
        yield PageBreak()
    for chapter in chapters:
        yield from layout.chapter(chapter)
    manifest = evaluation.source.manifest
    people = [("Tested by", manifest.operator if manifest else None), ("Approved by", imprint.approver)]
    scope = paragraph("The results relate only to the specimen that was tested.", fonts.CAPTION)
    yield KeepTogether([paragraph("Sign-off", fonts.CHAPTER), panels.sign_off(layout, people), scope])


def _first_page(layout: Layout, evaluation: Evaluation, imprint: Imprint) -> Iterator[Flowable]:
    findings, conformance = evaluation.findings, evaluation.conformance
    yield paragraph(evaluation.plan.procedure.title, fonts.TITLE)
    yield paragraph("Test report", fonts.style(10, colour=palette.MUTED, spaceAfter=10))
    yield panels.headline(layout, findings.headline)
    yield Spacer(0, 8)
    sentence = wording.conformance_sentence(evaluation)
    yield panels.banner(layout, conformance.upper(), sentence, _COLOURS[conformance])
    yield Spacer(0, 10)
    yield from panels.two_columns(layout, _specimen_facts(evaluation), _report_facts(evaluation, imprint))
    if findings.overview:
        yield Spacer(0, 6)
        yield from layout.exhibit(findings.overview, chart_height=270)
    if summary := findings.summary:
        middle = (len(summary) + 1) // 2
        yield Spacer(0, 6)
        yield from panels.two_columns(layout, summary[:middle], summary[middle:])
    count = len(evaluation.warnings)
    remark = (
        f" There {'is 1 note' if count == 1 else f'are {count} notes'} on this test, under Audit."
        if count
        else ""
    )
    yield Spacer(0, 4)
    yield paragraph(evaluation.plan.procedure.standing + remark, fonts.CAPTION)


def _specimen_facts(evaluation: Evaluation) -> list[Fact]:
    source = evaluation.source
    specimen = source.setup.specimen.model_dump()
    facts = [Fact("Specimen", specimen.pop("name") or _NOT_GIVEN)]
    facts += [Fact(key.capitalize(), value) for key, value in specimen.items() if value]
    facts.append(Fact("Test date", f"{source.started:%Y-%m-%d %H:%M %z}" if source.started else _NOT_GIVEN))
    if source.manifest and source.manifest.rig.get("name"):
        facts.append(Fact("Rig", source.manifest.rig["name"]))
    return [*facts, Fact("Data", wording.ORIGINS[evaluation.origin])]


def _report_facts(evaluation: Evaluation, imprint: Imprint) -> list[Fact]:
    lab, manifest = imprint.lab, evaluation.source.manifest
    return [
        Fact("Report number", imprint.number),
        Fact("Report date", imprint.issued.isoformat()),
        Fact("Laboratory", "\n".join(filter(None, (lab.name, lab.address))) or _NOT_GIVEN),
        Fact("Operator", (manifest.operator if manifest else None) or _NOT_GIVEN),
    ]


def _audit(evaluation: Evaluation) -> Chapter:
    exhibits: list[Exhibit] = [Note("", [wording.conformance_sentence(evaluation)])]
    if evaluation.deviations:
        exhibits.append(wording.deviation_table(evaluation))
    if evaluation.warnings:
        exhibits.append(Note("Notes", evaluation.warnings))
    return Chapter("Audit", exhibits)


def _method(evaluation: Evaluation) -> Chapter:
    plan, findings = evaluation.plan, evaluation.findings
    exhibits: list[Exhibit] = [Note("", [*findings.method, plan.procedure.standing])]
    if findings.audited or plan.parameters.modified():
        schedule = wording.schedule_table(plan, brief=True)
        exhibits += [table for table in (schedule, wording.parameter_table(plan)) if table.rows]
    return Chapter("Method", exhibits)


def _data(evaluation: Evaluation) -> Chapter:
    source, data = evaluation.source, evaluation.findings.data
    facts = [Fact("Run", source.manifest.id) if source.manifest else Fact("File", source.path.name)]
    facts.append(Fact("SHA-256 of the data", source.sha256))
    facts += [
        Fact(use.role.label.capitalize(), f"{use.column} [{use.unit}]" if use.unit else use.column)
        for use in data.columns
    ]
    left_out = "; ".join(f"{count}: {reason}" for reason, count in data.rows_left_out.items())
    facts.append(Fact("Rows left out", left_out or "none"))
    facts.append(Fact("Evaluated by", f"frictionbench {version('frictionbench')}"))
    return Chapter("Data", [Facts("", facts)])
