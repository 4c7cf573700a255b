"""Previewing, issuing and downloading a report, the same for every kind."""

import threading
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from typing import Any

import pypdfium2
import streamlit as st

from ui.app import library, show
from ui.app.once import once, result_of
from ui.app.signing_in import signed_in_name
from ui.reports.issuing.prepared import Issued, PreparedReport
from ui.reports.issuing.request import ReportRequest

_pdfium = threading.Lock()  # it is not safe for threads
_LONGEST_PREVIEW = 24  # pages


def show_issuing(kind: str, run_ids: Sequence[str], inputs: Mapping[str, Any] | None = None) -> None:
    sources = [library.fingerprint(run_id) for run_id in run_ids]
    only_samples = all(map(library.is_sample, run_ids))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        operator = st.text_input("Tested by", placeholder="As recorded", key=f"tested by {kind}")
        approver = approver_field(kind)
        preview = st.button("Preview", key=f"preview {kind}")
        issue = st.button(
            "Make the sample's report" if only_samples else "Issue", type="primary", key=f"issue {kind}"
        )
    request = ReportRequest(
        [folder for folder, _ in sources],
        kind,
        inputs=inputs or {},
        operator=operator or None,
        approver=approver,
    )
    finish = PreparedReport.demonstration if only_samples else PreparedReport.issue
    show_outcome(
        repr((request, sources, show.units())), request.prepare, finish, preview=preview, issue=issue
    )


def approver_field(key: str) -> str | None:
    """With logins, a person can approve only in their own name."""
    if name := signed_in_name():
        return name if st.checkbox("I approve it", key=f"approve {key}") else None
    return st.text_input("Approved by", key=f"approver {key}") or None


def show_outcome(
    subject: str,
    prepare: Callable[[], PreparedReport],
    finish: Callable[[PreparedReport], Issued],
    *,
    preview: bool,
    issue: bool,
) -> None:
    with show.problems():
        if issue:
            with st.spinner("Issuing…"):
                once("issue", subject, lambda: finish(prepare()))
        if issued := result_of("issue", subject):
            _show_report(
                issued, f"Report {issued.number} is ready. It will never change: a correction is a revision."
            )
            return
        if preview:
            with st.spinner("Drawing the report…"):
                st.session_state["draft"] = subject, prepare().draft()
        drafted, draft = st.session_state.get("draft", (None, None))
        if drafted == subject:
            _show_report(draft, "")
        else:
            show.caption("A preview is stamped DRAFT and stores nothing. An issued report stays on record.")


def _show_report(report: Issued, news: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if news:
            show.success(news)
        else:
            show.hint("This is a draft. It has no number, and nothing is stored.")
        download_pdf(report.number, report.pdf, primary=bool(news))
    show_pages(report.pdf)


def download_pdf(name: str, pdf: bytes, *, primary: bool = True) -> None:
    file_name = f"{library.plain_file_name(name)}.pdf"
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
