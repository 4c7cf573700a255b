"""The checks before the start."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

import streamlit as st

from procedures.running.readiness import Check, checks_before
from procedures.running.request import PreparedRun
from ui.app import show
from ui.app.show import Tone

_ANSWERS_LAST = 20.0  # s
# Asking the devices takes the rig's lock. The next keystroke's check would mistake that for a run.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class _DeviceAnswers:
    rig_file: str
    asked_at: float
    checks: list[Check]


def show_checks(prepared: PreparedRun) -> bool:
    """Returns whether the test may start. A caution does not hold it back."""
    checks = _checks(prepared)
    show.banners(
        *(show.banner_html(Tone.GOOD if c.passed else Tone.BAD, c.name, c.detail) for c in checks),
        *_remarks(prepared),
    )
    return all(check.passed for check in checks)


def forget_devices() -> None:
    st.session_state.pop("device answers", None)


def _checks(prepared: PreparedRun) -> list[Check]:
    """The devices are not asked at every keystroke. The run itself checks them again."""
    rig = prepared.rig
    with _one_at_a_time:
        checks = checks_before(prepared, connect=rig.free_running)
    if rig.free_running or not all(check.passed for check in checks):
        return checks
    answers: _DeviceAnswers | None = st.session_state.get("device answers")
    if not answers or answers.rig_file != rig.text or time.monotonic() - answers.asked_at > _ANSWERS_LAST:
        with st.spinner("Asking the devices…"), _one_at_a_time:
            asked = checks_before(prepared)[len(checks) :]
        answers = st.session_state["device answers"] = _DeviceAnswers(rig.text, time.monotonic(), asked)
    return [*checks, *answers.checks]


def _remarks(prepared: PreparedRun) -> Iterator[str]:
    if all(entry["state"] == "valid" for entry in prepared.description["calibrations"]):
        yield show.banner_html(Tone.GOOD, "Calibration", "Every sensor's is valid.")
    yield from (show.banner_html(Tone.CAUTION, "", warning) for warning in prepared.warnings)
    if modified := ", ".join(prepared.plan.parameters.modified()):
        yield show.banner_html(Tone.CAUTION, "Modified", f"The report will list as deviations: {modified}.")
    if not prepared.rig.simulated and not prepared.rig.spec.setup.get("specimen", {}).get("name"):
        yield show.banner_html(Tone.CAUTION, "Specimen", "It has no name, and the recording will keep none.")
