"""Previewing, issuing and downloading a report, the same for every kind."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

import pypdfium2
import streamlit as st

from labstore.lab import load_lab
from ui.app import library, show, uploads
from ui.app.once import once, result_of
from ui.app.show import Tone
from ui.app.signing_in import signed_in_name
from ui.reports.issuing.prepared import Issued, PreparedReport
from ui.reports.issuing.request import ReportRequest

_pdfium = threading.Lock()  # it is not safe for threads
_LONGEST_PREVIEW = 24  # pages


def show_issuing(kind: str, run_ids: Sequence[str], inputs: Mapping[str, Any] | None = None) -> None:
    recordings = [library.fingerprint(run_id) for run_id in run_ids]
    request = ReportRequest([recording.folder for recording in recordings], kind, inputs=inputs or {})
    if all(map(library.is_sample, run_ids)):
        _show_demonstration(request)
        return
    key = repr((kind, run_ids, inputs))  # no name and no approval carries over to another report
    with st.container(horizontal=True, vertical_alignment="bottom"):
        operator = st.text_input("Tested by", placeholder="As recorded", key=f"tested by {key}")
        request = replace(request, operator=operator or None, approver=approver_field(key))
        preview = st.button("Preview", key=f"preview {kind}")
        issue = st.button("Issue", type="primary", key=f"issue {kind}")
    if not load_lab().name:
        show.cautions(["The lab has no name yet, so the report will show none. Enter it on the Lab page."])
    if report := draft_or_issue((request, recordings), request.prepare, preview=preview, issue=issue):
        news = f"Report {report.number} is ready. It will never change: a correction is a revision."
        _show_report(report, Tone.GOOD, news)


def approver_field(key: str) -> str | None:
    """With logins, a person can approve only in their own name."""
    if name := signed_in_name():
        return name if st.checkbox("I approve it", key=f"approve {key}") else None
    return st.text_input("Approved by", key=f"approver {key}") or None


def draft_or_issue(
    asked: object, prepare: Callable[[], PreparedReport], *, preview: bool, issue: bool
) -> Issued | None:
    """Returns the report once it is issued. A draft is shown until what is `asked` for changes."""
    subject = _subject(asked)
    with show.problems():
        if issue:
            with st.spinner("Issuing…"):
                once("issue", subject, lambda: prepare().issue())
        issued: Issued | None = result_of("issue", subject)
        if issued:
            return issued
        if draft := _kept(subject, lambda: prepare().draft(), wanted=preview):
            _show_report(draft, Tone.PLAIN, "This is a draft. It has no number, and nothing is stored.")
        else:
            show.caption("A preview is stamped DRAFT and stores nothing. An issued report stays on record.")
    return None


def _show_demonstration(request: ReportRequest) -> None:
    wanted = st.button("Make the sample's report", type="primary")
    if report := _kept(_subject(request), lambda: request.prepare().demonstration(), wanted=wanted):
        _show_report(report, Tone.GOOD, "Here it is. A sample's report stays out of the lab's records.")


def _subject(asked: object) -> str:
    """A report also prints the lab's identity, and in its units."""
    return repr((asked, load_lab()))


def _kept(subject: str, draw: Callable[[], Issued], *, wanted: bool) -> Issued | None:
    """A report that is stored nowhere else, for as long as its subject stays the same."""
    if wanted:
        with st.spinner("Drawing the report…"):
            st.session_state["draft"] = {subject: draw()}
    drafts: dict[str, Issued] = st.session_state.get("draft", {})
    return drafts.get(subject)


def _show_report(report: Issued, tone: Tone, news: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.banner(tone, "", news)
        download_pdf(report.number, report.pdf, primary=tone is Tone.GOOD)
    show_pages(report.pdf)


def download_pdf(name: str, pdf: bytes, *, primary: bool = True) -> None:
    file_name = f"{uploads.plain_file_name(name)}.pdf"
    st.download_button(
        "Download the PDF",
        pdf,
        file_name,
        "application/pdf",
        on_click="ignore",
        type="primary" if primary else "secondary",
        key=f"pdf {name}",
    )


def show_pages(pdf: bytes) -> None:
    pictures, total = _pictures(pdf)
    for first in range(0, len(pictures), 2):
        for column, picture in zip(st.columns(2), pictures[first : first + 2], strict=False):
            column.container(border=True).image(picture, width="stretch")
    if total > len(pictures):
        show.caption(f"These are the first {len(pictures)} of {total} pages. Download the PDF for the rest.")


@st.cache_resource(max_entries=4, show_spinner=False)
def _pictures(pdf: bytes) -> tuple[list[bytes], int]:
    pictures = []
    with _pdfium:
        document = pypdfium2.PdfDocument(pdf)
        try:
            for place in range(min(len(document), _LONGEST_PREVIEW)):
                picture = BytesIO()
                document[place].render(scale=1.6).to_pil().save(picture, "PNG", compress_level=1)
                pictures.append(picture.getvalue())
            return pictures, len(document)
        finally:
            document.close()
