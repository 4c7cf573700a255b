"""An archive evaluated anew: what each test gave, which could not be read, and what changed."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from labstore.errors import InputError
from labstore.exhibits import Fact
from procedures.archive.jobs import Entry, Job, do
from procedures.archive.pool import do_all
from procedures.findings import Conformance
from procedures.reviews.exhibits import chosen_keys, tests_tables
from procedures.reviews.notices import verdict_notices
from procedures.reviews.outcome import Outcome, all_passed
from procedures.reviews.review import Notice, Review, Tone, by_procedure

_WORTH_PROCESSES = 12  # fewer sources are done before the processes would have started


@dataclass
class Batch:
    outcomes: list[Outcome] = field(default_factory=list)
    failures: list[Entry] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # the runs whose results in the catalogue were replaced
    not_stored: list[str] = field(default_factory=list)  # why others were not

    def review(self) -> Review:
        counts = Counter(outcome.conformance for outcome in self.outcomes)
        kinds = ", ".join(f"{counts[kind]} {kind}" for kind in Conformance if counts[kind])
        headline = [
            Fact("Evaluated", str(len(self.outcomes)), kinds),
            Fact("Not evaluated", str(len(self.failures))),
        ]
        if self.changed:
            headline.append(Fact("Changed in the catalogue", ", ".join(sorted(self.changed))))
        passed = all_passed(self.outcomes)
        return Review(
            "Archive",
            self.outcomes,
            {
                "evaluated": len(self.outcomes),
                "not_evaluated": len(self.failures),
                "changed_runs": sorted(self.changed),
            },
            headline=headline,
            remarks=self._remarks(),
            lead=[
                table
                for tests in by_procedure(self.outcomes)
                for table in tests_tables(tests, chosen_keys([*tests.values()])[:2], tests[min(tests)].title)
            ],
            passed=passed and not self.failures,
        )

    def _remarks(self) -> list[Notice]:
        verdicts = list(verdict_notices(self.outcomes))
        if not self.failures:
            return verdicts
        sentence = (
            f"{len(self.failures)} of {len(self.failures) + len(self.outcomes)} sources gave no result."
        )
        failed = [notice for notice in verdicts if notice.tone is Tone.BAD]  # an unread test has not passed
        return [*failed, Notice("NOT EVALUATED", sentence, Tone.BAD)]

    def document(self) -> dict[str, Any]:
        document = self.review().document()
        errors = [{"path": str(entry.path), "message": entry.error} for entry in self.failures]
        return document | {"warnings": [*document["warnings"], *self.not_stored], "errors": errors}

    def rows(self) -> list[dict[str, Any]]:
        """One for each source, for a spreadsheet."""
        rows = []
        for document in (outcome.document() for outcome in self.outcomes):
            named = {name: document["specimen"][name] for name in ("name", "material", "lot")}
            state = {name: document.get(name) for name in ("procedure", "origin", "conformance", "verdict")}
            rows.append({**document["source"], **named, **state, "error": None, **document["results"]})
        return rows + [{"path": str(entry.path), "error": entry.error} for entry in self.failures]


def evaluate_archive(
    jobs: Sequence[Job], processes: int | None = None, advance: Callable[[], object] = lambda: None
) -> Batch:
    """`advance` is called as each source ends. Jobs that `summarise` bring the catalogue up to date."""
    batch = Batch()

    def take(entry: Entry) -> Entry:
        if entry.summary and entry.outcome and entry.outcome.run_id:
            from labstore.catalogue.runs import store_results

            try:
                if store_results(entry.outcome.run_id, entry.summary):
                    batch.changed.append(entry.outcome.run_id)
            except InputError as error:
                batch.not_stored.append(f"{entry.path}: its results were not stored. {error}")
        advance()
        return replace(entry, summary=None)

    entries = do_all(jobs, processes, take)
    batch.outcomes = [entry.outcome for entry in entries if entry.outcome]
    batch.failures = [entry for entry in entries if not entry.outcome]
    return batch


def outcomes_of(jobs: Sequence[Job], advance: Callable[[], object] = lambda: None) -> list[Outcome]:
    """Of every job, or else an error that lists the sources which have none: a gap would bias a review."""

    def count(entry: Entry) -> Entry:
        advance()
        return entry

    entries = do_all(jobs, None, count) if len(jobs) >= _WORTH_PROCESSES else [count(do(job)) for job in jobs]
    if errors := [entry.error for entry in entries if not entry.outcome]:
        more = [f"And {len(errors) - 10} more, which `batch` lists."] if len(errors) > 10 else []
        raise InputError("\n".join([*errors[:10], *more]))
    return [entry.outcome for entry in entries if entry.outcome]
