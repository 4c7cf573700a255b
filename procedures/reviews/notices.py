"""What no reader of a review may miss, where several kinds of review can say it."""

from collections.abc import Iterator, Mapping, Sequence

from procedures.reviews.outcome import Outcome
from procedures.reviews.review import Notice, Tone, listed

_MOST_REASONS = 6


def verdict_notices(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    tests = dict(enumerate(outcomes, start=1))
    beyond = [number for number, outcome in tests.items() if outcome.within_own_limits is False]
    if beyond:
        yield Notice("FAIL", f"The procedure's own limits are not met by {listed(beyond)}.", Tone.BAD)
    if judged := {number: outcome.judgement for number, outcome in tests.items() if outcome.judgement}:
        name = next(iter(judged.values())).specification.name
        if failed := [number for number, judgement in judged.items() if not judgement.passed]:
            yield Notice("FAIL", f"{name} is not met by {listed(failed)}.", Tone.BAD)
        elif not beyond:
            yield Notice("PASS", f"Every test meets {name}.", Tone.GOOD)


def unsound_notice(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    if numbers := [number for number, outcome in enumerate(outcomes, start=1) if not outcome.is_sound]:
        sentence = f"Incomplete or deviating, with results that hold only as run: {listed(numbers)}."
        yield Notice("DEVIATIONS", sentence, Tone.BAD)


def left_out_notice(reasons: Mapping[int, str], what: str) -> Iterator[Notice]:
    numbers: dict[str, list[int]] = {}
    for number, reason in reasons.items():
        numbers.setdefault(reason, []).append(number)
    if parts := [f"{listed(tests)} ({reason})" for reason, tests in numbers.items()]:
        more = f"; and {len(parts) - _MOST_REASONS} more repeats" if len(parts) > _MOST_REASONS else ""
        sentence = f"Not counted in {what}: {'; '.join(parts[:_MOST_REASONS])}{more}."
        yield Notice("LEFT OUT", sentence, Tone.CAUTION)


def materials_notice(outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    materials = sorted({outcome.specimen.material for outcome in outcomes if outcome.specimen.material})
    if len(materials) > 1:
        yield Notice(
            "MATERIALS", f"The tests name different materials: {', '.join(materials)}.", Tone.CAUTION
        )
