"""Holding a report against its records: its own bytes, the register, its sources and its results."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path, PureWindowsPath
from typing import Any

from labstore.catalogue.address import may_exist
from labstore.catalogue.locating import folder_at, run_folder
from labstore.errors import InputError
from labstore.files import sha256_of
from labstore.jsontext import strict
from labstore.recording.format import EVENTS, MANIFEST, SEAL, STREAM_SUFFIX
from labstore.recording.reader import Recording
from sample_data import SAMPLES, sample
from ui.reports.issuing import signing
from ui.reports.issuing.composing import compose, evaluate_again
from ui.reports.issuing.differences import differences
from ui.reports.issuing.envelope import BrokenEnvelopeError, open_envelope
from ui.reports.issuing.record import Record, SourceRecord, State, located, this_software, with_references

_PARTS = {MANIFEST: "manifest", EVENTS: "events", SEAL: "seal"}
_MOST_LISTED = 5


@dataclass(frozen=True)
class Check:
    what: str  # pdf, signature, register, source, samples, manifest, events, seal or results
    passed: bool | None  # None where it could not be made
    message: str


@dataclass
class Verification:
    record: Record | None = None
    checks: list[Check] = field(default_factory=list)
    superseded_by: str | None = None

    @property
    def passed(self) -> bool:
        return all(check.passed is not False for check in self.checks)

    @property
    def state(self) -> str | None:
        return "superseded" if self.superseded_by else self.record.state.value if self.record else None

    def add(self, what: str, passed: bool | None, message: str) -> None:
        self.checks.append(Check(what, passed, message))

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": "pass" if self.passed else "fail",
            "number": self.record.number if self.record and self.state != State.DRAFT else None,
            "state": self.state,
            "superseded_by": self.superseded_by,
            "checks": [{"what": c.what, "passed": c.passed, "message": c.message} for c in self.checks],
        }


def verify_report(
    pdf: bytes, *, beside: Path | None = None, moved: Sequence[Path] = (), trust: Path | None = None
) -> Verification:
    """A source is sought among `moved`, then where it was, then in the folder `beside`. Nothing is stored."""
    found = Verification()
    try:
        opened = open_envelope(pdf)
    except BrokenEnvelopeError as error:
        found.add("pdf", False, str(error))
        return found
    record = found.record = opened.record
    if opened.appended and not record.signed:
        found.add("pdf", False, "The PDF was changed: something was added to it after it was written.")
        return found
    vouched_for = _check_signature(found, record, pdf, trust)
    places = _check_register(found, record, pdf, vouched_for)
    if any(check.passed is False and check.what != "register" for check in found.checks):
        return found  # what it says of its sources cannot be relied on
    agrees = f"The PDF agrees with {'the register' if places else 'its checksum'}."
    found.checks.insert(0, Check("pdf", True, agrees))
    outsider = vouched_for and not places  # a customer has the report, and none of the data
    sources, intact = with_references(record.sources), []
    for source, place in zip_longest(sources, places):
        path = _find(source, _candidates(record, source, place, beside, moved))
        if path is None:
            message = f"{source.name} was not found{f' at {place}' if place else ''}. Name it with --source."
            found.add("source", None if outsider else False, message)
            continue
        checks = _check_source(source, path)
        found.checks += checks
        if all(check.passed for check in checks):
            intact.append(path)
    if len(intact) == len(sources):
        found.checks.append(_check_results(record, intact))
    else:
        found.add("results", None, "They were not worked out again, for want of the sources as they were.")
    return found


def _check_signature(found: Verification, record: Record, pdf: bytes, trust: Path | None) -> bool:
    """Returns whether a certificate that the reader trusts vouches for the file."""
    if not record.signed:
        found.add("signature", False if trust else None, "The report is not signed.")
        return False
    if not (trust or signing.can_sign()):
        found.add("signature", None, signing.INSTALL)
        return False
    signature = signing.read_signature(pdf, trust)
    signer = f"Signed by {signature.signer} (certificate SHA-256 {signature.fingerprint})"
    if not signature.intact:
        found.add("signature", False, "The PDF was changed after it was signed, or its signature is damaged.")
    elif not trust:
        found.add("signature", True, f"{signer}. Whose certificate that is was not checked: see --trust.")
    else:
        how = "vouches" if signature.trusted else "does NOT vouch"
        found.add("signature", signature.trusted, f"{signer}, for whom {trust.name} {how}.")
    return signature.intact and signature.trusted


def _check_register(found: Verification, record: Record, pdf: bytes, vouched_for: bool) -> list[Path]:
    """Returns where the sources were when the report was issued."""
    if record.state is State.DRAFT:
        found.add("register", False, "This is a draft. It was never issued.")
        return []
    if record.state is State.DEMONSTRATION:
        found.add("register", None, "This is a demonstration of a bundled sample. No lab issued it.")
        return []
    from labstore.catalogue.reports import find_report, report_sources

    registered = find_report(record.number) if may_exist() else None
    # Labs that keep the default prefix have the same numbers.
    if registered is None or registered.report.issued != record.issued:
        has = f"has no report {record.number}" if registered is None else f"has another {record.number}"
        message = f"This catalogue {has}. Verify it at the lab that issued it."
        found.add("register", None if vouched_for else False, message)
        return []
    if registered.report.sha256 != hashlib.sha256(pdf).hexdigest():
        found.add("pdf", False, f"The PDF differs from the one that this lab issued as {record.number}.")
        return []
    found.superseded_by = registered.superseded_by
    since = f" It has been SUPERSEDED by {registered.superseded_by}." if registered.superseded_by else ""
    found.add("register", True, f"It was issued as {record.number} on {record.issued:%Y-%m-%d}.{since}")
    return [folder_at(source.location, source.run_id) for source in report_sources(record.number)]


def _candidates(
    record: Record, source: SourceRecord, place: Path | None, beside: Path | None, moved: Sequence[Path]
) -> Iterator[Path | None]:
    if record.state is State.DEMONSTRATION:
        yield sample(source.name) if source.name in SAMPLES else None
        return
    for path in moved:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder. Check the path.")
    yield from (path for path in moved if _is_source(source, path))
    is_alone = len(with_references(record.sources)) == 1
    yield from (path for path in moved if path.name == source.name or is_alone)
    yield place
    yield run_folder(source.run_id) if source.run_id else None
    if beside and source.name == PureWindowsPath(source.name).name != "..":
        yield beside / source.name


def _is_source(source: SourceRecord, path: Path) -> bool:
    if path.is_file():
        return sha256_of(path) == source.sha256
    with suppress(InputError):
        return Recording(path).manifest.id == source.run_id
    return False


def _find(source: SourceRecord, candidates: Iterator[Path | None]) -> Path | None:
    return next(
        (path for path in candidates if path and (path.is_dir() if source.run_id else path.is_file())), None
    )


def _check_source(source: SourceRecord, path: Path) -> list[Check]:
    if not source.run_id:
        same = sha256_of(path) == source.sha256
        return [Check("source", same, f"The data file {path} {'is as it was' if same else 'was changed'}.")]
    failures = []
    for name, digest in source.files.items():
        file = path / Path(name).name
        what = "samples" if name.endswith(STREAM_SUFFIX) else _PARTS.get(name, "source")
        if not file.is_file():
            failures.append(Check(what, False, f"The {what} file {file} is missing."))
        elif sha256_of(file) != digest:
            failures.append(Check(what, False, f"The {what} file {file} was changed."))
    return failures or [Check("source", True, f"The recording {path} is as it was.")]


def _check_results(record: Record, paths: Sequence[Path]) -> Check:
    try:
        evaluations = evaluate_again(record.recipe, located(record.sources, paths))
        results = strict(compose(record.recipe, evaluations).results)
    except InputError as error:
        return _not_recomputed(record, str(error))
    if found := list(differences(record.results, results)):
        more = f"; and {len(found) - _MOST_LISTED} more" if len(found) > _MOST_LISTED else ""
        return _not_recomputed(record, f"{'; '.join(found[:_MOST_LISTED])}{more}.")
    return Check("results", True, "The results recompute from the sources.")


def _not_recomputed(record: Record, how: str) -> Check:
    """The PDF and its sources have been found unchanged, so the cause lies in the software."""
    if record.software == this_software():
        return Check("results", False, f"The results no longer recompute: {how}")
    message = (
        f"The PDF and its sources are unchanged, but {this_software()} does not give the results that "
        f"{record.software} gave: {how} Verify it with that release, or revise it if the difference matters."
    )
    return Check("results", False, message)
