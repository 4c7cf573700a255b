"""What a report's figures can be traced to: the data, the calibrations and the procedure."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any

from labstore.exhibits import Chapter, Exhibit, Fact, Facts, Note, Scale, Table
from labstore.importers.held import imported_in
from labstore.recording.format import Origin
from procedures.evaluation import Evaluation

_FLAWS = {"expired": "Calibration expired before the test", "missing": "Not calibrated"}


def calibrations_of(evaluation: Evaluation) -> Sequence[Mapping[str, Any]]:
    manifest = evaluation.source.manifest
    return manifest.calibrations if manifest else []


def calibration_summary(evaluation: Evaluation) -> str:
    states = [entry.get("state") for entry in calibrations_of(evaluation)]
    if not any(state != "missing" for state in states):
        return "not known for imported data" if evaluation.origin is Origin.IMPORTED else "none"
    if set(states) == {"valid"}:
        return "valid for every input"
    return ", ".join(f"{states.count(state)} {state}" for state in ("valid", *_FLAWS) if state in states)


def calibration_warning(evaluations: Sequence[Evaluation]) -> str | None:
    """A model has no sensors, so a simulation that had no calibration at all is not warned of."""
    entries = [
        entry
        for evaluation in evaluations
        if evaluation.origin is not Origin.SIMULATED or calibration_summary(evaluation) != "none"
        for entry in calibrations_of(evaluation)
    ]
    inputs = {
        state: _distinct(e.get("input") for e in entries if e.get("state") == state) for state in _FLAWS
    }
    return (
        " ".join(f"{_FLAWS[state]}: {', '.join(names)}." for state, names in inputs.items() if names) or None
    )


def chapter(evaluations: Sequence[Evaluation], checks: Mapping[str, str]) -> Chapter:
    facts = list(_one_source(evaluations[0]) if len(evaluations) == 1 else _sources(evaluations))
    facts += [Fact("Procedure", sentence) for sentence in _distinct(checks.values())]
    facts.append(Fact("Evaluated by", f"frictionbench {version('frictionbench')}"))
    return Chapter("Traceability", [Facts("", facts), *_calibrations(evaluations)])


def _one_source(evaluation: Evaluation) -> Iterator[Fact]:
    source, data = evaluation.source, evaluation.findings.data
    if source.manifest:
        yield Fact("Run", source.manifest.id)
    if not source.path.is_dir():
        yield Fact("File", source.path.name)
    yield Fact("SHA-256 of the data", source.sha256)
    if source.manifest and (original := imported_in(source.manifest)) and original.file:
        yield Fact("Imported from", f"{original.file}\nSHA-256 {original.sha256}")
    for use in data.columns:
        column = f"{use.column} [{use.unit}]" if use.unit else use.column
        yield Fact(f"{use.role.label.capitalize()} is read from", column)
    left_out = "; ".join(f"{count}: {reason}" for reason, count in data.rows_left_out.items())
    yield Fact("Rows left out", left_out or "none")


def _sources(evaluations: Sequence[Evaluation]) -> Iterator[Fact]:
    calibrations = [calibration_summary(evaluation) for evaluation in evaluations]
    alike = len(set(calibrations)) == 1
    for source, calibration in zip((e.source for e in evaluations), calibrations, strict=True):
        name = source.manifest.id if source.manifest else source.path.name
        yield Fact(name, f"SHA-256 {source.sha256}" + ("" if alike else f"\nCalibration: {calibration}"))
    if alike:
        yield Fact("Calibration", calibrations[0])


def _calibrations(evaluations: Sequence[Evaluation]) -> Iterator[Exhibit]:
    entries = [entry for evaluation in evaluations for entry in calibrations_of(evaluation)]
    keys = ("input", "sensor", "certificate", "calibrated_on", "due_on")
    rows = dict.fromkeys(
        (
            *(entry.get(key) for key in keys),
            "valid" if entry.get("state") == "valid" else str(entry.get("state")).upper(),
        )
        for entry in entries
    )
    if any(entry.get("state") != "missing" for entry in entries):
        headings = ("Input", "Sensor", "Certificate", "Calibrated", "Due", "State")
        caption = "As they stood when the test began."
        if any(entry.get("state") == "expired" for entry in entries):
            caption += " An expired calibration was still applied."
        yield Table("Calibrations", [Scale(heading) for heading in headings], list(rows), caption)
    else:
        yield Note("Calibrations", ["No calibration is on record for these data."])
    if notes := _distinct(entry.get("note") for entry in entries):
        yield Note("", notes)


def _distinct(texts: Iterable[object]) -> list[str]:
    return list(dict.fromkeys(str(text) for text in texts if text))
