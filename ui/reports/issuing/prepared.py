"""A report whose content is worked out: drafted, or numbered, stored and written."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from labstore.catalogue.address import CatalogueError, may_exist
from labstore.catalogue.locating import location_of
from labstore.errors import InputError
from labstore.files import replacing, write_whole
from labstore.jsontext import strict
from labstore.lab import Lab, path_of
from labstore.opening import find_reference
from procedures.evaluation import Evaluation
from ui.reports.frame import Content, Imprint, operators
from ui.reports.issuing.composing import compose
from ui.reports.issuing.envelope import enclose
from ui.reports.issuing.record import Recipe, Record, SourceRecord, State, with_references
from ui.reports.issuing.signing import Signer


@dataclass(frozen=True)
class Issued:
    record: Record
    pdf: bytes = field(repr=False)
    path: Path | None = None

    @property
    def number(self) -> str:
        return self.record.number

    @property
    def is_draft(self) -> bool:
        return self.record.state is State.DRAFT

    def as_json(self) -> dict[str, Any]:
        return {
            "path": str(self.path) if self.path else None,
            "number": None if self.is_draft else self.number,
            **self.record.model_dump(mode="json", include={"state", "replaces", "signed"}),
            "sha256": hashlib.sha256(self.pdf).hexdigest(),
        }


@dataclass(frozen=True)
class PreparedReport:
    imprint: Imprint  # as yet without its number
    recipe: Recipe
    evaluations: Sequence[Evaluation]
    sources: Sequence[SourceRecord]
    content: Content

    @property
    def lab(self) -> Lab:
        return self.imprint.lab

    @property
    def failed(self) -> bool:
        """Whether it has a verdict, and that is "fail". Such a report is issued like any other."""
        return bool(self.content.results.get("verdict") == "fail")

    def draft(self, out: Path | None = None) -> Issued:
        """Stamped on every page. It takes no number, and needs no catalogue."""
        checks: Mapping[str, str] = {}
        with suppress(CatalogueError):
            checks = self._checks() if may_exist() else {}
        return self._unregistered("DRAFT", State.DRAFT, checks, out)

    def demonstration(self, out: Path | None = None) -> Issued:
        """A finished report of a bundled sample, which stays out of the lab's numbers and records."""
        lab = self.lab if self.lab.name else self.lab.changed(name="frictionbench demonstration")
        shown = replace(self, imprint=replace(self.imprint, lab=lab, operator="Simulator"))
        return shown._unregistered(f"DEMO-{self.sources[0].sha256[:6].upper()}", State.DEMONSTRATION, {}, out)

    def issue(self, out: Path | None = None) -> Issued:
        """Either the report is in the register and in its file, or it is in neither."""
        from labstore.catalogue.reports import NumberTakenError

        check_destination(out)
        signer = Signer(path_of(self.lab.certificate)) if self.lab.certificate else None
        checks = self._checks()
        while True:  # each time round, another bench has issued a report
            with suppress(NumberTakenError):
                return self._try_next_number(checks, signer, out)

    def _try_next_number(self, checks: Mapping[str, str], signer: Signer | None, out: Path | None) -> Issued:
        from labstore.catalogue import reports
        from labstore.catalogue.tables import Report, ReportSource

        now, replaces = _now(), self.imprint.replaces
        number = (
            reports.revised_number(replaces)
            if replaces
            else reports.next_number(self.lab.report_prefix, now.year)
        )
        record, pdf = self._written(str(number), State.ISSUED, now, checks, signer)
        entry = Report(
            **record.model_dump(
                include={"number", "title", "issued", "approver", "replaces", "reason", "signed"}
            ),
            year=number.year,
            serial=number.serial,
            revision=number.revision,
            kind=self.recipe.kind.value,
            sha256=hashlib.sha256(pdf).hexdigest(),
        )
        sources = [evaluation.source for evaluation in self.evaluations]
        paths = [*(source.path for source in sources), *filter(None, map(find_reference, sources))]
        places = [
            ReportSource(
                number=str(number), position=n, run_id=s.run_id, location=location_of(path), sha256=s.sha256
            )
            for n, (s, path) in enumerate(zip(with_references(self.sources), paths, strict=True))
        ]
        with _written_afterwards(out, pdf, str(number)):
            reports.register(entry, pdf, places)
        return Issued(record, pdf, out)

    def _unregistered(self, number: str, state: State, checks: Mapping[str, str], out: Path | None) -> Issued:
        check_destination(out)
        record, pdf = self._written(number, state, _now(), checks, None)
        if out:
            out.parent.mkdir(parents=True, exist_ok=True)
            write_whole(out, pdf)
        return Issued(record, pdf, out)

    def _written(
        self, number: str, state: State, now: datetime, checks: Mapping[str, str], signer: Signer | None
    ) -> tuple[Record, bytes]:
        shown = self._shown(checks)
        imprint = replace(
            self.imprint, number=number, state=state, issued=now.date(), signed=bool(signer), checks=checks
        )
        record = Record(
            number=number,
            state=state,
            title=shown.title,
            issued=now,
            laboratory=self.lab.name,
            operator=operators(imprint, self.evaluations),
            approver=imprint.approver,
            replaces=imprint.replaces,
            reason=imprint.reason,
            signed=imprint.signed,
            sources=list(self.sources),
            recipe=self.recipe,
            results=strict(self.content.results),
        )
        pdf = enclose(shown.draw(imprint), record)
        return record, signer.sign(pdf, number) if signer else pdf

    def _shown(self, checks: Mapping[str, str]) -> Content:
        if not checks:
            return self.content
        from procedures.licensed import as_checked

        return compose(self.recipe, [as_checked(e, checks.get(e.source.sha256)) for e in self.evaluations])

    def _checks(self) -> dict[str, str]:
        from procedures.licensed import checked_sentences

        return checked_sentences(self.evaluations)


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def check_destination(out: Path | None) -> None:
    if out and out.suffix.lower() != ".pdf":
        raise InputError(f"{out}: a report's name must end in .pdf, so that no data file is overwritten.")
    if out and out.is_dir():
        raise InputError(f"{out}: is a folder. Name the file to write.")


@contextmanager
def _written_afterwards(out: Path | None, pdf: bytes, number: str) -> Iterator[None]:
    """The bytes are written before the block and named after it: a full disk takes no number."""
    if out is None:
        yield
        return
    out.parent.mkdir(parents=True, exist_ok=True)
    registered = False
    try:
        with replacing(out) as scratch:
            scratch.write_bytes(pdf)
            yield
            registered = True
    except OSError as error:
        if not registered:
            raise
        raise InputError(
            f"{number} was issued, but {out} could not be written ({error.strerror}). "
            f"Fetch it with: frictionbench reports get {number} --out FILE.pdf"
        ) from error
