"""Checking a report against the lab's records."""

import streamlit as st

from labstore.exhibits import Fact
from ui.app import show
from ui.app.show import Tone
from ui.reports.issuing.verifying import verify_report

_TONES = {True: Tone.GOOD, False: Tone.BAD, None: Tone.PLAIN}


def show_upload_to_verify() -> None:
    upload = st.file_uploader("The report to check against the lab's records", "pdf", max_upload_size=200)
    if upload:
        show_verification(upload.getvalue())
    else:
        show.hint("Drop a PDF that this lab issued. Its bytes, its data and its results are each checked.")


def show_verification(pdf: bytes) -> None:
    with st.spinner("Checking the data and recomputing the results…"):
        verification = verify_report(pdf)
    record = verification.record
    about = f"{record.number}: {verification.state}" if record else "This file holds no record of a report."
    show.tiles([Fact("Verification", "PASS" if verification.passed else "FAIL", about)])
    if verification.superseded_by:
        show.banner(Tone.CAUTION, "SUPERSEDED", f"Use {verification.superseded_by} in its place.")
    show.banners(
        *(show.banner_html(_TONES[c.passed], c.what.upper(), c.message) for c in verification.checks)
    )
